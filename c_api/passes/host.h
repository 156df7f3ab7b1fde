/* The host tier: passes through the vector kernels, on the backend's threads. */
#ifndef PCGRR_HOST_H
#define PCGRR_HOST_H

#include "passes/space.h"

void pcgrr_host_steps(const pcgrr_space *space, const pcgrr_step_pass *pass, double *sums,
                      int count);
/* The pass has one column. */
void pcgrr_host_fused(const pcgrr_space *space, const pcgrr_fused_pass *pass, pcgrr_half half,
                      double *sums);

#endif
