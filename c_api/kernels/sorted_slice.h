/* What the kernels do with one slice of SELL-C-sigma. A row's terms are added in their order. */
#ifndef PCGRR_SORTED_SLICE_H
#define PCGRR_SORTED_SLICE_H

#include "kernels/lanes.h"

/* One number for each row of a slice. */
typedef struct slice_lanes {
  lanes parts[PARTS];
} slice_lanes;

/* Loads are what a gather runs short of, so each brings two narrow indices. */
INLINE void read_indices(const pcgrr_sell_sigma *matrix, bool is_narrow, size_t k,
                         size_t indices[SLICE_ROWS]) {
  const bool low_first = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
  UNROLLED for (size_t lane = 0; lane < SLICE_ROWS; lane += 2) {
    if (is_narrow) {
      uint32_t pair = 0;
      memcpy(&pair, (const uint16_t *)matrix->indices + k + lane, sizeof pair);
      indices[lane + !low_first] = pair & UINT16_MAX;
      indices[lane + low_first] = pair >> 16;
    } else {
      indices[lane] = ((const uint32_t *)matrix->indices)[k + lane];
      indices[lane + 1] = ((const uint32_t *)matrix->indices)[k + lane + 1];
    }
  }
}

INLINE slice_lanes gather_rows(const pcgrr_sorted_slice *slice, const double *x) {
  slice_lanes found;
  UNROLLED for (size_t part = 0; part < PARTS; ++part) {
    found.parts[part] = GATHER(x, slice->rows + part * LANES);
  }
  return found;
}

/* A repeated row has no terms, and must not outlast the real one's result. */
INLINE void store_rows(const pcgrr_sorted_slice *slice, slice_lanes values, double *y) {
  UNROLLED for (int lane = SLICE_ROWS - 1; lane >= 0; --lane) {
    y[slice->rows[lane]] = values.parts[lane / LANES][lane % LANES];
  }
}

/* Sums each row's terms for `count` vectors, which may be none. With `scatters` it also adds each
   entry times its row's `own` to y, at its column. It prefetches so many values `ahead`, and goes
   backward if that is negative. */
INLINE void walk_slice(const pcgrr_sell_sigma *matrix, const pcgrr_sorted_slice *slice,
                       bool is_narrow, ptrdiff_t ahead, int count, const double *const *x,
                       slice_lanes *sums, bool scatters, slice_lanes own, double *y) {
  const size_t first = (size_t)slice->first_step * SLICE_ROWS;
  const size_t end = first + (size_t)slice->steps * SLICE_ROWS;
  const double *from[GROUP];
  double *to = scatters ? (double *)offset_once(y, slice->base) : NULL;
  UNROLLED for (int c = 0; c < count; ++c) {
    from[c] = offset_once(x[c], slice->base);
    sums[c] = (slice_lanes){0};
  }
  const size_t stride = ahead < 0 ? -(size_t)SLICE_ROWS : SLICE_ROWS;
  for (size_t k = ahead < 0 ? end - SLICE_ROWS : first, stop = ahead < 0 ? first - SLICE_ROWS : end;
       k != stop; k += stride) {
    size_t at[SLICE_ROWS];
    read_indices(matrix, is_narrow, k, at);
    UNROLLED for (size_t part = 0; part < PARTS; ++part) {
      const lanes entries = load(matrix->values + k + part * LANES, LANES);
      UNROLLED for (int c = 0; c < count; ++c) {
        sums[c].parts[part] += entries * GATHER(from[c], at + part * LANES);
      }
      if (!scatters) continue;
      const lanes terms = entries * own.parts[part];
      UNROLLED for (size_t lane = 0; lane < LANES; ++lane) {
        to[at[part * LANES + lane]] += terms[lane];
      }
    }
    __builtin_prefetch(matrix->values + k + ahead);
  }
}

enum { PREFETCHED_PLACES = PREFETCHED_STEPS * SLICE_ROWS };

#endif
