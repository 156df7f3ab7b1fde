/* The first reduction of a solve. It combines every rank's options, changes and failures, and all
   later collective calls depend on its result alone. */
#ifndef PCGRR_AGREEMENT_H
#define PCGRR_AGREEMENT_H

#include "driver/stages.h"

/* `votes` are the backend's. It has the same length whatever has failed. False once the ranks have
   halted. */
bool pcgrr_agree(pcgrr_stages *stages, pcgrr_solve *solve, const double votes[PCGRR_VOTES],
                 pcgrr_agreement *agreed);

#endif
