/* A sparse matrix packed for the product. */
#ifndef PCGRR_PACKED_H
#define PCGRR_PACKED_H

#include "kernels/kernels.h"
#include "pcgrr/product.h"

typedef struct pcgrr_ghost_entry {
  int32_t row, ghost;
  double value;
} pcgrr_ghost_entry;

struct pcgrr_product {
  const pcgrr_kernels *kernels;
  const int64_t *row_offsets;
  const int32_t *columns;
  pcgrr_sliced sliced; /* with one more slice, which holds the totals */
  size_t slice_count;
  pcgrr_ghost_entry *ghosts;
  size_t ghost_count;
};

#endif
