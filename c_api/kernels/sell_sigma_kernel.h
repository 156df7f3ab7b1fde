/* Products in SELL-C-sigma. Each kernel is compiled for both widths of the indices. */
#include "kernels/sorted_slice.h"

INLINE void multiply_group(const pcgrr_sell_sigma *given, bool is_narrow, size_t begin, size_t end,
                           int count, const double *const *x, double *const *y, size_t origin) {
  /* Local copies cannot alias the stores, so they stay in registers. */
  const pcgrr_sell_sigma matrix = *given;
  const double *from[GROUP];
  double *to[GROUP];
  UNROLLED for (int c = 0; c < count; ++c) {
    from[c] = x[c];
    to[c] = (double *)offset_once(y[c], -(ptrdiff_t)origin);
  }
  for (const pcgrr_sorted_slice *slice = matrix.slices + begin; slice < matrix.slices + end;
       ++slice) {
    slice_lanes sums[GROUP];
    walk_slice(&matrix, slice, is_narrow, PREFETCHED_PLACES, count, from, sums, false,
               (slice_lanes){0}, NULL);
    UNROLLED for (int c = 0; c < count; ++c) { store_rows(slice, sums[c], to[c]); }
  }
}

INLINE void multiply_groups(const pcgrr_sell_sigma *matrix, bool is_narrow, size_t begin,
                            size_t end, int count, const double *const *x, double *const *y,
                            size_t origin) {
  int c = 0;
  for (; c + GROUP <= count; c += GROUP)
    multiply_group(matrix, is_narrow, begin, end, GROUP, x + c, y + c, origin);
  for (; c < count; ++c) multiply_group(matrix, is_narrow, begin, end, 1, x + c, y + c, origin);
}

static TARGET void multiply_sorted(const pcgrr_sell_sigma *matrix, size_t begin, size_t end,
                                   int count, const double *const *x, double *const *y,
                                   size_t origin) {
  if (matrix->is_narrow) {
    multiply_groups(matrix, true, begin, end, count, x, y, origin);
  } else {
    multiply_groups(matrix, false, begin, end, count, x, y, origin);
  }
}

/* With `gathers`, the rows get their own terms too. */
INLINE void scatter_slices(const pcgrr_sell_sigma *given, bool is_narrow, bool gathers,
                           size_t begin, size_t end, const double *x, double *y) {
  const pcgrr_sell_sigma matrix = *given;
  for (const pcgrr_sorted_slice *slice = matrix.slices + begin; slice < matrix.slices + end;
       ++slice) {
    slice_lanes sums = {0};
    walk_slice(&matrix, slice, is_narrow, PREFETCHED_PLACES, gathers, &x, &sums, true,
               gather_rows(slice, x), y);
    if (!gathers) continue;
    UNROLLED for (int lane = 0; lane < SLICE_ROWS; ++lane) {
      y[slice->rows[lane]] += sums.parts[lane / LANES][lane % LANES];
    }
  }
}

static TARGET void multiply_transposed(const pcgrr_sell_sigma *matrix, const double *x, double *y) {
  if (matrix->is_narrow) {
    scatter_slices(matrix, true, false, 0, matrix->count, x, y);
  } else {
    scatter_slices(matrix, false, false, 0, matrix->count, x, y);
  }
}

static TARGET void multiply_mirrored(const pcgrr_sell_sigma *upper, size_t begin, size_t end,
                                     const double *x, double *y, size_t origin) {
  y = (double *)offset_once(y, -(ptrdiff_t)origin);
  if (upper->is_narrow) {
    scatter_slices(upper, true, true, begin, end, x, y);
  } else {
    scatter_slices(upper, false, true, begin, end, x, y);
  }
}
