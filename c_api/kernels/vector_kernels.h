/* Single vector operations, for the passes that have no kernel of their own. */
#include "kernels/lanes.h"

static TARGET void combine(size_t n, double a, const double *x, double b, double *y) {
  const size_t body = n - n % LANES;
  if (a == 0 && b == 0) {
    memset(y, 0, n * sizeof *y);
  } else if (a == 0 || b == 0) {
    const double factor = b == 0 ? a : b;
    const double *from = b == 0 ? x : y;
    for (size_t i = 0; i < body; i += LANES) store(y + i, factor * load(from + i, LANES), LANES);
    for (size_t i = body; i < n; ++i) y[i] = factor * from[i];
  } else {
    for (size_t i = 0; i < body; i += LANES)
      store(y + i, a * load(x + i, LANES) + b * load(y + i, LANES), LANES);
    for (size_t i = body; i < n; ++i) y[i] = a * x[i] + b * y[i];
  }
}

static TARGET void weigh(size_t n, double scale, const double *diagonal, const double *x,
                         double *y) {
  const size_t body = n - n % LANES;
  for (size_t i = 0; i < body; i += LANES)
    store(y + i, scale * load(diagonal + i, LANES) * load(x + i, LANES), LANES);
  for (size_t i = body; i < n; ++i) y[i] = scale * diagonal[i] * x[i];
}

static TARGET double dot(size_t n, const double *x, const double *y) {
  const size_t body = n - n % LANES;
  lanes sums = {0};
  for (size_t i = 0; i < body; i += LANES) sums += load(x + i, LANES) * load(y + i, LANES);
  double sum = pcgrr_total(sums);
  for (size_t i = body; i < n; ++i) sum += x[i] * y[i];
  return sum;
}

/* Fletcher's two sums, with the high bits folded down so that changes of sign cannot cancel. */
static TARGET uint64_t digest(size_t n, const void *words) {
  typedef uint64_t bits __attribute__((vector_size(sizeof(lanes))));
  const char *from = words;
  bits plain = {0}, weighted = {0};
  size_t i = 0;
  for (; i + LANES <= n; i += LANES) {
    bits word;
    memcpy(&word, from + i * sizeof(uint64_t), sizeof word);
    weighted += plain += word ^ word >> 32;
  }
  bits tail = {0};
  if (i < n) memcpy(&tail, from + i * sizeof(uint64_t), (n - i) * sizeof(uint64_t));
  weighted += plain += tail ^ tail >> 32;
  uint64_t all = n;
  for (int lane = 0; lane < LANES; ++lane)
    all = (all * 1000003 + plain[lane]) * 1000003 + weighted[lane];
  return all;
}
