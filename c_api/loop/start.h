/* The first residual, the working units and the goal of each right-hand side. */
#ifndef PCGRR_START_H
#define PCGRR_START_H

#include "loop/run.h"

/* Starts the task's columns from the caller's x, and leaves the first iteration's sums. It ends
   those whose input is not finite. False once the ranks have halted. */
bool pcgrr_start(pcgrr_run *run, const pcgrr_task *task);
/* Returns what the run has borrowed, and undoes its units. */
void pcgrr_finish(pcgrr_run *run);

/* Collective: prepares the operators for so many more steps. */
void pcgrr_set_up_operators(pcgrr_run *run, int64_t steps);

#endif
