/* Compares a shortcut that redoes an algorithm with the caller's own, row by row, on a dense probe.
 */
#ifndef PCGRR_PROOF_H
#define PCGRR_PROOF_H

#include "operators/shortcut.h"

typedef enum pcgrr_proof { PROOF_HOLDS, PROOF_NOT_RUN, PROOF_FAILS } pcgrr_proof;

/* Collective, and the same on all ranks. `weights` are the inverse diagonal, which gives each row
   its units. `apply` is called only if all ranks are ready, and is false if it fails. */
pcgrr_proof pcgrr_prove(const pcgrr_setup *setup, bool is_ready, const double *weights,
                        bool (*apply)(void *context, const pcgrr_backend *backend, const double *x,
                                      double *y),
                        void *context);

#endif
