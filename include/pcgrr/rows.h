/* A row's work in each pass, as C that also compiles as device code. These may be defined first:
 *   PCGRR_ROW_FUNCTION  the functions' qualifiers, such as __device__
 *   PCGRR_LANES         the rows that a CPU takes at once in the fused pass: 1, 2, 4 or 8
 */
#ifndef PCGRR_ROWS_H
#define PCGRR_ROWS_H

#include <string.h>

#include "pass.h"

#ifndef PCGRR_ROW_FUNCTION
#define PCGRR_ROW_FUNCTION static inline
#endif
#ifndef PCGRR_LANES
#define PCGRR_LANES 1
#endif

/* Loads and stores reach the first n lanes, so that a tail runs the same code as its loop. */
#if PCGRR_LANES == 1
typedef double pcgrr_lanes;
#define PCGRR_LOAD(from, n) ((void)(n), *(from))
#define PCGRR_STORE(to, value, n) (*(to) = (value))
#define PCGRR_LANE(value, lane) (value)
#else
typedef double pcgrr_lanes __attribute__((vector_size(PCGRR_LANES * sizeof(double))));
#define PCGRR_LOAD pcgrr_load_lanes
#define PCGRR_STORE pcgrr_store_lanes
#define PCGRR_LANE(value, lane) (value)[lane]

PCGRR_ROW_FUNCTION pcgrr_lanes pcgrr_load_lanes(const double *from, size_t n) {
  pcgrr_lanes value = {0};
  memcpy(&value, from, n * sizeof(double));
  return value;
}

PCGRR_ROW_FUNCTION void pcgrr_store_lanes(double *to, pcgrr_lanes value, size_t n) {
  memcpy(to, &value, n * sizeof(double));
}
#endif

PCGRR_ROW_FUNCTION double pcgrr_total(pcgrr_lanes value) {
  double sum = PCGRR_LANE(value, 0);
  for (int lane = 1; lane < PCGRR_LANES; ++lane) sum += PCGRR_LANE(value, lane);
  return sum;
}

/* The default method's eight updates and seven dots. */
PCGRR_ROW_FUNCTION void pcgrr_fused_row(const pcgrr_fused *in, pcgrr_folding folding,
                                        pcgrr_half half, pcgrr_diagonal diagonal, size_t i,
                                        size_t n, pcgrr_lanes *dots) {
  const bool unfolded = folding == PCGRR_FOLD_NOTHING, weighs = folding == PCGRR_FOLD_DIAGONAL;
  const bool stores = half != PCGRR_HALF_DOTS;
  pcgrr_lanes r = PCGRR_LOAD(in->r + i, n), w = PCGRR_LOAD(in->w + i, n), q = r, weight = r;
  if (weighs) weight = diagonal.scale * PCGRR_LOAD(diagonal.entries + i, n);
  pcgrr_lanes u = unfolded ? PCGRR_LOAD(in->u + i, n) : weighs ? weight * r : r;

  const pcgrr_lanes z = PCGRR_LOAD(in->v + i, n) + in->carry * PCGRR_LOAD(in->z + i, n);
  if (unfolded) q = PCGRR_LOAD(in->m + i, n) + in->carry * PCGRR_LOAD(in->q + i, n);
  const pcgrr_lanes s = w + in->beta * PCGRR_LOAD(in->s + i, n);
  const pcgrr_lanes p = u + in->beta * PCGRR_LOAD(in->p + i, n);
  const pcgrr_lanes d = stores ? PCGRR_LOAD(in->d + i, n) + in->alpha * p : p;

  /* All loads come first, for a GPU; each store comes early, for a CPU with few registers. */
  if (stores) PCGRR_STORE(in->d + i, d, n);
  w -= in->alpha * z;
  if (stores) PCGRR_STORE(in->z + i, z, n);
  if (stores && weighs) PCGRR_STORE(in->m + i, weight * w, n);
  r -= in->alpha * s;
  u = unfolded ? u - in->alpha * q : weighs ? weight * r : r;
  if (stores) {
    PCGRR_STORE(in->s + i, s, n);
    PCGRR_STORE(in->p + i, p, n);
    PCGRR_STORE(in->r + i, r, n);
    PCGRR_STORE(in->w + i, w, n);
    if (unfolded) PCGRR_STORE(in->q + i, q, n);
    if (unfolded) PCGRR_STORE(in->u + i, u, n);
  }
  if (half != PCGRR_HALF_STORES) {
    dots[PCGRR_DOT_RU] += r * u;
    dots[PCGRR_DOT_RR] += r * r;
    dots[PCGRR_DOT_WU] += w * u;
    dots[PCGRR_DOT_RP] += r * p;
    dots[PCGRR_DOT_WP] += w * p;
    dots[PCGRR_DOT_SU] += s * u;
    dots[PCGRR_DOT_SP] += s * p;
  }
}

PCGRR_ROW_FUNCTION double pcgrr_sign_of_row(size_t row) {
  uint64_t bits = (row + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ bits >> 31) * 0xBF58476D1CE4E5B9U;
  return 1 - 2 * (int)(bits >> 63);
}

PCGRR_ROW_FUNCTION double pcgrr_probe_of_row(size_t row) {
  uint64_t bits = (row + 1) * 0xD1342543DE82EF95U;
  bits = (bits ^ bits >> 29) * 0x94D049BB133111EBU;
  return (1 - 2 * (int)(bits >> 63)) * (1 + (double)(int32_t)(bits >> 32 & 0xFFFFFF) / 0x1000000);
}

