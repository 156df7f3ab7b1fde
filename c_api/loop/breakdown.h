/* A step with no positive curvature: is an operator to blame, or only the recurrences' drift? */
#ifndef PCGRR_BREAKDOWN_H
#define PCGRR_BREAKDOWN_H

#include "methods/krylov.h"
#include "stopping/outcome.h"

bool pcgrr_can_step(const pcgrr_scalars *column, bool allows_indefinite);
/* Computes (r, M^-1 r) and (p, A p) from the caller's own operators. False once halted. */
bool pcgrr_probe_curvature(pcgrr_krylov *krylov);
/* After that: the outcome that names the cause, or OUTCOME_BREAKDOWN if it is drift. */
pcgrr_outcome pcgrr_blame(const pcgrr_krylov *krylov, int c, bool allows_indefinite);

#endif
