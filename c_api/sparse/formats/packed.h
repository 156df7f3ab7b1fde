/* A whole copy of a matrix, in SELL or SELL-C-sigma. Its product has a plain CSR loop's bits. */
#ifndef PCGRR_PACKED_H
#define PCGRR_PACKED_H

#include "kernels/kernels.h"
#include "sparse/formats/rows.h"

typedef struct pcgrr_packed {
  const pcgrr_kernels *kernels;
  size_t rows, entries;
  pcgrr_sell sell; /* one of the two is empty */
  pcgrr_sell_sigma sell_sigma;
  pcgrr_entries ghosts, rest;
} pcgrr_packed;

typedef enum pcgrr_packing {
  PACK_EITHER_WAY,
  PACK_IF_STRUCTURED, /* in SELL; else the copy stays empty */
  PACK_SORTED         /* in SELL-C-sigma */
} pcgrr_packing;

/* Reads no values. */
pcgrr_error pcgrr_packed_plan(const pcgrr_rows *rows, pcgrr_packing packing, pcgrr_packed *packed);
void pcgrr_packed_fill(const pcgrr_rows *rows, const pcgrr_packed *packed);
void pcgrr_packed_free(pcgrr_packed *packed);
/* y[c] = A x[c], but for the ghosts. */
pcgrr_error pcgrr_packed_multiply(const pcgrr_packed *packed, const pcgrr_operands *operands);

#endif
