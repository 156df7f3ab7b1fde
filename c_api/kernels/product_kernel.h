/* The sliced sparse product. A row's terms are added in the order of its entries, so the result
   has the bits of a plain CSR loop. */
#include "kernels/lanes.h"

INLINE lanes gather(const double *x, const int32_t *index) {
  lanes value = {0};
  UNROLLED for (int lane = 0; lane < LANES; ++lane) { value[lane] = x[index[lane]]; }
  return value;
}

/* One slice times up to GROUP vectors, which share each load of the matrix. */
INLINE void multiply_steps(const pcgrr_sliced *matrix, size_t which, pcgrr_layout layout, int count,
                           const double *const *x, double *const *y) {
  const pcgrr_slice *slice = &matrix->slices[which];
  const double *values = matrix->values + (size_t)slice->first_step * SLICE_ROWS;
  const int32_t *index = matrix->indices + slice->first_index;
  const size_t first = which * SLICE_ROWS;
  lanes sums[GROUP][PARTS];
  UNROLLED for (int c = 0; c < count; ++c) {
    UNROLLED for (size_t part = 0; part < PARTS; ++part) { sums[c][part] = (lanes){0}; }
  }
  for (uint32_t step = slice->steps; step > 0; --step) {
    UNROLLED for (size_t part = 0; part < PARTS; ++part) {
      const lanes a = load(values + part * LANES, LANES);
      UNROLLED for (int c = 0; c < count; ++c) {
        if (layout == LAYOUT_DIAGONALS)
          sums[c][part] += a * load(x[c] + first + *index + part * LANES, LANES);
        if (layout == LAYOUT_COLUMNS) sums[c][part] += a * (x[c] + first)[*index];
        if (layout == LAYOUT_GATHER)
          sums[c][part] += a * gather(x[c] + first, index + part * LANES);
      }
    }
    __builtin_prefetch(values + (ptrdiff_t)PREFETCHED_STEPS * SLICE_ROWS);
    values += SLICE_ROWS;
    index += layout == LAYOUT_GATHER ? SLICE_ROWS : 1;
  }
  UNROLLED for (int c = 0; c < count; ++c) {
    UNROLLED for (size_t part = 0; part < PARTS; ++part) {
      const size_t row = first + part * LANES;
      if (row + LANES <= matrix->rows) {
        store(y[c] + row, sums[c][part], LANES);
      } else if (row < matrix->rows) {
        store(y[c] + row, sums[c][part], matrix->rows - row);
      }
    }
  }
}

INLINE void multiply_slice(const pcgrr_sliced *matrix, size_t which, int count,
                           const double *const *x, double *const *y) {
  switch ((pcgrr_layout)matrix->slices[which].layout) {
    case LAYOUT_DIAGONALS: multiply_steps(matrix, which, LAYOUT_DIAGONALS, count, x, y); break;
    case LAYOUT_COLUMNS: multiply_steps(matrix, which, LAYOUT_COLUMNS, count, x, y); break;
    case LAYOUT_GATHER: multiply_steps(matrix, which, LAYOUT_GATHER, count, x, y); break;
  }
}

static TARGET void multiply(const pcgrr_sliced *sliced, size_t begin, size_t end, int count,
                            const double *const *x, double *const *y) {
  /* Local copies cannot alias the stores, so they stay in registers. */
  const pcgrr_sliced matrix = *sliced;
  int c = 0;
  for (; c + GROUP <= count; c += GROUP) {
    const double *const from[GROUP] = {x[c], x[c + 1], x[c + 2], x[c + 3]};
    double *const to[GROUP] = {y[c], y[c + 1], y[c + 2], y[c + 3]};
    for (size_t which = begin; which < end; ++which)
      multiply_slice(&matrix, which, GROUP, from, to);
  }
  for (; c < count; ++c) {
    const double *const from = x[c];
    double *const to = y[c];
    for (size_t which = begin; which < end; ++which) multiply_slice(&matrix, which, 1, &from, &to);
  }
}
