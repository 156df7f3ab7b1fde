/* Vector operations on column c. They wait in a queue, and run as one pass when a product or a
   reduction needs them: a block of rows at a time on the host tier, in one launch on the device
   tier. The required tier runs each at once. */
#ifndef PCGRR_PASSES_PASS_H
#define PCGRR_PASSES_PASS_H

#include "passes/space.h"

/* y = a x + b y. It does nothing to a folded u or q, which follow r and s by themselves. */
void pcgrr_combine(pcgrr_space *space, int c, pcgrr_vector y, double a, pcgrr_vector x, double b);
/* y = 2^exponent x, also where 2^exponent is no double. */
void pcgrr_ldexp(pcgrr_space *space, int c, pcgrr_vector y, int exponent, pcgrr_vector x);
/* *sum = this rank's part of (x, y), once the pass has run. */
void pcgrr_dot_into(pcgrr_space *space, int c, double *sum, pcgrr_vector x, pcgrr_vector y);

static inline void pcgrr_copy(pcgrr_space *space, int c, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_combine(space, c, y, 1, x, 0);
}

static inline void pcgrr_clear(pcgrr_space *space, int c, pcgrr_vector y) {
  pcgrr_combine(space, c, y, 0, y, 0);
}

/* These three need more than the required tier. */
/* y = M x, for a folded diagonal. */
void pcgrr_weigh(pcgrr_space *space, int c, pcgrr_vector y, pcgrr_vector x);
/* y = x y, entry by entry. */
void pcgrr_multiply_entries(pcgrr_space *space, int c, pcgrr_vector y, pcgrr_vector x);
/* y = 1 or -1, in no pattern. */
void pcgrr_fill_signs(pcgrr_space *space, int c, pcgrr_vector y);

/* These two need the steps of version 2. */
/* y is dense, and in no pattern. */
void pcgrr_fill_probe(pcgrr_space *space, int c, pcgrr_vector y);
/* *count = this rank's rows in which x is not within that share of y, once the pass has run. */
void pcgrr_count_mismatches(pcgrr_space *space, int c, double *count, pcgrr_vector x,
                            pcgrr_vector y, double share);

/* And these two those of version 3. */
/* *sum = that of this rank's entries of x, once the pass has run. */
void pcgrr_sum_into(pcgrr_space *space, int c, double *sum, pcgrr_vector x);
/* y = 0 in the rows in which x is 0. */
void pcgrr_mask(pcgrr_space *space, int c, pcgrr_vector y, pcgrr_vector x);

void pcgrr_run_pass(pcgrr_space *space);

#endif
