#include "sparse/formats/sell_sigma.h"

#include <stdlib.h>
#include <string.h>

#include "support.h"

/* Longer rows are not sorted by their exact length. */
enum { LENGTHS = 1024 };
/* Nor are shorter ones ever cut. */
enum { UNCUT_LENGTH = 64 };

void pcgrr_sort_by_length(int count, const int32_t *lengths, int32_t *picks) {
  int32_t starts[LENGTHS + 1], top = 0;
  for (int k = 0; k < count; ++k) top = lengths[k] > top ? lengths[k] : top;
  top = top < LENGTHS ? top : LENGTHS - 1;
  memset(starts, 0, (size_t)(top + 2) * sizeof *starts);
  for (int k = 0; k < count; ++k) ++starts[(lengths[k] < top ? top - lengths[k] : 0) + 1];
  for (int rank = 1; rank <= top; ++rank) starts[rank] += starts[rank - 1];
  for (int k = 0; k < count; ++k) picks[starts[lengths[k] < top ? top - lengths[k] : 0]++] = k;
}

/* Up to WINDOW_ROWS rows from `first`, whose columns lie in [least, most]. */
typedef struct window {
  int32_t first, count, least, most;
  int32_t lengths[WINDOW_ROWS];
} window;

static void measure_rows(const pcgrr_rows *rows, window *of) {
  const int64_t *offsets = rows->offsets + of->first;
  const int32_t owned = pcgrr_own_columns(rows), *columns = rows->columns;
  int32_t least = INT32_MAX, most = 0, has_ghosts = 0;
  for (int64_t k = offsets[0], end = offsets[of->count]; k < end; ++k) {
    const int32_t column = columns[k], own = column & -(column < owned);
    has_ghosts |= column >= owned;
    least = column < least ? column : least;
    most = own > most ? own : most;
  }
  of->least = least < most ? least : most;
  of->most = most;
  for (int32_t row = 0; row < of->count; ++row) {
    int32_t length = (int32_t)(offsets[row + 1] - offsets[row]);
    for (int64_t k = offsets[row]; has_ghosts && k < offsets[row + 1]; ++k)
      length -= columns[k] >= owned;
    of->lengths[row] = length;
  }
}

static void measure_upper(const pcgrr_split *split, window *of) {
  of->least = of->first;
  of->most = (int32_t)pcgrr_smaller((size_t)(of->first + of->count) + split->reach,
                                    (size_t)split->rows.count) -
             1;
  for (int32_t row = 0; row < of->count; ++row)
    of->lengths[row] =
        split->at[of->first + row].upper_end - split->at[of->first + row].upper_begin;
}

/* Returns the entries that it cuts. */
static size_t add_slice(pcgrr_sell_sigma *sell_sigma, const window *of, const int32_t *picks,
                        int count) {
  const int64_t first_step = (int64_t)(pcgrr_sell_sigma_places(sell_sigma) / SLICE_ROWS);
  pcgrr_sorted_slice *slice = &sell_sigma->slices[sell_sigma->count++];
  int64_t entries = 0;
  int32_t longest = 0;
  for (int lane = 0; lane < SLICE_ROWS; ++lane) {
    const int32_t pick = picks[lane < count ? lane : 0];
    slice->rows[lane] = of->first + pick;
    entries += lane < count ? of->lengths[pick] : 0;
    longest = of->lengths[pick] > longest ? of->lengths[pick] : longest;
  }
  const bool has_long_row = longest > UNCUT_LENGTH && (int64_t)longest * SLICE_ROWS > 2 * entries;
  slice->steps = has_long_row ? (int32_t)(entries / SLICE_ROWS / 4) : longest;
  slice->base = of->least;
  slice->first_step = first_step;
  size_t cut = 0;
  for (int lane = 0; has_long_row && lane < count; ++lane)
    if (of->lengths[picks[lane]] > slice->steps)
      cut += (size_t)(of->lengths[picks[lane]] - slice->steps);
  return cut;
}

