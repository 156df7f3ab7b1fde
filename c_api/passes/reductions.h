/* Sums over the ranks. Each runs the queue of vector operations first, and is false once the ranks
   have halted. */
#ifndef PCGRR_REDUCTIONS_H
#define PCGRR_REDUCTIONS_H

#include "passes/pass.h"

/* `values` has FLAGS places before its `count` numbers. */
bool pcgrr_reduce(pcgrr_space *space, double *values, int count);

void pcgrr_clear_probes(pcgrr_space *space);
/* The active columns' probes, and the extra sums. */
bool pcgrr_reduce_probes(pcgrr_space *space);
/* Has the next reduction of probes replace this rank's *sum by that over the ranks. */
void pcgrr_add_extra_sum(pcgrr_space *space, double *sum);

/* The norm of column c, from its squares over all ranks. If those overflow or vanish, it rescales
   the vector and sums again. */
double pcgrr_norm_from(pcgrr_space *space, int c, pcgrr_vector x, double squares);

/* Sums the probes, of which the first `count` become the norms of these vectors. `may_be_zero` has
   a bit for each vector whose norm may come out as 0 when it is tiny. */
bool pcgrr_norms_of(pcgrr_space *space, const pcgrr_vector *vectors, int count,
                    unsigned may_be_zero);
/* The same, with other work while the sums travel. */
bool pcgrr_norms_behind(pcgrr_space *space, const pcgrr_vector *vectors, int count,
                        unsigned may_be_zero, void (*meanwhile)(void *), void *argument);

#endif
