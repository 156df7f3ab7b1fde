/* What all ranks do together: products, reductions and failing.
 *
 * A rank that fails only notes it, and keeps up with the others' products until the next reduction
 * carries the news. Then `halted` is set everywhere, and these functions do nothing more.
 */
#ifndef PCGRR_COLLECTIVE_H
#define PCGRR_COLLECTIVE_H

#include "solver.h"

/* Notes the code that a vtable slot returned. */
void pcgrr_note(pcgrr_solver *solver, const char *slot, int code);

/* y = A x. A folded x is first written out in T. */
void pcgrr_multiply(pcgrr_solver *solver, pcgrr_vector y, pcgrr_vector x);
/* y = M^-1 x */
void pcgrr_precondition(pcgrr_solver *solver, pcgrr_vector y, pcgrr_vector x);

/* Sums `count` values, of which the first FLAGS are set here, while `meanwhile` (or NULL) runs.
   False once halted. */
bool pcgrr_reduce(pcgrr_solver *solver, double *values, int count,
                  void (*meanwhile)(pcgrr_solver *));
/* Sums every column's probes, and waits. */
bool pcgrr_reduce_probes(pcgrr_solver *solver);
void pcgrr_clear_probes(pcgrr_solver *solver);

/* Leaves the norms of up to PROBES vectors in the active columns' probes. They are right also where
   squares overflow or vanish, for which it rescales the vectors and looks again; `may_be_zero` has
   a bit for each vector whose norm may come out as 0 when it is tiny. */
bool pcgrr_norms_of(pcgrr_solver *solver, const pcgrr_vector *vectors, int count,
                    unsigned may_be_zero, pcgrr_vector scratch);

#endif
