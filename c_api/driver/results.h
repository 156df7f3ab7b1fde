/* The results that callers see. */
#ifndef PCGRR_RESULTS_H
#define PCGRR_RESULTS_H

#include "pcgrr/pcgrr.h"

/* The worst of each figure. */
void pcgrr_summarize(const pcgrr_result *results, int count, pcgrr_result *summary);

#endif
