/* A test system's rows over the ranks of a communicator. */
#ifndef PCGRR_TEST_RANKS_H
#define PCGRR_TEST_RANKS_H

#include <mpi.h>

#include "support/systems.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct share {
  MPI_Comm comm;
  int rank, ranks;
  int64_t first, rows;
  pcgrr_csr csr;
  double *b, *x; /* this rank's rows of every right-hand side */
} share;

share take_share(const test_system *system, MPI_Comm comm);
/* Puts a vector together on every rank. */
void gather_vector(const share *mine, int64_t n, const double *part, double *whole);
void gather_solution(const share *mine, test_system *system);
void free_share(share *mine);

#ifdef __cplusplus
}
#endif
#endif
