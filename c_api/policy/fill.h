/* The pattern of an incomplete factorization, and the search for its shift. All of this is local.
   ILU(k) of a matrix is ILU(0) of that matrix with zeros stored where the fill goes. Ifpack2 would
   find those places too, but reserves 2^k times the matrix for them. */
#ifndef PCGRR_POLICY_FILL_H
#define PCGRR_POLICY_FILL_H

#include "policy/survey.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A square matrix with sorted rows, which owns its arrays. */
typedef struct pcgrr_block {
  int64_t count;
  int64_t *offsets;
  int32_t *columns;
  double *values;
} pcgrr_block;

/* The rank's diagonal block, with zeros for the fill up to `level`. An entry whose mirror image is
   not stored is left out, or the factors would not be symmetric. False if memory ran out; the
   block must be freed in either case. */
bool pcgrr_block_with_fill(const pcgrr_local_rows *rows, int64_t column_count, int level,
                           pcgrr_block *block);
void pcgrr_block_free(pcgrr_block *block);

/* `weights` come from pcgrr_weigh_rows(). */
bool pcgrr_has_bad_pivot(int64_t rows, const double *inverse_pivots, const double *weights);

typedef struct pcgrr_shift_search {
  double shift; /* the one to try */
  int successes;
} pcgrr_shift_search;

/* Takes the outcome of the present shift. True if there is another to try. */
bool pcgrr_try_next_shift(pcgrr_shift_search *search, bool has_bad_pivot);

#ifdef __cplusplus
}
#endif
#endif
