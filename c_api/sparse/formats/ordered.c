#include "sparse/formats/ordered.h"

#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"
#include "sparse/formats/levels.h"
#include "sparse/formats/sell_sigma.h"
#include "support.h"

/* Slices by level may hold this many values for each entry and row: with 16-bit indices, 1.5 times
   what CSR takes. */
static const double MOST_FILL = 1.75;

static void free_triangle(pcgrr_ordered_triangle *triangle) {
  pcgrr_sell_sigma_free(&triangle->by_level);
  free(triangle->offsets);
  free(triangle->columns);
  free(triangle->values);
}

void pcgrr_ordered_free(pcgrr_ordered *copy) {
  free_triangle(&copy->lower);
  free_triangle(&copy->upper);
  free(copy->place_of);
  *copy = (pcgrr_ordered){0};
}

static int32_t length_of(const pcgrr_split *split, bool is_upper, int32_t row) {
  const pcgrr_span span = pcgrr_span_of(split, is_upper, row);
  return (int32_t)(span.end - span.begin);
}

static void add_slice(const pcgrr_split *split, bool is_upper, const int32_t rows[SLICE_ROWS],
                      pcgrr_sell_sigma *triangle) {
  pcgrr_sorted_slice slice = {.first_step =
                                  (int64_t)(pcgrr_sell_sigma_places(triangle) / SLICE_ROWS)};
  for (int lane = 0; lane < SLICE_ROWS; ++lane) {
    const int32_t length = length_of(split, is_upper, slice.rows[lane] = rows[lane]);
    slice.steps = length > slice.steps ? length : slice.steps;
  }
  triangle->slices[triangle->count++] = slice;
}

static void add_level(const pcgrr_split *lower, const pcgrr_split *upper, const int32_t *rows,
                      int count, pcgrr_ordered *copy) {
  int32_t lengths[LEVEL_ROWS] = {0}, picks[LEVEL_ROWS];
  for (int k = 0; k < count; ++k) lengths[k] = length_of(upper ? upper : lower, upper, rows[k]);
  pcgrr_sort_by_length(count, lengths, picks);
  for (int first = 0; first < count; first += SLICE_ROWS, copy->places += SLICE_ROWS) {
    int32_t taken[SLICE_ROWS];
    for (int lane = SLICE_ROWS - 1; lane >= 0; --lane) {
      taken[lane] = rows[picks[first + lane < count ? first + lane : first]];
      copy->place_of[taken[lane]] = (int32_t)copy->places + lane;
    }
    if (upper) add_slice(upper, true, taken, &copy->upper.by_level);
    if (lower) add_slice(lower, false, taken, &copy->lower.by_level);
  }
}

/* `place_of` holds the rows' levels, and gets their places. */
static bool plan_slices(const pcgrr_split *lower, const pcgrr_split *upper, size_t levels,
                        pcgrr_ordered *copy) {
  int32_t *starts = calloc(levels + 2, sizeof *starts),
          *order = pcgrr_allocate(copy->rows, sizeof *order);
  const size_t most = copy->rows / SLICE_ROWS + levels;
  if (upper) copy->upper.by_level.slices = pcgrr_allocate(most, sizeof(pcgrr_sorted_slice));
  if (lower) copy->lower.by_level.slices = pcgrr_allocate(most, sizeof(pcgrr_sorted_slice));
  const bool has_memory = starts && order && (!upper || copy->upper.by_level.slices) &&
                          (!lower || copy->lower.by_level.slices);
  if (has_memory) {
    for (size_t row = 0; row < copy->rows; ++row) ++starts[copy->place_of[row] + 2];
    for (size_t level = 1; level <= levels; ++level) starts[level + 1] += starts[level];
    for (size_t row = 0; row < copy->rows; ++row)
      order[starts[copy->place_of[row] + 1]++] = (int32_t)row;
    for (size_t level = 0; level < levels; ++level)
      add_level(lower, upper, order + starts[level], starts[level + 1] - starts[level], copy);
  }
  free(starts);
  free(order);
  return has_memory;
}

