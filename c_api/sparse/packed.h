/* A whole copy of a matrix, in slices or in bundles. Its product has the bits of a plain CSR loop.
 */
#ifndef PCGRR_PACKED_H
#define PCGRR_PACKED_H

#include "kernels/kernels.h"
#include "sparse/rows.h"

typedef struct pcgrr_packed {
  const pcgrr_kernels *kernels;
  size_t entries;
  pcgrr_sliced sliced; /* one of the two is empty */
  pcgrr_bundled bundled;
  pcgrr_entries ghosts, rest;
} pcgrr_packed;

/* Reads no values. */
pcgrr_error pcgrr_packed_plan(const pcgrr_rows *rows, pcgrr_packed *packed);
void pcgrr_packed_fill(const pcgrr_rows *rows, const pcgrr_packed *packed);
void pcgrr_packed_free(pcgrr_packed *packed);
/* y[c] = A x[c], but for the ghosts. */
pcgrr_error pcgrr_packed_multiply(const pcgrr_packed *packed, const pcgrr_backend *backend,
                                  int count, const double *const *x, double *const *y);

#endif
