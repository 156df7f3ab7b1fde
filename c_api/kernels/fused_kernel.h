/* The default method's eight updates and seven dots in one pass.
 *
 * Doubles moved for each row:  read  written
 *   FOLD_NOTHING                10      8
 *   FOLD_DIAGONAL                8      7
 *   FOLD_IDENTITY                7      6
 */
#include "kernels/lanes.h"

INLINE void fused_rows(const pcgrr_fused *in, pcgrr_folding folding, pcgrr_half half, size_t i,
                       size_t n, lanes dots[DOTS]) {
  const double alpha = in->alpha, beta = in->beta;
  lanes r = load(in->r + i, n), w = load(in->w + i, n), u = r, q = {0}, weight = {0};
  if (folding == FOLD_NOTHING) u = load(in->u + i, n);
  if (folding == FOLD_DIAGONAL) {
    weight = in->diagonal_scale * load(in->diagonal + i, n);
    u = weight * r;
  }

  const lanes z = load(in->v + i, n) + beta * load(in->z + i, n);
  const lanes s = w + beta * load(in->s + i, n);
  const lanes p = u + beta * load(in->p + i, n);
  if (folding == FOLD_NOTHING) q = load(in->m + i, n) + beta * load(in->q + i, n);
  r -= alpha * s;
  w -= alpha * z;
  u = folding == FOLD_NOTHING ? u - alpha * q : folding == FOLD_DIAGONAL ? weight * r : r;

  if (half & HALF_STORES) {
    store(in->d + i, load(in->d + i, n) + alpha * p, n);
    store(in->z + i, z, n);
    store(in->s + i, s, n);
    store(in->p + i, p, n);
    store(in->r + i, r, n);
    store(in->w + i, w, n);
    if (folding == FOLD_NOTHING) store(in->q + i, q, n);
    if (folding == FOLD_NOTHING) store(in->u + i, u, n);
    if (folding == FOLD_DIAGONAL) store(in->m + i, weight * w, n);
  }
  if (half & HALF_DOTS) {
    dots[DOT_RU] += r * u;
    dots[DOT_RR] += r * r;
    dots[DOT_WU] += w * u;
    dots[DOT_RP] += r * p;
    dots[DOT_WP] += w * p;
    dots[DOT_SU] += s * u;
    dots[DOT_SP] += s * p;
  }
}

INLINE void fused_range(const pcgrr_fused *vectors, pcgrr_folding folding, pcgrr_half half,
                        size_t begin, size_t end, double dots[DOTS]) {
  /* A local copy cannot alias the stores, so its pointers stay in registers. */
  const pcgrr_fused in = *vectors;
  lanes sums[DOTS];
  UNROLLED for (int k = 0; k < DOTS; ++k) { sums[k] = (lanes){0}; }
  size_t i = begin;
  for (; i + LANES <= end; i += LANES) fused_rows(&in, folding, half, i, LANES, sums);
  for (; i < end; ++i) fused_rows(&in, folding, half, i, 1, sums);
  UNROLLED for (int k = 0; k < DOTS; ++k) { dots[k] += total(sums[k]); }
}

/* The two switches make constants of their values, so that each loop is compiled without branches.
 */
INLINE void fused_half(const pcgrr_fused *vectors, pcgrr_folding folding, size_t begin, size_t end,
                       double dots[DOTS]) {
  switch (vectors->half) {
    case HALF_DOTS: fused_range(vectors, folding, HALF_DOTS, begin, end, dots); break;
    case HALF_STORES: fused_range(vectors, folding, HALF_STORES, begin, end, dots); break;
    case BOTH_HALVES: fused_range(vectors, folding, BOTH_HALVES, begin, end, dots); break;
  }
}

static TARGET void fused(const pcgrr_fused *vectors, size_t begin, size_t end, double dots[DOTS]) {
  switch (vectors->folding) {
    case FOLD_NOTHING: fused_half(vectors, FOLD_NOTHING, begin, end, dots); break;
    case FOLD_DIAGONAL: fused_half(vectors, FOLD_DIAGONAL, begin, end, dots); break;
    case FOLD_IDENTITY: fused_half(vectors, FOLD_IDENTITY, begin, end, dots); break;
  }
}
