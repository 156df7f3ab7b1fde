/* Jacobi, Chebyshev and Gauss-Seidel on one level. Whatever copies a rank has, it sends the same
   messages: one for each step that does not start from 0. */
#ifndef PCGRR_SMOOTHER_H
#define PCGRR_SMOOTHER_H

#include "sparse/formats/matrix_copy.h"
#include "sparse/preconditioners/gauss_seidel.h"

typedef struct pcgrr_step_product {
  pcgrr_update update;
  const double *x;
  double *y;
} pcgrr_step_product;

/* A x = b on one level, on its way. */
typedef struct pcgrr_smoothing {
  const pcgrr_backend *backend;
  const pcgrr_level *level;
  const pcgrr_matrix_copy *matrix; /* or NULL */
  pcgrr_scratch *scratch;          /* of its product */
  pcgrr_sweeper *sweeper;
  const double *b;
  double *x, *spare;          /* which trade places */
  double *weighted;           /* a third vector, for SMOOTHER_WEIGHTED_FOURTH_KIND */
  pcgrr_step_product waiting; /* for the next, to share a pass over the matrix */
  bool is_waiting;
  bool is_zero;    /* x is still to be written */
  bool has_failed; /* it goes on all the same, as other ranks wait for its messages */
} pcgrr_smoothing;

/* How often x and the spare trade places. */
int pcgrr_smoother_swaps(const pcgrr_smoother *smoother, bool from_zero);
/* Before a coarser level, x is final only once the residual has been taken. */
void pcgrr_smooth(pcgrr_smoothing *state, int which, bool precedes_product);
/* residual = b - A x */
void pcgrr_smoothing_residual(pcgrr_smoothing *state, double *residual);

#endif
