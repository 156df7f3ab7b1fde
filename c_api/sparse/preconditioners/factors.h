/* Solves L D U y = x with incomplete factors, in place or from a copy. */
#ifndef PCGRR_FACTORS_H
#define PCGRR_FACTORS_H

#include "sparse/formats/blocks.h"
#include "sparse/formats/ordered.h"

/* It starts as zeros, and is either by level or in blocks. It has U alone if that mirrors L, and
 * both would not fit the cache. */
typedef struct pcgrr_factors_copy {
  pcgrr_ordered lower, upper; /* each in the order that suits it */
  double *inverse_diagonal;   /* by place */
  pcgrr_blocks blocks;
} pcgrr_factors_copy;

/* A copy of the same pattern is refilled. False, with an empty copy, if memory ran out or no copy
   would be faster. */
bool pcgrr_factors_copy_make(const pcgrr_triangles *factors, pcgrr_factors_copy *copy);
void pcgrr_factors_copy_free(pcgrr_factors_copy *copy);

/* The values of scratch space that a solve needs. `copy` may be NULL in both. */
size_t pcgrr_factors_scratch(const pcgrr_triangles *factors, const pcgrr_factors_copy *copy);
void pcgrr_factors_apply(const pcgrr_triangles *factors, const pcgrr_factors_copy *copy,
                         double *scratch, const double *x, double *y);

#endif