/* False if the levels are too narrow, or memory ran out. */
static bool plan_by_level(const pcgrr_split *lower, const pcgrr_split *upper, pcgrr_ordered *copy) {
  if (copy->rows > INT32_MAX / 3) return false;
  copy->place_of = pcgrr_allocate(copy->rows, sizeof *copy->place_of);
  const int64_t levels = copy->place_of ? pcgrr_find_levels(lower, upper, copy->place_of) : -1;
  if (levels < 1 || (size_t)levels * (SLICE_ROWS - 2) > copy->rows ||
      !plan_slices(lower, upper, (size_t)levels, copy))
    return false;
  const size_t held = pcgrr_sell_sigma_places(&copy->upper.by_level) +
                      pcgrr_sell_sigma_places(&copy->lower.by_level) + copy->places;
  const size_t needed =
      (upper ? upper->upper_entries : 0) + (lower ? lower->lower_entries : 0) + copy->rows;
  copy->upper.by_level.is_narrow = copy->lower.by_level.is_narrow = true;
  return (double)held <= MOST_FILL * (double)needed &&
         (!upper || pcgrr_sell_sigma_allocate(&copy->upper.by_level)) &&
         (!lower || pcgrr_sell_sigma_allocate(&copy->lower.by_level));
}

/* Returns the largest index, as an unsigned number. It stops early if that is too wide. Padding
   refers to the row's own place. */
static uint32_t fill_slices(const pcgrr_split *split, bool is_upper, const int32_t *place_of,
                            const pcgrr_sell_sigma *triangle) {
  enum { PREFETCHED_SLICES = 4 };
  const pcgrr_sell_sigma to = *triangle;
  const pcgrr_rows rows = split->rows;
  uint32_t largest = 0;
  for (size_t which = 0; which < to.count && !(to.is_narrow && largest > UINT16_MAX); ++which) {
    pcgrr_sorted_slice *slice = &to.slices[which];
    const int32_t place = (int32_t)which * SLICE_ROWS, lowest = place + SLICE_ROWS - 1 - UINT16_MAX;
    const int32_t base = slice->base = is_upper ? place : to.is_narrow && lowest > 0 ? lowest : 0;
    const size_t first = (size_t)slice->first_step * SLICE_ROWS,
                 end = first + (size_t)slice->steps * SLICE_ROWS;
    for (int lane = 0; lane < SLICE_ROWS; ++lane) {
      if (which + PREFETCHED_SLICES < to.count) {
        const int64_t later =
            pcgrr_span_of(split, is_upper, slice[PREFETCHED_SLICES].rows[lane]).begin;
        __builtin_prefetch(rows.columns + later);
        __builtin_prefetch(rows.values + later);
      }
      pcgrr_span span = pcgrr_span_of(split, is_upper, slice->rows[lane]);
      if (lane > 0 && slice->rows[lane] == slice->rows[0]) span.end = span.begin;
      size_t at = first + (size_t)lane;
      for (int64_t k = span.begin; k < span.end; ++k, at += SLICE_ROWS) {
        const int32_t index = place_of[rows.columns[k]] - base;
        largest = (uint32_t)index > largest ? (uint32_t)index : largest;
        pcgrr_sell_sigma_put(&to, at, index, rows.values[k]);
      }
      for (; at < end; at += SLICE_ROWS) pcgrr_sell_sigma_put(&to, at, place + lane - base, 0);
    }
  }
  return largest;
}

static bool fill_by_level(const pcgrr_split *split, bool is_upper, pcgrr_ordered *copy) {
  pcgrr_sell_sigma *triangle = &(is_upper ? &copy->upper : &copy->lower)->by_level;
  uint32_t largest = fill_slices(split, is_upper, copy->place_of, triangle);
  if (triangle->is_narrow && largest > UINT16_MAX) {
    triangle->is_narrow = false;
    if (!pcgrr_sell_sigma_allocate(triangle)) return false;
    largest = fill_slices(split, is_upper, copy->place_of, triangle);
  }
  if (is_upper) copy->reach = pcgrr_whole_slices((size_t)largest + 1);
  return true;
}

static bool fill_by_rows(const pcgrr_split *split, bool is_upper, pcgrr_ordered *copy) {
  pcgrr_ordered_triangle *to = is_upper ? &copy->upper : &copy->lower;
  if (!to->offsets) {
    const size_t entries = is_upper ? split->upper_entries : split->lower_entries;
    to->offsets = pcgrr_allocate(copy->rows + 1, sizeof *to->offsets);
    to->columns = pcgrr_allocate(entries, sizeof *to->columns);
    to->values = pcgrr_allocate(entries, sizeof *to->values);
    if (!to->offsets || !to->columns || !to->values) return false;
  }
  int64_t at = to->offsets[0] = 0;
  for (int64_t row = 0; row < split->rows.count; to->offsets[++row] = at) {
    const pcgrr_span span = pcgrr_span_of(split, is_upper, row);
    for (int64_t k = span.begin; k < span.end; ++k, ++at) {
      to->columns[at] = split->rows.columns[k];
      to->values[at] = split->rows.values[k];
    }
  }
  return true;
}

