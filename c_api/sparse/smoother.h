/* Jacobi, Chebyshev and symmetric Gauss-Seidel on one level. */
#ifndef PCGRR_SMOOTHER_H
#define PCGRR_SMOOTHER_H

#include "sparse/matrix_product.h"

/* A x = b on one level, on its way. */
typedef struct pcgrr_smoothing {
  const pcgrr_backend *backend;
  const pcgrr_matrix_product *product;
  const double *b;
  double *x, *spare; /* which trade places */
  bool is_zero;      /* x is still to be written */
  bool was_swept;    /* last, by the triangles that the product shares */
  bool has_failed;   /* it goes on all the same, as other ranks wait for its messages */
} pcgrr_smoothing;

/* How often x and the spare trade places. */
int pcgrr_smoother_swaps(const pcgrr_smoother *smoother, bool from_zero);
/* `triangles` are for Gauss-Seidel. */
void pcgrr_smooth(pcgrr_smoothing *level, const pcgrr_smoother *smoother,
                  const pcgrr_gauss_seidel *triangles);
/* spare = b - A x */
void pcgrr_smoothing_residual(pcgrr_smoothing *level);

#endif
