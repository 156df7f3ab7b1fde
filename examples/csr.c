/* Solves -u'' = 1 from C: each rank gives its own rows, with global column numbers. */
#include <pcgrr/tpetra.h>
#include <stdio.h>

enum { ROWS = 50 };

int main(int argc, char **argv) {
  int rank = 0, ranks = 1;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  int64_t offsets[ROWS + 1] = {0}, columns[3 * ROWS], k = 0;
  double values[3 * ROWS], b[ROWS], x[ROWS] = {0};
  for (int64_t i = 0, row = (int64_t)rank * ROWS; i < ROWS; ++i, ++row) {
    for (int64_t j = row > 0 ? row - 1 : 0; j <= row + 1 && j < (int64_t)ranks * ROWS; ++j) {
      columns[k] = j;
      values[k++] = j == row ? 2 : -1;
    }
    offsets[i + 1] = k;
    b[i] = 1;
  }
  const pcgrr_csr matrix = {ROWS, offsets, columns, values, 0};
  pcgrr_result result;
  pcgrr_solve_tpetra(MPI_COMM_WORLD, &matrix, b, x, NULL, &result);
  if (rank == 0)
    printf("%s, x[0] = %g %s\n", pcgrr_status_name(result.status), x[0], result.message);
  MPI_Finalize();
  return result.status != PCGRR_CONVERGED;
}
