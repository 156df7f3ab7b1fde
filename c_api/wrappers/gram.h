/* Small systems with the Gram matrix of vectors that may be dependent. */
#ifndef PCGRR_GRAM_H
#define PCGRR_GRAM_H

#include <stddef.h>

/* The place of entry (i, j), with j <= i, in a triangle that is packed by rows. */
static inline size_t pcgrr_packed_at(int i, int j) {
  return (size_t)i * (size_t)(i + 1) / 2 + (size_t)j;
}

/* Cholesky, in place. A vector gets a pivot of 0 if those before it leave no more than the share
 * `dependent` of its squared norm. */
void pcgrr_gram_factor(int count, double dependent, double *gram);
/* In place. Those vectors get a coefficient of 0. */
void pcgrr_gram_solve(int count, const double *factor, double *values);

#endif
