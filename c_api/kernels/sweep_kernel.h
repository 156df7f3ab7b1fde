/* A pcgrr_sweep over slices by level. Its branches go the same way in every slice. */
#include "kernels/sorted_slice.h"

/* A level's rows lie far apart, in more streams than the hardware follows. */
enum { PREFETCHED_SLICES = 8 };

INLINE void prefetch_rows(const pcgrr_sorted_slice *slice, const double *vector) {
  UNROLLED for (int lane = 0; lane < SLICE_ROWS; ++lane) {
    __builtin_prefetch(vector + slice->rows[lane]);
  }
}

INLINE void clear_slice(double *places) { memset(places, 0, SLICE_ROWS * sizeof *places); }

/* Stores the new x and sums of LANES places, and returns that x. */
INLINE lanes sweep_lanes(const pcgrr_sweep *how, size_t place, lanes b, lanes g) {
  const lanes d = how->diagonal ? load(how->diagonal + place, LANES) : (lanes){0};
  const lanes w = how->weights ? load(how->weights + place, LANES) : (lanes){0} + 1;
  lanes x = {0};
  if (how->formula == FORMULA_SOLVE) {
    x = w * (b - (pcgrr_sweep_clears(how) ? load(how->scattered + place, LANES) : g));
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

INLINE void sweep_slices(const pcgrr_sell_sigma *triangle, const pcgrr_sweep *given, bool is_narrow,
                         pcgrr_formula formula) {
  const pcgrr_sell_sigma matrix = *triangle;
  pcgrr_sweep how = *given;
  how.formula = formula;
  const bool clears = pcgrr_sweep_clears(&how),
             reads_b = formula == FORMULA_SOLVE || formula == FORMULA_RELAX;
  const size_t places = matrix.count * SLICE_ROWS;
  const ptrdiff_t direction = how.is_backward ? -1 : 1, ahead = direction * PREFETCHED_PLACES;
  if (clears) memset(how.scattered, 0, (how.reach < places ? how.reach : places) * sizeof(double));
  for (size_t done = 0; done < matrix.count; ++done) {
    const size_t which = how.is_backward ? matrix.count - 1 - done : done,
                 place = which * SLICE_ROWS;
    const pcgrr_sorted_slice *slice = matrix.slices + which;
    if (done + PREFETCHED_SLICES < matrix.count) {
      if (reads_b) prefetch_rows(slice + direction * PREFETCHED_SLICES, how.b);
      if (how.result) prefetch_rows(slice + direction * PREFETCHED_SLICES, how.result);
    }
    if (clears && place + how.reach < places) clear_slice(how.scattered + place + how.reach);
    slice_lanes sums = {0}, own = {0};
    if (how.gathers) {
      /* Padding reads the row's own x, which must be finite. */
      if (formula == FORMULA_SOLVE) clear_slice(how.x + place);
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

INLINE void sweep_with(const pcgrr_sell_sigma *triangle, const pcgrr_sweep *how, bool is_narrow) {
  switch (how->formula) {
    case FORMULA_KEEP: sweep_slices(triangle, how, is_narrow, FORMULA_KEEP); break;
    case FORMULA_SOLVE: sweep_slices(triangle, how, is_narrow, FORMULA_SOLVE); break;
    case FORMULA_RELAX: sweep_slices(triangle, how, is_narrow, FORMULA_RELAX); break;
    case FORMULA_RETURN: sweep_slices(triangle, how, is_narrow, FORMULA_RETURN); break;
    case FORMULA_SUBSTITUTE: sweep_slices(triangle, how, is_narrow, FORMULA_SUBSTITUTE); break;
  }
}

static TARGET void sweep(const pcgrr_sell_sigma *triangle, const pcgrr_sweep *how) {
  if (triangle->is_narrow) {
    sweep_with(triangle, how, true);
  } else {
    sweep_with(triangle, how, false);
  }
}
