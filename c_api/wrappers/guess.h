/* The residual of the caller's x, for the steps before and after CG. */
#ifndef PCGRR_GUESS_H
#define PCGRR_GUESS_H

#include "loop/cg.h"

/* Local: whether this rank's part of x is anything but zeros. */
bool pcgrr_has_guess(pcgrr_space *space);

/* r = b - A x in the active columns, by the caller's own operator and in the caller's units. */
void pcgrr_residual_of_x(pcgrr_op *matrix, pcgrr_vector b, pcgrr_vector r);

/* Collective. If the tolerance is relative to |M^-1 r0|, records that norm of the task's columns,
   unless it is known. For a wrapper that is about to change the guess or the preconditioner. */
void pcgrr_measure_preconditioned_guess(pcgrr_solve *solve, const pcgrr_task *task);

#endif
