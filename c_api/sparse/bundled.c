#include "sparse/bundled.h"

#include <stdlib.h>
#include <string.h>

#include "support.h"

/* Rows are sorted by length among this many, so that a bundle's columns stay near each other. */
enum { WINDOW = 256, LENGTHS = 64 };

typedef struct extent {
  int32_t length, least, most;
} extent;

static extent measure_row(const pcgrr_rows *rows, int32_t row) {
  extent found = {0, row, row};
  const int32_t owned = (int32_t)rows->count;
  for (int64_t k = rows->offsets[row], end = rows->offsets[row + 1]; k < end; ++k) {
    const int32_t column = rows->columns[k] < owned ? rows->columns[k] : row;
    found.length += rows->columns[k] < owned;
    found.least = column < found.least ? column : found.least;
    found.most = column > found.most ? column : found.most;
  }
  return found;
}

/* A counting sort. `starts` has room for two more than the rows, and gets each group's start. */
static void sort_by_group(int32_t count, const int32_t *groups, int32_t *starts, int32_t *order) {
  memset(starts, 0, ((size_t)count + 2) * sizeof *starts);
  for (int32_t row = 0; row < count; ++row) ++starts[(groups ? groups[row] : 0) + 2];
  for (int32_t group = 1; group <= count; ++group) starts[group + 1] += starts[group];
  for (int32_t row = 0; row < count; ++row) order[starts[(groups ? groups[row] : 0) + 1]++] = row;
}

typedef struct planner {
  pcgrr_bundled *bundled;
  int64_t steps;
  size_t cut;
} planner;

static void add_bundle(planner *plan, const int32_t *rows, const extent *extents,
                       const int32_t *picks, int count) {
  pcgrr_bundle *bundle = &plan->bundled->bundles[plan->bundled->count++];
  extent all = extents[picks[0]];
  int64_t entries = 0;
  for (int lane = 0; lane < SLICE_ROWS; ++lane) {
    const int32_t pick = picks[lane < count ? lane : 0];
    bundle->rows[lane] = rows[pick];
    entries += lane < count ? extents[pick].length : 0;
    if (extents[pick].length > all.length) all.length = extents[pick].length;
    if (extents[pick].least < all.least) all.least = extents[pick].least;
    if (extents[pick].most > all.most) all.most = extents[pick].most;
  }
  const bool has_long_row = all.length > LENGTHS && (int64_t)all.length * SLICE_ROWS > 2 * entries;
  bundle->steps = has_long_row ? (int32_t)(entries / SLICE_ROWS / 4) : all.length;
  bundle->base = all.least;
  bundle->first_step = plan->steps;
  plan->steps += bundle->steps;
  plan->bundled->is_narrow &= all.most - all.least <= UINT16_MAX;
  for (int lane = 0; lane < count; ++lane)
    if (extents[picks[lane]].length > bundle->steps)
      plan->cut += (size_t)(extents[picks[lane]].length - bundle->steps);
}

static int rank_of(extent row) { return row.length < LENGTHS ? LENGTHS - 1 - row.length : 0; }

static void add_window(planner *plan, const pcgrr_rows *matrix, const int32_t *rows, int count) {
  extent extents[WINDOW];
  int32_t starts[LENGTHS + 1] = {0}, picks[WINDOW] = {0};
  for (int k = 0; k < count; ++k) ++starts[rank_of(extents[k] = measure_row(matrix, rows[k])) + 1];
  for (int rank = 1; rank < LENGTHS; ++rank) starts[rank] += starts[rank - 1];
  for (int k = 0; k < count; ++k) picks[starts[rank_of(extents[k])]++] = k;
  for (int k = 0; k < count; k += SLICE_ROWS)
    add_bundle(plan, rows, extents, picks + k, count - k < SLICE_ROWS ? count - k : SLICE_ROWS);
}

pcgrr_error pcgrr_bundled_plan(const pcgrr_rows *rows, const int32_t *groups,
                               pcgrr_bundled *bundled, size_t *cut) {
  const int32_t count = (int32_t)rows->count;
  int32_t *starts = pcgrr_allocate(2 * (size_t)count + 2, sizeof *starts);
  *bundled = (pcgrr_bundled){.is_narrow = true};
  if (!starts) return PCGRR_ERROR_MEMORY;
  int32_t *order = starts + count + 2;
  sort_by_group(count, groups, starts, order);
  size_t most = 0;
  for (int32_t group = 0; group < count; ++group)
    most += (size_t)(starts[group + 1] - starts[group] + SLICE_ROWS - 1) / SLICE_ROWS;
  bundled->bundles = pcgrr_allocate(most, sizeof *bundled->bundles);
  planner plan = {.bundled = bundled};
  for (int32_t group = 0; bundled->bundles && starts[group] < count; ++group) {
    for (int64_t k = starts[group]; k < starts[group + 1]; k += WINDOW)
      add_window(&plan, rows, order + k,
                 (int)pcgrr_smaller(WINDOW, (size_t)(starts[group + 1] - k)));
  }
  free(starts);
  const size_t places = (size_t)(plan.steps + PREFETCHED_STEPS) * SLICE_ROWS;
  bundled->indices =
      pcgrr_allocate(places, bundled->is_narrow ? sizeof(uint16_t) : sizeof(uint32_t));
  bundled->values = pcgrr_allocate(places, sizeof(double));
  *cut = plan.cut;
  if (bundled->bundles && bundled->indices && bundled->values) return PCGRR_OK;
  pcgrr_bundled_free(bundled);
  return PCGRR_ERROR_MEMORY;
}

static inline void put(const pcgrr_bundled *bundled, size_t at, int32_t index, double value) {
  if (bundled->is_narrow) {
    ((uint16_t *)bundled->indices)[at] = (uint16_t)index;
  } else {
    ((uint32_t *)bundled->indices)[at] = (uint32_t)index;
  }
  bundled->values[at] = value;
}

void pcgrr_bundled_fill(const pcgrr_rows *matrix, const pcgrr_bundled *packed, pcgrr_entry *rest) {
  const pcgrr_rows rows = *matrix;
  const pcgrr_bundled bundled = *packed;
  for (const pcgrr_bundle *bundle = bundled.bundles; bundle < bundled.bundles + bundled.count;
       ++bundle) {
    const size_t first = (size_t)bundle->first_step * SLICE_ROWS,
                 end = first + (size_t)bundle->steps * SLICE_ROWS;
    /* Padding multiplies 0 by an entry that a real term reads, which a solve has surely written. */
    int32_t harmless = 0;
    for (int lane = 0; lane < SLICE_ROWS; ++lane) {
      const int32_t row = bundle->rows[lane], base = bundle->base;
      const bool repeats = lane > 0 && row == bundle->rows[0];
      size_t at = first + (size_t)lane;
      for (int64_t k = rows.offsets[row], last = repeats ? k : rows.offsets[row + 1]; k < last;
           ++k) {
        if (rows.columns[k] >= rows.count) continue;
        if (at >= end) {
          *rest++ = (pcgrr_entry){row, rows.columns[k], rows.values[k]};
          continue;
        }
        put(&bundled, at, harmless = rows.columns[k] - base, rows.values[k]);
        at += SLICE_ROWS;
      }
      for (; at < end; at += SLICE_ROWS) put(&bundled, at, harmless, 0);
    }
  }
}

void pcgrr_bundled_free(pcgrr_bundled *bundled) {
  free(bundled->bundles);
  free(bundled->indices);
  free(bundled->values);
  *bundled = (pcgrr_bundled){0};
}
