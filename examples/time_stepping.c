/* Implicit steps of the heat equation on a ring, with a step that grows: one handle keeps the
   matrix, its ILU and the work space, and takes new values. */
#include <pcgrr/tpetra.h>
#include <stdio.h>
#include <string.h>

enum { ROWS = 20, ENTRIES = 3 * ROWS, STEPS = 4 };

static void fill(double *values, double step) {
  for (int k = 0; k < ENTRIES; ++k) values[k] = k % 3 == 1 ? 1 + 2 * step : -step;
}

static pcgrr_result march(const pcgrr_csr *matrix, double *values, double *u) {
  pcgrr_options options = pcgrr_default_options();
  options.preconditioner = PCGRR_PRECONDITIONER_ILU;
  pcgrr_system *system = NULL;
  pcgrr_result result = {.status = PCGRR_FAILED};
  bool good = !pcgrr_system_create(MPI_COMM_WORLD, &system, result.message) &&
              !pcgrr_system_set_matrix(system, matrix, result.message);
  for (int step = 1; good && step <= STEPS; ++step) {
    double before[ROWS];
    memcpy(before, u, sizeof before);
    fill(values, 0.1 * step);
    result.status = PCGRR_FAILED;
    if (!pcgrr_system_set_values(system, values, result.message))
      pcgrr_system_solve(system, 1, before, u, &options, &result); /* the last u is the guess */
    good = result.status == PCGRR_CONVERGED;
  }
  pcgrr_system_destroy(system);
  return result;
}

int main(int argc, char **argv) {
  int rank = 0, ranks = 1;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int64_t order = (int64_t)ranks * ROWS, first = (int64_t)rank * ROWS;
  int64_t offsets[ROWS + 1], columns[ENTRIES];
  double values[ENTRIES] = {0}, u[ROWS] = {1};
  for (int64_t i = 0; i <= ROWS; ++i) offsets[i] = 3 * i;
  for (int k = 0; k < ENTRIES; ++k) columns[k] = (first + k / 3 + k % 3 - 1 + order) % order;

  const pcgrr_result result = march(&(pcgrr_csr){ROWS, offsets, columns, values, 0}, values, u);
  if (rank == 0)
    printf("%s, u[0] = %g %s\n", pcgrr_status_name(result.status), u[0], result.message);
  MPI_Finalize();
  return result.status != PCGRR_CONVERGED;
}
