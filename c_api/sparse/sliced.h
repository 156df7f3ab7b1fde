/* Packs consecutive rows, without their ghosts, into slices. */
#ifndef PCGRR_SLICED_H
#define PCGRR_SLICED_H

#include "kernels/formats.h"
#include "sparse/rows.h"

/* Reads no values. It leaves `sliced` empty, and succeeds, if the pattern has too little structure
   or would need much padding. */
pcgrr_error pcgrr_sliced_plan(const pcgrr_rows *rows, pcgrr_sliced *sliced);
void pcgrr_sliced_fill(const pcgrr_rows *rows, const pcgrr_sliced *sliced);
void pcgrr_sliced_free(pcgrr_sliced *sliced);

#endif
