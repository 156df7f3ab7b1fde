/* Packs rows, without their ghosts, into slices of eight of about one length. */
#ifndef PCGRR_SELL_SIGMA_H
#define PCGRR_SELL_SIGMA_H

#include "kernels/formats.h"
#include "sparse/formats/split.h"

/* With `upper`, a split of the same rows, it takes only the strict upper triangle. A row far longer
   than its fellows is cut short, and `cut` counts the entries that it loses. Reads no values. */
pcgrr_error pcgrr_sell_sigma_plan(const pcgrr_rows *rows, const pcgrr_split *upper,
                                  pcgrr_sell_sigma *sell_sigma, size_t *cut);
/* `rest` gets the entries that were cut, in each row's order. */
void pcgrr_sell_sigma_fill(const pcgrr_rows *rows, const pcgrr_split *upper,
                           const pcgrr_sell_sigma *sell_sigma, pcgrr_entry *rest);
/* Gives planned slices room for their indices and values. False if memory ran out. */
bool pcgrr_sell_sigma_allocate(pcgrr_sell_sigma *sell_sigma);
void pcgrr_sell_sigma_free(pcgrr_sell_sigma *sell_sigma);

static inline size_t pcgrr_sell_sigma_places(const pcgrr_sell_sigma *sell_sigma) {
  if (sell_sigma->count == 0) return 0;
  const pcgrr_sorted_slice *last = &sell_sigma->slices[sell_sigma->count - 1];
  return (size_t)(last->first_step + last->steps) * SLICE_ROWS;
}

static inline void pcgrr_sell_sigma_put(const pcgrr_sell_sigma *sell_sigma, size_t at,
                                        int32_t index, double value) {
  if (sell_sigma->is_narrow) {
    ((uint16_t *)sell_sigma->indices)[at] = (uint16_t)index;
  } else {
    ((uint32_t *)sell_sigma->indices)[at] = (uint32_t)index;
  }
  sell_sigma->values[at] = value;
}

/* `picks` gets 0 .. count - 1, longest first. Rows of very many entries count as equals. */
void pcgrr_sort_by_length(int count, const int32_t *lengths, int32_t *picks);

#endif
