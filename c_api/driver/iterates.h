/* The current iterate, x_base + d, and the best one so far, which the caller's x holds.
 *
 * After the start, only pcgrr_keep() writes to the caller's x. The loop calls it for an iterate
 * whose true residual is the least so far, and else only when a solve is cut short.
 */
#ifndef PCGRR_ITERATES_H
#define PCGRR_ITERATES_H

#include "driver/column.h"
#include "methods/krylov.h"

typedef enum pcgrr_iterate {
  ITERATE_CURRENT,
  ITERATE_NEXT /* after the step that has been aimed, which is not taken */
} pcgrr_iterate;

/* out = the iterate, in the caller's units. */
void pcgrr_export_iterate(const pcgrr_krylov *krylov, const pcgrr_column *column, int c,
                          pcgrr_iterate which, pcgrr_vector out);
void pcgrr_keep(const pcgrr_krylov *krylov, const pcgrr_column *column, int c, pcgrr_iterate which);
/* Makes the caller's x the current iterate again. Its r is then unknown. */
void pcgrr_return_to_best(const pcgrr_krylov *krylov, const pcgrr_column *column, int c);

/* Sets the active columns' `look` by the caller's own operator, and leaves b - Ax in V. False once
   the team has halted. */
bool pcgrr_look_at(pcgrr_krylov *krylov, pcgrr_column *columns, pcgrr_iterate which);

#endif
