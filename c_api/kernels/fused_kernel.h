/* The default method's eight updates and seven dots in one pass.
 *
 * Doubles moved for each row:  read  written
 *   FOLD_NOTHING                10      8
 *   FOLD_DIAGONAL                8      7
 *   FOLD_IDENTITY                7      6
 */
#include "kernels/lanes.h"

INLINE void fused_rows(const pcgrr_fused *in, pcgrr_folding folding, size_t i, size_t n,
                       lanes dots[DOTS]) {
  const double alpha = in->alpha, beta = in->beta;
  lanes r = load(in->r + i, n), w = load(in->w + i, n), u = r, weight = {0};
  if (folding == FOLD_NOTHING) u = load(in->u + i, n);
  if (folding == FOLD_DIAGONAL) {
    weight = in->diagonal_scale * load(in->diagonal + i, n);
    u = weight * r;
  }

  const lanes z = load(in->v + i, n) + beta * load(in->z + i, n);
  const lanes s = w + beta * load(in->s + i, n);
  const lanes p = u + beta * load(in->p + i, n);
  const lanes d = load(in->d + i, n) + alpha * p;
  r -= alpha * s;
  w -= alpha * z;
  if (folding == FOLD_NOTHING) {
    const lanes q = load(in->m + i, n) + beta * load(in->q + i, n);
    u -= alpha * q;
    store(in->q + i, q, n);
    store(in->u + i, u, n);
  } else if (folding == FOLD_DIAGONAL) {
    u = weight * r;
    store(in->m + i, weight * w, n);
  } else {
    u = r;
  }
  store(in->z + i, z, n);
  store(in->s + i, s, n);
  store(in->p + i, p, n);
  store(in->d + i, d, n);
  store(in->r + i, r, n);
  store(in->w + i, w, n);

  dots[DOT_RU] += r * u;
  dots[DOT_RR] += r * r;
  dots[DOT_WU] += w * u;
  dots[DOT_RP] += r * p;
  dots[DOT_WP] += w * p;
  dots[DOT_SU] += s * u;
  dots[DOT_SP] += s * p;
}

INLINE void fused_range(const pcgrr_fused *vectors, pcgrr_folding folding, size_t begin, size_t end,
                        double dots[DOTS]) {
  /* A local copy cannot alias the stores, so its pointers stay in registers. */
  const pcgrr_fused in = *vectors;
  lanes sums[DOTS];
  UNROLLED for (int k = 0; k < DOTS; ++k) { sums[k] = (lanes){0}; }
  size_t i = begin;
  for (; i + LANES <= end; i += LANES) fused_rows(&in, folding, i, LANES, sums);
  for (; i < end; ++i) fused_rows(&in, folding, i, 1, sums);
  UNROLLED for (int k = 0; k < DOTS; ++k) { dots[k] += total(sums[k]); }
}

static TARGET void fused(const pcgrr_fused *vectors, size_t begin, size_t end, double dots[DOTS]) {
  switch (vectors->folding) {
    case FOLD_NOTHING: fused_range(vectors, FOLD_NOTHING, begin, end, dots); break;
    case FOLD_DIAGONAL: fused_range(vectors, FOLD_DIAGONAL, begin, end, dots); break;
    case FOLD_IDENTITY: fused_range(vectors, FOLD_IDENTITY, begin, end, dots); break;
  }
}
