/* Incomplete factors L D U, where their owner keeps them. */
#ifndef PCGRR_TRIANGLES_H
#define PCGRR_TRIANGLES_H

#include "sparse/rows.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Whether factors with sorted rows have this form. Some libraries store the diagonal in them. */
bool pcgrr_triangles_are_strict(const pcgrr_triangles *factors);
/* Solves (I + lower) y = x. */
void pcgrr_solve_forward(const pcgrr_rows *lower, const double *x, double *y);
/* Solves (I + upper) y = weights x. `weights` may be NULL. */
void pcgrr_solve_backward(const pcgrr_rows *upper, const double *weights, const double *x,
                          double *y);
void pcgrr_triangles_solve(const pcgrr_triangles *factors, const double *x, double *y);

#ifdef __cplusplus
}
#endif
#endif