pcgrr_error pcgrr_sell_sigma_plan(const pcgrr_rows *rows, const pcgrr_split *upper,
                                  pcgrr_sell_sigma *sell_sigma, size_t *cut) {
  const size_t count = (size_t)rows->count;
  *sell_sigma = (pcgrr_sell_sigma){.is_narrow = true};
  *cut = 0;
  sell_sigma->slices = pcgrr_allocate(count / SLICE_ROWS + 1, sizeof *sell_sigma->slices);
  if (!sell_sigma->slices) return PCGRR_ERROR_MEMORY;
  window of;
  int32_t picks[WINDOW_ROWS] = {0};
  for (size_t first = 0; first < count; first += WINDOW_ROWS) {
    of.first = (int32_t)first;
    of.count = (int32_t)pcgrr_smaller(WINDOW_ROWS, count - first);
    if (upper) {
      measure_upper(upper, &of);
    } else {
      measure_rows(rows, &of);
    }
    sell_sigma->is_narrow &= of.most - of.least <= UINT16_MAX;
    pcgrr_sort_by_length(of.count, of.lengths, picks);
    for (int k = 0; k < of.count; k += SLICE_ROWS)
      *cut += add_slice(sell_sigma, &of, picks + k,
                        of.count - k < SLICE_ROWS ? of.count - k : SLICE_ROWS);
  }
  if (pcgrr_sell_sigma_allocate(sell_sigma)) return PCGRR_OK;
  pcgrr_sell_sigma_free(sell_sigma);
  return PCGRR_ERROR_MEMORY;
}

/* The kernels prefetch past both ends of the values. One block takes fewer pages than two. */
enum { MARGIN = PREFETCHED_STEPS * SLICE_ROWS };

bool pcgrr_sell_sigma_allocate(pcgrr_sell_sigma *sell_sigma) {
  const size_t places = pcgrr_sell_sigma_places(sell_sigma);
  const size_t for_indices = pcgrr_whole_slices(places / (sell_sigma->is_narrow ? 4 : 2)) + MARGIN;
  free(sell_sigma->indices);
  double *block = sell_sigma->indices =
      pcgrr_allocate(for_indices + places + MARGIN, sizeof(double));
  sell_sigma->values = block ? block + for_indices : NULL;
  return block;
}

void pcgrr_sell_sigma_fill(const pcgrr_rows *given, const pcgrr_split *upper,
                           const pcgrr_sell_sigma *sell_sigma, pcgrr_entry *rest) {
  const pcgrr_sell_sigma to = *sell_sigma;
  const pcgrr_rows rows = *given;
  const int32_t owned = pcgrr_own_columns(&rows);
  for (const pcgrr_sorted_slice *slice = to.slices; slice < to.slices + to.count; ++slice) {
    const size_t first = (size_t)slice->first_step * SLICE_ROWS,
                 end = first + (size_t)slice->steps * SLICE_ROWS;
    /* Padding multiplies 0 by an entry of x that the slice reads anyway. */
    int32_t harmless = 0;
    for (int lane = 0; lane < SLICE_ROWS; ++lane) {
      const int32_t row = slice->rows[lane], base = slice->base;
      pcgrr_span span = upper ? pcgrr_span_of(upper, true, row)
                              : (pcgrr_span){rows.offsets[row], rows.offsets[row + 1]};
      if (lane > 0 && row == slice->rows[0]) span.end = span.begin;
      size_t at = first + (size_t)lane;
      for (int64_t k = span.begin; k < span.end; ++k) {
        if (rows.columns[k] >= owned) continue;
        if (at >= end) {
          *rest++ = (pcgrr_entry){row, rows.columns[k], rows.values[k]};
          continue;
        }
        pcgrr_sell_sigma_put(&to, at, harmless = rows.columns[k] - base, rows.values[k]);
        at += SLICE_ROWS;
      }
      for (; at < end; at += SLICE_ROWS)
        pcgrr_sell_sigma_put(&to, at, upper ? row - base : harmless, 0);
    }
  }
}

void pcgrr_sell_sigma_free(pcgrr_sell_sigma *sell_sigma) {
  free(sell_sigma->slices);
  free(sell_sigma->indices);
  *sell_sigma = (pcgrr_sell_sigma){0};
}