bool pcgrr_ordered_make(const pcgrr_split *lower, const pcgrr_split *upper, bool must_go_by_level,
                        pcgrr_ordered *copy) {
  const size_t rows = (size_t)(upper ? upper : lower)->rows.count;
  bool is_by_level = copy->place_of;
  if (!is_by_level && !copy->upper.offsets) {
    *copy = (pcgrr_ordered){.rows = rows, .is_mirrored = !lower};
    is_by_level = plan_by_level(lower, upper, copy);
    if (!is_by_level) {
      pcgrr_ordered_free(copy);
      if (must_go_by_level) return false;
      *copy = (pcgrr_ordered){.rows = rows, .places = rows, .is_mirrored = !lower};
    }
  }
  bool (*const fill)(const pcgrr_split *, bool, pcgrr_ordered *) =
      is_by_level ? fill_by_level : fill_by_rows;
  if ((!upper || fill(upper, true, copy)) && (!lower || fill(lower, false, copy))) return true;
  pcgrr_ordered_free(copy);
  return false;
}

void pcgrr_ordered_load(const pcgrr_ordered *copy, double scale, const double *by_row,
                        double *by_place) {
  const pcgrr_sell_sigma *triangle = &copy->upper.by_level;
  for (size_t row = 0; !copy->place_of && row < copy->rows; ++row)
    by_place[row] = scale * by_row[row];
  for (size_t which = 0; which < triangle->count; ++which)
    for (int lane = 0; lane < SLICE_ROWS; ++lane)
      *by_place++ = scale * by_row[triangle->slices[which].rows[lane]];
}

void pcgrr_ordered_unload(const pcgrr_ordered *copy, const double *by_place, size_t first, size_t n,
                          double *by_row) {
  for (size_t k = 0; k < n; ++k) by_row[k] = by_place[pcgrr_place_of(copy, first + k)];
}

/* From the far end of the row, so that only the last terms wait for the row before. */
static double row_times(const pcgrr_ordered_triangle *triangle, size_t row, bool is_upper,
                        const double *x) {
  const int64_t step = is_upper ? -1 : 1,
                count = triangle->offsets[row + 1] - triangle->offsets[row];
  return pcgrr_terms_times(triangle->columns, triangle->values,
                           is_upper ? triangle->offsets[row + 1] - 1 : triangle->offsets[row],
                           count, step, x);
}

static void sweep_rows(const pcgrr_ordered_triangle *given, size_t rows, bool is_upper,
                       const pcgrr_sweep how) {
  const pcgrr_ordered_triangle triangle = *given;
  const bool clears = pcgrr_sweep_clears(&how);
  if (clears) memset(how.scattered, 0, rows * sizeof(double));
  for (size_t done = 0; done < rows; ++done) {
    const size_t row = how.is_backward ? rows - 1 - done : done;
    const double g = !how.gathers ? 0
                     : is_upper   ? row_times(&triangle, row, true, how.x)
                                  : row_times(&triangle, row, false, how.x);
    const double d = how.diagonal ? how.diagonal[row] : 0, w = how.weights ? how.weights[row] : 1;
    double x = how.formula == FORMULA_SOLVE ? 0 : how.x[row];
    switch (how.formula) {
      case FORMULA_KEEP: break;
      case FORMULA_SOLVE: x = w * (how.b[row] - (clears ? how.scattered[row] : g)); break;
      case FORMULA_RELAX: x += w * (how.b[row] - how.sums[row] - d * x - g); break;
      case FORMULA_RETURN: x = (2 - w * d) * x - w * g; break;
      case FORMULA_SUBSTITUTE: x = d * x - g; break;
      case FORMULA_SCALE: x = d * how.b[row] - g; break;
    }
    how.x[row] = x;
    if (how.result) how.result[row] = x;
    if (how.summing != SUMS_STAY)
      how.sums[row] =
          g + (how.summing != SUMS_SET ? d * x : 0) + (how.summing == SUMS_ADD ? how.sums[row] : 0);
    for (int64_t k = triangle.offsets[row], end = triangle.offsets[row + 1];
         how.scattered && k < end; ++k)
      how.scattered[triangle.columns[k]] += triangle.values[k] * x;
  }
}

void pcgrr_ordered_sweep(const pcgrr_ordered *copy, bool is_upper, pcgrr_sweep sweep) {
  const pcgrr_ordered_triangle *triangle = is_upper ? &copy->upper : &copy->lower;
  sweep.reach = copy->reach;
  if (copy->place_of) {
    pcgrr_kernels_in_use()->sweep(&triangle->by_level, &sweep);
  } else {
    sweep_rows(triangle, copy->rows, is_upper, sweep);
  }
}
