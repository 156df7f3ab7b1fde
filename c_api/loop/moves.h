/* Carries out what stopping/outcome.c says follows from each column's outcome. */
#ifndef PCGRR_MOVES_H
#define PCGRR_MOVES_H

#include "loop/run.h"

/* Leaves every live column iterating, with no outcome. True if the sums were made afresh, and must
   be read again. With `tracks`, all columns report their true residual. */
bool pcgrr_resolve(pcgrr_run *run, bool tracks);
/* True if the step that has its direction ends the solve, which it then has. */
bool pcgrr_try_last_step(pcgrr_run *run);
/* After an operator has failed, keeps the progress that |r| tells of. */
void pcgrr_keep_progress(pcgrr_run *run);

#endif
