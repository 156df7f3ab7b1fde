/* A matrix-free operator, with its own halo exchange, and a preconditioner, as C callbacks. */
#include <pcgrr/tpetra.h>
#include <stdio.h>

enum { ROWS = 50 };

typedef struct neighbours {
  int left, right;
} neighbours;

static int stencil(void *context, const double *x, double *y) {
  const neighbours *next = context;
  double before = 0, after = 0;
  MPI_Sendrecv(&x[0], 1, MPI_DOUBLE, next->left, 0, &after, 1, MPI_DOUBLE, next->right, 0,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Sendrecv(&x[ROWS - 1], 1, MPI_DOUBLE, next->right, 0, &before, 1, MPI_DOUBLE, next->left, 0,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  for (int i = 0; i < ROWS; ++i)
    y[i] = 3 * x[i] - (i > 0 ? x[i - 1] : before) - (i < ROWS - 1 ? x[i + 1] : after);
  return 0;
}

static int jacobi(void *context, const double *x, double *y) {
  (void)context;
  for (int i = 0; i < ROWS; ++i) y[i] = x[i] / 3;
  return 0;
}

int main(int argc, char **argv) {
  int rank = 0, ranks = 1;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  neighbours next = {rank > 0 ? rank - 1 : MPI_PROC_NULL,
                     rank + 1 < ranks ? rank + 1 : MPI_PROC_NULL};
  double b[ROWS] = {1}, x[ROWS] = {0};

  pcgrr_system *system = NULL;
  pcgrr_result result = {.status = PCGRR_FAILED};
  if (!pcgrr_system_create(MPI_COMM_WORLD, &system, result.message) &&
      !pcgrr_system_set_operator(system, ROWS, stencil, &next, result.message) &&
      !pcgrr_system_set_preconditioner(system, jacobi, NULL, result.message))
    pcgrr_system_solve(system, 1, b, x, NULL, &result);
  pcgrr_system_destroy(system);

  if (rank == 0) printf("%s %s\n", pcgrr_status_name(result.status), result.message);
  MPI_Finalize();
  return result.status != PCGRR_CONVERGED;
}
