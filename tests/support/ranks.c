#include "support/ranks.h"

#include <stdlib.h>
#include <string.h>

share take_share(const test_system *system, MPI_Comm comm) {
  share mine = {.comm = comm};
  MPI_Comm_rank(comm, &mine.rank);
  MPI_Comm_size(comm, &mine.ranks);
  mine.first = system->n * mine.rank / mine.ranks;
  mine.rows = system->n * (mine.rank + 1) / mine.ranks - mine.first;
  int64_t *offsets = calloc((size_t)mine.rows + 1, sizeof *offsets);
  mine.b = calloc((size_t)mine.rows * MOST_SIDES + 1, sizeof(double));
  mine.x = calloc((size_t)mine.rows * MOST_SIDES + 1, sizeof(double));
  if (!offsets || !mine.b || !mine.x) abort();
  mine.csr = rows_of(system, mine.first, mine.first + mine.rows, offsets);
  for (int c = 0; c < system->sides; ++c) {
    memcpy(mine.b + c * mine.rows, system->b + c * system->n + mine.first,
           (size_t)mine.rows * sizeof(double));
    memcpy(mine.x + c * mine.rows, system->x + c * system->n + mine.first,
           (size_t)mine.rows * sizeof(double));
  }
  return mine;
}

void gather_vector(const share *mine, int64_t n, const double *part, double *whole) {
  memset(whole, 0, (size_t)n * sizeof *whole);
  memcpy(whole + mine->first, part, (size_t)mine->rows * sizeof *whole);
  MPI_Allreduce(MPI_IN_PLACE, whole, (int)n, MPI_DOUBLE, MPI_SUM, mine->comm);
}

void gather_solution(const share *mine, test_system *system) {
  for (int c = 0; c < system->sides; ++c)
    gather_vector(mine, system->n, mine->x + c * mine->rows, system->x + c * system->n);
}

void free_share(share *mine) {
  free((void *)mine->csr.row_offsets);
  free(mine->b);
  free(mine->x);
}
