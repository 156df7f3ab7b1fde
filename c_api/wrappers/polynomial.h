/* A Chebyshev polynomial in M^-1 A, as a preconditioner: more products for fewer reductions. */
#ifndef PCGRR_POLYNOMIAL_H
#define PCGRR_POLYNOMIAL_H

#include "loop/cg.h"

typedef struct pcgrr_polynomial {
  pcgrr_op op;
  pcgrr_op *matrix, *inner;
  int degree;
  double top; /* of the spectrum of M^-1 A. While it is 0, the operator is M^-1 alone */
  /* A vector near the top's eigenvector tells later solves whether the bound still fits. */
  int probe_column;
  double probe_quotient; /* its Rayleigh quotient when `top` was found, or NaN until it is summed */
  double probe_sums[2];
  bool is_probing;
} pcgrr_polynomial;

/* Local, for each solve. Returns the preconditioner that CG is to get. */
pcgrr_op *pcgrr_polynomial_reserve(pcgrr_polynomial *polynomial, const pcgrr_solve *solve,
                                   pcgrr_op *matrix, pcgrr_op *inner);
/* Runs CG on a task that has that preconditioner, and finds or mends the bound on the way. */
void pcgrr_solve_with_polynomial(pcgrr_polynomial *polynomial, pcgrr_solve *solve, pcgrr_task task);

/* For a solve that took so long with this degree; 0 unless reductions took much of that. */
int pcgrr_suggest_degree(int degree, const pcgrr_result *result, double seconds);

#endif
