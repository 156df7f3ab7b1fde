/* The default method's updates and dots through the code written for them, on the host and the
   device tier. Columns are gathered, and run together where the tier gains by that. */
#ifndef PCGRR_FUSED_H
#define PCGRR_FUSED_H

#include "passes/space.h"

typedef struct pcgrr_batch {
  pcgrr_space *space;
  pcgrr_half half; /* the device tier takes both */
  pcgrr_vector m, v;
  pcgrr_fused_pass pass;
  double *dots[PCGRR_MOST_COLUMNS];
} pcgrr_batch;

void pcgrr_batch_start(pcgrr_batch *batch, pcgrr_space *space, pcgrr_half half, pcgrr_vector m,
                       pcgrr_vector v);
void pcgrr_batch_add(pcgrr_batch *batch, int c, double alpha, double beta, double carry,
                     double *dots);
void pcgrr_batch_run(pcgrr_batch *batch);

#endif
