/* The current iterate, x_base + d, and the best one so far, which the caller's x holds. In the
   loop only pcgrr_keep() writes to that, and only as the convergence test says. */
#ifndef PCGRR_ITERATES_H
#define PCGRR_ITERATES_H

#include "loop/run.h"

typedef enum pcgrr_iterate {
  ITERATE_CURRENT,
  ITERATE_NEXT /* after the step that has its direction, which is not taken */
} pcgrr_iterate;

/* out = the iterate, in the caller's units. */
void pcgrr_export_iterate(pcgrr_run *run, int c, pcgrr_iterate which, pcgrr_vector out);
void pcgrr_keep(pcgrr_run *run, int c, pcgrr_iterate which);
/* Makes the caller's x the current iterate again. Its r is then unknown. */
void pcgrr_return_to_best(pcgrr_run *run, int c);

/* Sets the active columns' `check` by the caller's own operator, and leaves their b - Ax in
   `residual`. False once the ranks have halted. */
bool pcgrr_check_true_residual(pcgrr_run *run, pcgrr_iterate which, pcgrr_vector residual);

#endif
