/* Packs consecutive rows, without their ghosts, into slices. */
#ifndef PCGRR_SELL_H
#define PCGRR_SELL_H

#include "kernels/formats.h"
#include "sparse/formats/rows.h"

/* Reads no values. It leaves `sell` empty, and succeeds, if the pattern has too little structure
   or would need much padding. */
pcgrr_error pcgrr_sell_plan(const pcgrr_rows *rows, pcgrr_sell *sell);
void pcgrr_sell_fill(const pcgrr_rows *rows, const pcgrr_sell *sell);
void pcgrr_sell_free(pcgrr_sell *sell);

#endif
