/* Triangular solves with incomplete factors. */
#include "pcgrr/product.h"

enum { PREFETCHED_ENTRIES = 256 };

/* The sum over `count` entries from `first`, `direction` apart. Callers start far from the
   diagonal, so that only the last terms wait for the row before. */
static inline double row_times(const pcgrr_triangle *factor, int64_t first, int64_t count,
                               int64_t direction, const double *y) {
  const int32_t *columns = factor->columns;
  const double *values = factor->values;
  double even = 0, odd = 0;
  int64_t k = first;
  if (count % 2 != 0) {
    even = values[k] * y[columns[k]];
    k += direction;
  }
  for (int64_t pairs = count / 2; pairs > 0; --pairs, k += 2 * direction) {
    odd += values[k] * y[columns[k]];
    even += values[k + direction] * y[columns[k + direction]];
  }
  return odd + even;
}

static inline void prefetch(const pcgrr_triangle *factor, int64_t entry) {
  __builtin_prefetch(factor->values + entry);
  __builtin_prefetch(factor->columns + entry);
}

void pcgrr_factors_solve(int64_t rows, const pcgrr_triangle *lower, const double *inverse_diagonal,
                         const pcgrr_triangle *upper, const double *x, double *y) {
  const pcgrr_triangle l = *lower, u = *upper;
  for (int64_t row = 0; row < rows; ++row) {
    const int64_t begin = l.row_offsets[row], end = l.row_offsets[row + 1];
    if (end + PREFETCHED_ENTRIES < l.row_offsets[rows]) prefetch(&l, end + PREFETCHED_ENTRIES);
    y[row] = x[row] - row_times(&l, begin, end - begin, 1, y);
  }
  for (int64_t row = rows - 1; row >= 0; --row) {
    const int64_t begin = u.row_offsets[row], end = u.row_offsets[row + 1];
    if (begin > PREFETCHED_ENTRIES) prefetch(&u, begin - PREFETCHED_ENTRIES);
    y[row] = inverse_diagonal[row] * y[row] - row_times(&u, end - 1, end - begin, -1, y);
  }
}
