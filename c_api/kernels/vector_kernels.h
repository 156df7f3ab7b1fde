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

static TARGET void add_weighed(size_t n, const double *z, const double *diagonal, const double *x,
                               double *y) {
  const size_t body = n - n % LANES;
  for (size_t i = 0; i < body; i += LANES)
    store(y + i, load(z + i, LANES) + load(diagonal + i, LANES) * load(x + i, LANES), LANES);
  for (size_t i = body; i < n; ++i) y[i] = z[i] + diagonal[i] * x[i];
}

static TARGET double dot(size_t n, const double *x, const double *y) {
  const size_t body = n - n % LANES;
  lanes sums = {0};
  for (size_t i = 0; i < body; i += LANES) sums += load(x + i, LANES) * load(y + i, LANES);
  double sum = pcgrr_total(sums);
  for (size_t i = body; i < n; ++i) sum += x[i] * y[i];
  return sum;
}

INLINE void update_lanes(const pcgrr_update *update, size_t i, size_t n, const double *x,
                         const double *image, double *y) {
  lanes sum = (update->b ? load(update->b + i, n) : (lanes){0}) - load(image, n);
  if (update->weights) sum *= load(update->weights + i, n);
  sum *= update->of_residual;
  if (update->of_x != 0) sum += update->of_x * load(x + i, n);
  if (update->of_y != 0) sum += update->of_y * load(y + i, n);
  store(y + i, sum, n);
}

static TARGET void update_rows(const pcgrr_update *given, size_t first, size_t n, const double *x,
                               const double *image, double *y) {
  const pcgrr_update update = *given;
  const size_t body = n - n % LANES;
  for (size_t i = 0; i < body; i += LANES) update_lanes(&update, first + i, LANES, x, image + i, y);
  for (size_t i = body; i < n; ++i) update_lanes(&update, first + i, 1, x, image + i, y);
}

enum { PREFETCHED_BYTES = sizeof(double) * PREFETCHED_STEPS * SLICE_ROWS };

typedef uint64_t words __attribute__((vector_size(sizeof(lanes))));

#ifndef MULTIPLY_LOW_HALVES
#define MULTIPLY_LOW_HALVES(a, b) (((a)&UINT32_MAX) * ((b)&UINT32_MAX))
#endif

/* NH, of UMAC, with each word's place for its key. The plain sum sees any change of a single word.
 */
static TARGET uint64_t digest(size_t bytes, const void *data) {
  const uint64_t stride = 0xD1342543DE82EF95U, scatter = 0x9E3779B97F4A7C15U;
  const char *from = data;
  words place = {0}, plain = {0}, keyed = {0}, word = {0};
  for (int lane = 0; lane < LANES; ++lane) place[lane] = stride * (uint64_t)(lane + 1);
  size_t at = 0;
  for (; at + sizeof word <= bytes; at += sizeof word, place += stride * LANES) {
    if (at + PREFETCHED_BYTES < bytes) __builtin_prefetch(from + at + PREFETCHED_BYTES);
    memcpy(&word, from + at, sizeof word);
    plain += word;
    keyed += (words)MULTIPLY_LOW_HALVES(word ^ place, (word ^ place) >> 32);
  }
  words tail = {0};
  if (at < bytes) memcpy(&tail, from + at, bytes - at);
  plain += tail;
  keyed += (words)MULTIPLY_LOW_HALVES(tail ^ place, (tail ^ place) >> 32);
  uint64_t all = bytes;
  for (int lane = 0; lane < LANES; ++lane)
    all = (all ^ all >> 31) * scatter + (plain[lane] ^ plain[lane] >> 32) * stride + keyed[lane];
  return all;
}
