#include "sparse/preconditioners/triangles.h"

enum { PREFETCHED_ENTRIES = 256 };

static inline void prefetch(const pcgrr_rows *factor, int64_t entry) {
  __builtin_prefetch(factor->values + entry);
  __builtin_prefetch(factor->columns + entry);
}

bool pcgrr_triangles_are_strict(const pcgrr_triangles *factors) {
  const pcgrr_rows l = factors->lower, u = factors->upper;
  for (int64_t row = 0; row < l.count; ++row) {
    if (l.offsets[row] < l.offsets[row + 1] && l.columns[l.offsets[row + 1] - 1] >= row)
      return false;
    if (u.offsets[row] < u.offsets[row + 1] && u.columns[u.offsets[row]] <= row) return false;
  }
  return true;
}

static void solve_forward(const pcgrr_rows *lower, const double *x, double *y) {
  const pcgrr_rows l = *lower;
  for (int64_t row = 0; row < l.count; ++row) {
    const int64_t begin = l.offsets[row], end = l.offsets[row + 1];
    if (end + PREFETCHED_ENTRIES < l.offsets[l.count]) prefetch(&l, end + PREFETCHED_ENTRIES);
    y[row] = x[row] - pcgrr_terms_times(l.columns, l.values, begin, end - begin, 1, y);
  }
}

static void solve_backward(const pcgrr_rows *upper, const double *inverse_diagonal, double *y) {
  const pcgrr_rows u = *upper;
  for (int64_t row = u.count - 1; row >= 0; --row) {
    const int64_t begin = u.offsets[row], end = u.offsets[row + 1];
    if (begin > PREFETCHED_ENTRIES) prefetch(&u, begin - PREFETCHED_ENTRIES);
    y[row] = inverse_diagonal[row] * y[row] -
             pcgrr_terms_times(u.columns, u.values, end - 1, end - begin, -1, y);
  }
}

void pcgrr_triangles_solve(const pcgrr_triangles *factors, const double *x, double *y) {
  solve_forward(&factors->lower, x, y);
  solve_backward(&factors->upper, factors->inverse_diagonal, y);
}