PCGRR_ROW_FUNCTION bool pcgrr_is_misfit(double x, double y, double share) {
  const double off = x - y, bound = share * y;
  return !((off > -off ? off : -off) <= (bound > -bound ? bound : -bound));
}

PCGRR_ROW_FUNCTION void pcgrr_fused_column(const pcgrr_fused_pass *pass, pcgrr_folding folding,
                                           pcgrr_half half, int column, size_t begin, size_t end,
                                           double *sums) {
  /* Local copies cannot alias the stores, so they stay in registers. */
  const pcgrr_fused in = pass->columns[column];
  const pcgrr_diagonal diagonal = pass->diagonal;
  const pcgrr_lanes zero = {0};
  pcgrr_lanes dots[PCGRR_DOTS] = {zero, zero, zero, zero, zero, zero, zero};
  size_t i = begin;
  for (; i + PCGRR_LANES <= end; i += PCGRR_LANES)
    pcgrr_fused_row(&in, folding, half, diagonal, i, PCGRR_LANES, dots);
  for (; PCGRR_LANES > 1 && i < end; ++i) pcgrr_fused_row(&in, folding, half, diagonal, i, 1, dots);
  for (int k = 0; k < PCGRR_DOTS; ++k) sums[column * PCGRR_DOTS + k] += pcgrr_total(dots[k]);
}

PCGRR_ROW_FUNCTION void pcgrr_fused_half(const pcgrr_fused_pass *pass, pcgrr_half half,
                                         size_t begin, size_t end, double *sums) {
  for (int c = 0; c < pass->count; ++c) {
    /* With a constant, each loop is compiled without branches. */
    if (pass->folding == PCGRR_FOLD_NOTHING) {
      pcgrr_fused_column(pass, PCGRR_FOLD_NOTHING, half, c, begin, end, sums);
    } else if (pass->folding == PCGRR_FOLD_DIAGONAL) {
      pcgrr_fused_column(pass, PCGRR_FOLD_DIAGONAL, half, c, begin, end, sums);
    } else {
      pcgrr_fused_column(pass, PCGRR_FOLD_IDENTITY, half, c, begin, end, sums);
    }
  }
}

/* Runs a fused pass on rows [begin, end), and adds to its sums. */
PCGRR_ROW_FUNCTION void pcgrr_fused_rows(const pcgrr_fused_pass *pass, size_t begin, size_t end,
                                         double *sums) {
  pcgrr_fused_half(pass, PCGRR_BOTH_HALVES, begin, end, sums);
}

PCGRR_ROW_FUNCTION double pcgrr_read_row(const double *vector, bool weighs, pcgrr_diagonal diagonal,
                                         size_t i) {
  return weighs ? diagonal.scale * diagonal.entries[i] * vector[i] : vector[i];
}

PCGRR_ROW_FUNCTION void pcgrr_combine_rows(pcgrr_step step, pcgrr_diagonal diagonal, size_t begin,
                                           size_t end) {
  if (step.a == 0) {
    for (size_t i = begin; i < end; ++i) step.y[i] = step.b == 0 ? 0 : step.b * step.y[i];
  } else if (step.b == 0) {
    for (size_t i = begin; i < end; ++i)
      step.y[i] = step.a * pcgrr_read_row(step.x, step.weighs_x, diagonal, i);
  } else {
    for (size_t i = begin; i < end; ++i)
      step.y[i] = step.a * pcgrr_read_row(step.x, step.weighs_x, diagonal, i) + step.b * step.y[i];
  }
}

/* Runs a pass of steps on rows [begin, end), and adds to its sums, which may be NULL if it has
   none. */
PCGRR_ROW_FUNCTION void pcgrr_step_rows(const pcgrr_step_pass *pass, size_t begin, size_t end,
                                        double *sums) {
  const pcgrr_diagonal diagonal = pass->diagonal;
  for (int k = 0; k < pass->count; ++k) {
    const pcgrr_step step = pass->steps[k];
    if (step.kind == PCGRR_STEP_COMBINE) {
      pcgrr_combine_rows(step, diagonal, begin, end);
    } else if (step.kind == PCGRR_STEP_PROBE) {
      for (size_t i = begin; i < end; ++i) step.y[i] = pcgrr_probe_of_row(i);
    } else if (step.kind == PCGRR_STEP_MISFITS && sums) {
      for (size_t i = begin; i < end; ++i)
        *sums +=
            pcgrr_is_misfit(pcgrr_read_row(step.x, step.weighs_x, diagonal, i), step.y[i], step.a);
      ++sums;
    } else if (step.kind == PCGRR_STEP_SUM && sums) {
      double sum = 0;
      for (size_t i = begin; i < end; ++i) sum += step.x[i];
      *sums++ += sum;
    } else if (step.kind == PCGRR_STEP_MASK) {
      for (size_t i = begin; i < end; ++i) step.y[i] = step.x[i] == 0 ? 0 : step.y[i];
    } else if (step.kind == PCGRR_STEP_SIGNS || step.kind == PCGRR_STEP_MULTIPLY) {
      for (size_t i = begin; i < end; ++i)
        step.y[i] = step.kind == PCGRR_STEP_SIGNS ? pcgrr_sign_of_row(i) : step.x[i] * step.y[i];
    } else if (sums) {
      double dot = 0;
      for (size_t i = begin; i < end; ++i)
        dot += pcgrr_read_row(step.x, step.weighs_x, diagonal, i) *
               pcgrr_read_row(step.y, step.weighs_y, diagonal, i);
      *sums++ += dot;
    }
  }
}

#endif
