/* A pcgrr_sweep over slices by level. */
#include "kernels/sorted_slice.h"

/* A level's rows lie far apart, in more streams than the hardware follows. Short vectors are in
 * cache anyway. */
enum { PREFETCHED_SLICES = 8, CACHED_PLACES = 65536 };

INLINE void prefetch_rows(const pcgrr_sorted_slice *slice, const double *vector) {
  UNROLLED for (int lane = 0; lane < SLICE_ROWS; ++lane) {
    __builtin_prefetch(vector + slice->rows[lane]);
  }
}

INLINE void clear_slice(double *places) { memset(places, 0, SLICE_ROWS * sizeof *places); }

/* Stores the new x and sums of LANES places, and returns that x. */
INLINE lanes sweep_lanes(const pcgrr_sweep *how, size_t place, lanes b, lanes g) {
  const bool reads_w = how->formula == FORMULA_RELAX || how->formula == FORMULA_RETURN ||
                       (how->formula == FORMULA_SOLVE && how->weights);
  const bool reads_d = how->formula != FORMULA_SOLVE || how->summing > SUMS_SET;
  const lanes w = reads_w ? load(how->weights + place, LANES) : (lanes){0} + 1;
  const lanes d = reads_d ? load(how->diagonal + place, LANES) : (lanes){0};
  lanes x = {0};
  if (how->formula == FORMULA_SOLVE) {
    x = w * (b - (pcgrr_sweep_clears(how) ? load(how->scattered + place, LANES) : g));
  } else if (how->formula == FORMULA_SCALE) {
    x = d * b - g;
  } else {
    x = load(how->x + place, LANES);
    if (how->formula == FORMULA_RELAX) x += w * (b - load(how->sums + place, LANES) - d * x - g);
    if (how->formula == FORMULA_RETURN) x = (2 - w * d) * x - w * g;
    if (how->formula == FORMULA_SUBSTITUTE) x = d * x - g;
  }
  if (how->formula != FORMULA_KEEP) store(how->x + place, x, LANES);
  if (how->summing == SUMS_STAY) return x;
  if (how->summing != SUMS_SET) g += d * x;
  if (how->summing == SUMS_ADD) g += load(how->sums + place, LANES);
  store(how->sums + place, g, LANES);
  return x;
}

INLINE void sweep_slices(const pcgrr_sell_sigma *triangle, const pcgrr_sweep how, bool is_narrow) {
  const pcgrr_sell_sigma matrix = *triangle;
  const bool clears = pcgrr_sweep_clears(&how),
             starts_x = how.formula == FORMULA_SOLVE || how.formula == FORMULA_SCALE,
             reads_b = starts_x || how.formula == FORMULA_RELAX;
  const size_t places = matrix.count * SLICE_ROWS;
  const ptrdiff_t direction = how.is_backward ? -1 : 1, ahead = direction * PREFETCHED_PLACES;
  if (clears) memset(how.scattered, 0, (how.reach < places ? how.reach : places) * sizeof(double));
  for (size_t done = 0; done < matrix.count; ++done) {
    const size_t which = how.is_backward ? matrix.count - 1 - done : done,
                 place = which * SLICE_ROWS;
    const pcgrr_sorted_slice *slice = matrix.slices + which;
    if (places > CACHED_PLACES && done + PREFETCHED_SLICES < matrix.count) {
      if (reads_b) prefetch_rows(slice + direction * PREFETCHED_SLICES, how.b);
      if (how.result) prefetch_rows(slice + direction * PREFETCHED_SLICES, how.result);
    }
    if (clears && place + how.reach < places) clear_slice(how.scattered + place + how.reach);
    slice_lanes sums = {0}, own = {0};
    if (how.gathers) {
      /* Padding reads the row's own x, which must be finite. */
      if (starts_x) clear_slice(how.x + place);
      walk_slice(&matrix, slice, is_narrow, ahead, 1, (const double *[]){how.x}, &sums, false, own,
                 NULL);
    }
    if (reads_b) own = gather_rows(slice, how.b);
    UNROLLED for (size_t part = 0; part < PARTS; ++part) {
      own.parts[part] = sweep_lanes(&how, place + part * LANES, own.parts[part], sums.parts[part]);
    }
    if (how.result) store_rows(slice, own, how.result);
    if (how.scattered)
      walk_slice(&matrix, slice, is_narrow, ahead, 0, NULL, NULL, true, own, how.scattered);
  }
}

/* With AddressSanitizer, so many copies of one loop take most of the library's time to compile. */
#ifdef __SANITIZE_ADDRESS__
enum { HAS_SPECIAL_LOOPS = false };
#else
enum { HAS_SPECIAL_LOOPS = true };
#endif

/* Runs a loop without branches on these settings, if the sweep has them. */
INLINE bool sweep_as(const pcgrr_sell_sigma *triangle, const pcgrr_sweep *how, bool is_backward,
                     bool gathers, pcgrr_formula formula, pcgrr_summing summing, bool scatters) {
  if (!HAS_SPECIAL_LOOPS || how->is_backward != is_backward || how->gathers != gathers ||
      how->formula != formula || how->summing != summing || (how->scattered != NULL) != scatters)
    return false;
  sweep_slices(triangle,
               (pcgrr_sweep){is_backward, gathers, formula, summing,
                             scatters ? how->scattered : NULL, how->reach, how->weights,
                             how->diagonal, how->b, how->x, how->sums, how->result},
               true);
  return true;
}

/* The sweeps that most solves spend their time in have loops of their own. */
static TARGET void sweep(const pcgrr_sell_sigma *triangle, const pcgrr_sweep *how) {
  if (!triangle->is_narrow) {
    sweep_slices(triangle, *how, false);
  } else if (!sweep_as(triangle, how, false, false, FORMULA_SOLVE, SUMS_STAY, true) &&
             !sweep_as(triangle, how, false, true, FORMULA_SOLVE, SUMS_STAY, false) &&
             !sweep_as(triangle, how, true, true, FORMULA_SUBSTITUTE, SUMS_STAY, false) &&
             !sweep_as(triangle, how, true, true, FORMULA_SCALE, SUMS_STAY, false) &&
             !sweep_as(triangle, how, true, true, FORMULA_RETURN, SUMS_START, true) &&
             !sweep_as(triangle, how, true, true, FORMULA_RETURN, SUMS_SET, false) &&
             !sweep_as(triangle, how, false, true, FORMULA_RELAX, SUMS_STAY, true) &&
             !sweep_as(triangle, how, false, true, FORMULA_RELAX, SUMS_SET, false) &&
             !sweep_as(triangle, how, true, true, FORMULA_RELAX, SUMS_START, true) &&
             !sweep_as(triangle, how, true, true, FORMULA_RELAX, SUMS_SET, false) &&
             !sweep_as(triangle, how, false, true, FORMULA_KEEP, SUMS_ADD, false)) {
    sweep_slices(triangle, *how, true);
  }
}
