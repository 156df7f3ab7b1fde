/* Each slice takes the layout that suits its pattern. An entry's key is its column, less its lane
   in the diagonal layout. A slice's indices are a list that holds the keys of each row, in that
   row's order. */
#include "sparse/formats/sell.h"

#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"
#include "support.h"

/* A gathered step takes about this many times as long as one with a single index. It also bounds
   the padding that a single-index layout may add. */
enum { GATHER_COST = 2, SAMPLES = 64, REMEMBERED = 1024, STEP_BYTES = SLICE_ROWS * sizeof(double) };

/* The rows of one slice, without their ghosts, and room to merge them. */
typedef struct planner {
  const pcgrr_rows *rows;
  const int32_t *columns[SLICE_ROWS];
  int64_t lengths[SLICE_ROWS], longest;
  int32_t *scratch, *merged, *spare, *pattern, *other_pattern;
} planner;

static void read_slice(planner *plan, size_t which) {
  const pcgrr_rows *rows = plan->rows;
  int32_t *copy = plan->scratch;
  plan->longest = 0;
  for (int64_t lane = 0, row = (int64_t)which * SLICE_ROWS; lane < SLICE_ROWS; ++lane, ++row) {
    const int64_t begin = row < rows->count ? rows->offsets[row] : 0;
    const int64_t end = row < rows->count ? rows->offsets[row + 1] : 0;
    int64_t length = 0;
    for (int64_t k = begin; k < end; ++k) {
      copy[length] = rows->columns[k];
      length += rows->columns[k] < rows->count;
    }
    plan->columns[lane] = copy;
    plan->lengths[lane] = length;
    if (length > plan->longest) plan->longest = length;
    copy += length;
  }
}

static bool is_whole_list(const int32_t *list, int64_t count, const int32_t *row, int64_t length,
                          int32_t offset) {
  int32_t differences = count != length;
  for (int64_t k = 0; k < length && count == length; ++k)
    differences |= list[k] ^ (row[k] - offset);
  return differences == 0;
}

/* Leaves the list in `merged`, and returns its length; or `limit`, if it would be as long. */
static int64_t merge_rows(planner *plan, int32_t slope, int64_t limit) {
  int64_t count = 0;
  for (int32_t lane = 0; lane < SLICE_ROWS; ++lane) {
    const int32_t *list = plan->merged, *row = plan->columns[lane], offset = slope * lane;
    const int64_t length = plan->lengths[lane];
    if (is_whole_list(list, count, row, length, offset)) continue;
    int32_t *out = plan->spare;
    int64_t i = 0, k = 0, made = 0;
    while (i < count && k < length) {
      const int32_t old = list[i], key = row[k] - offset;
      out[made++] = old < key ? old : key;
      i += old <= key;
      k += key <= old;
    }
    while (i < count) out[made++] = list[i++];
    while (k < length) out[made++] = row[k++] - offset;
    if (made >= limit) return limit;
    plan->spare = plan->merged;
    plan->merged = out;
    count = made;
  }
  return count;
}

static bool stays_inside(const planner *plan, int64_t steps) {
  const int64_t last_start = plan->rows->count - SLICE_ROWS;
  for (int64_t step = 0; step < steps; ++step)
    if (plan->merged[step] < 0 || plan->merged[step] > last_start) return false;
  return true;
}

static size_t index_count(pcgrr_slice slice) {
  return (size_t)slice.steps * (slice.layout == LAYOUT_GATHER ? SLICE_ROWS : 1);
}

/* Writes the indices, for which SLICE_ROWS times the longest row is room enough. */
static pcgrr_slice choose_layout(planner *plan, size_t which, int32_t *index) {
  const int32_t first = (int32_t)which * SLICE_ROWS;
  int64_t best = GATHER_COST * plan->longest + 1;
  pcgrr_slice slice = {.steps = (uint32_t)plan->longest & 0x3FFFFFFFU, .layout = LAYOUT_GATHER};
  for (unsigned layout = LAYOUT_DIAGONALS; layout < LAYOUT_GATHER && best > plan->longest;
       ++layout) {
    const int64_t steps = merge_rows(plan, layout == LAYOUT_DIAGONALS, best);
    if (steps >= best || (layout == LAYOUT_DIAGONALS && !stays_inside(plan, steps))) continue;
    best = steps;
    slice = (pcgrr_slice){.steps = (uint32_t)steps & 0x3FFFFFFFU, .layout = layout & 3U};
    for (int64_t step = 0; step < steps; ++step) index[step] = plan->merged[step] - first;
  }
  for (int64_t step = 0; slice.layout == LAYOUT_GATHER && step < plan->longest; ++step)
    for (int lane = 0; lane < SLICE_ROWS; ++lane)
      *index++ = step < plan->lengths[lane] ? plan->columns[lane][step] - first : 0;
  return slice;
}

/* A table of hashes finds the few patterns and values of a regular grid, and costs little where
   none repeat. It holds where each was last seen, and starts as zeros. */
static uint32_t *last_seen(uint32_t table[REMEMBERED], uint64_t salt, const void *data,
                           size_t bytes) {
  const uint64_t hash = (pcgrr_kernels_in_use()->digest(bytes, data) + salt) * 0x9E3779B97F4A7C15U;
  return &table[(hash >> 32) % REMEMBERED];
}

/* Where an earlier run of the same indices starts, or else `at`. */
static size_t find_twin(uint32_t table[REMEMBERED], const int32_t *indices, size_t at,
                        size_t count) {
  const size_t bytes = count * sizeof *indices;
  uint32_t *seen = last_seen(table, 0, indices + at, bytes);
  if (*seen + count <= at && memcmp(indices + *seen, indices + at, bytes) == 0) return *seen;
  return *seen = (uint32_t)at;
}

static int64_t first_entry(const pcgrr_rows *rows, size_t which) {
  return rows->offsets[pcgrr_smaller(which * SLICE_ROWS, (size_t)rows->count)];
}

/* Writes a whole slice's offsets and columns as seen from its first row, and returns the bytes. */
static size_t read_pattern(const pcgrr_rows *rows, size_t which, int32_t *restrict pattern) {
  const int32_t first = (int32_t)which * SLICE_ROWS, owned = (int32_t)rows->count;
  const int64_t *offsets = rows->offsets + first, count = offsets[SLICE_ROWS] - offsets[0];
  const int32_t *restrict columns = rows->columns + offsets[0];
  for (int lane = 0; lane < SLICE_ROWS; ++lane)
    pattern[lane] = (int32_t)(offsets[lane + 1] - offsets[0]);
  for (int64_t k = 0; k < count; ++k)
    pattern[SLICE_ROWS + k] = columns[k] < owned ? columns[k] - first : INT32_MIN;
  return (size_t)(SLICE_ROWS + count) * sizeof *pattern;
}

/* An earlier slice whose layout and indices serve this one, or else this one. */
static size_t find_model(const planner *plan, const pcgrr_sell *sell, uint32_t table[REMEMBERED],
                         size_t which) {
  if ((which + 1) * SLICE_ROWS > sell->rows) return which;
  const size_t bytes = read_pattern(plan->rows, which, plan->pattern);
  uint32_t *seen = last_seen(table, 0, plan->pattern, bytes);
  const size_t earlier = *seen;
  *seen = (uint32_t)which;
  if (earlier == which || read_pattern(plan->rows, earlier, plan->other_pattern) != bytes ||
      memcmp(plan->pattern, plan->other_pattern, bytes) != 0)
    return which;
  const pcgrr_slice slice = sell->slices[earlier];
  const int32_t *indices = sell->indices + slice.first_index;
  const int32_t last_start = (int32_t)(sell->rows - (which + 1) * SLICE_ROWS);
  int32_t leaves_x = 0;
  for (size_t step = 0, steps = slice.steps; step < steps; ++step)
    leaves_x |= indices[step] > last_start;
  return leaves_x && slice.layout == LAYOUT_DIAGONALS ? which : sell->models[earlier];
}

static bool has_structure(planner *plan, const pcgrr_sell *sell) {
  const size_t samples = pcgrr_smaller(SAMPLES, sell->count);
  size_t gathered = 0;
  for (size_t k = 0; k < samples; ++k) {
    const size_t which = (2 * k + 1) * sell->count / (2 * samples);
    read_slice(plan, which);
    const pcgrr_layout layout = (pcgrr_layout)choose_layout(plan, which, sell->indices).layout;
    gathered += layout == LAYOUT_GATHER;
  }
  return 2 * gathered < samples;
}

/* The steps of all slices, or SIZE_MAX if they take more than `room` bytes. */
static size_t plan_slices(planner *plan, const pcgrr_sell *sell, size_t room) {
  uint32_t patterns[REMEMBERED] = {0}, lists[REMEMBERED] = {0};
  size_t steps = 0, indices = 0;
  for (size_t which = 0; which < sell->count; ++which) {
    pcgrr_slice *slice = &sell->slices[which];
    const size_t model = sell->models[which] = (uint32_t)find_model(plan, sell, patterns, which);
    if (model != which) {
      *slice = sell->slices[model];
    } else {
      read_slice(plan, which);
      *slice = choose_layout(plan, which, sell->indices + indices);
      slice->first_index = (uint32_t)find_twin(lists, sell->indices, indices, index_count(*slice));
      if (slice->first_index == indices) indices += index_count(*slice);
    }
    steps += slice->steps;
    if (steps * STEP_BYTES + indices * sizeof(int32_t) > room) return SIZE_MAX;
  }
  return steps;
}

pcgrr_error pcgrr_sell_plan(const pcgrr_rows *rows, pcgrr_sell *sell) {
  size_t longest = 0;
  for (int64_t row = 0; row < rows->count; ++row)
    if ((size_t)(rows->offsets[row + 1] - rows->offsets[row]) > longest)
      longest = (size_t)(rows->offsets[row + 1] - rows->offsets[row]);
  /* Half as much again as CSR takes. */
  const size_t room = (size_t)pcgrr_entry_count(rows) * 18, most_steps = room / STEP_BYTES;
  const size_t rows_room = SLICE_ROWS * (longest + 1), list_room = (GATHER_COST + 1) * longest;
  *sell = (pcgrr_sell){0};
  if (rows->extra_columns != 0 || most_steps + longest >= INT32_MAX / SLICE_ROWS) return PCGRR_OK;
  /* Only the pages that are written count, so both arrays can have room for the worst. */
  *sell = (pcgrr_sell){.rows = (size_t)rows->count,
                       .count = ((size_t)rows->count + SLICE_ROWS - 1) / SLICE_ROWS};
  sell->slices = malloc((sell->count + 1) * sizeof *sell->slices);
  sell->models = malloc((sell->count + 1) * sizeof *sell->models);
  sell->indices = malloc((most_steps + longest + 1) * SLICE_ROWS * sizeof(int32_t));
  planner plan = {.rows = rows,
                  .scratch = pcgrr_allocate(3 * rows_room + 2 * list_room, sizeof(int32_t))};
  bool allocated = sell->slices && sell->models && sell->indices && plan.scratch;
  if (allocated) {
    plan.merged = plan.scratch + rows_room;
    plan.spare = plan.merged + list_room;
    plan.pattern = plan.spare + list_room;
    plan.other_pattern = plan.pattern + rows_room;
    const size_t steps = has_structure(&plan, sell) ? plan_slices(&plan, sell, room) : SIZE_MAX;
    if (steps <= most_steps)
      sell->values = pcgrr_allocate(steps + PREFETCHED_STEPS, SLICE_ROWS * sizeof(double));
    allocated = sell->values || steps > most_steps;
  }
  free(plan.scratch);
  if (!sell->values) pcgrr_sell_free(sell);
  return allocated ? PCGRR_OK : PCGRR_ERROR_MEMORY;
}

void pcgrr_sell_free(pcgrr_sell *sell) {
  free(sell->slices);
  free(sell->models);
  free(sell->values);
  free(sell->indices);
  *sell = (pcgrr_sell){0};
}

static void fill_slice(const pcgrr_rows *rows, int64_t first, pcgrr_slice slice,
                       const int32_t *index, double *packed) {
  const bool keyed = slice.layout != LAYOUT_GATHER;
  memset(packed, 0, (size_t)slice.steps * SLICE_ROWS * sizeof *packed);
  for (int64_t row = first; row < first + SLICE_ROWS && row < rows->count; ++row) {
    const int64_t origin = slice.layout == LAYOUT_DIAGONALS ? row : first,
                  end = rows->offsets[row + 1];
    for (int64_t k = rows->offsets[row], step = 0; k < end; ++k) {
      if (rows->columns[k] >= rows->count) continue;
      while (keyed && index[step] != rows->columns[k] - origin) ++step;
      packed[step++ * SLICE_ROWS + row - first] = rows->values[k];
    }
  }
}

void pcgrr_sell_fill(const pcgrr_rows *rows, const pcgrr_sell *sell) {
  uint32_t table[REMEMBERED] = {0};
  size_t steps = 0;
  for (size_t which = 0; which < sell->count; ++which) {
    pcgrr_slice *slice = &sell->slices[which];
    const double *values = rows->values + first_entry(rows, which);
    const size_t bytes =
        (size_t)(first_entry(rows, which + 1) - first_entry(rows, which)) * sizeof *values;
    uint32_t *seen = last_seen(table, sell->models[which], values, bytes);
    if (*seen < which && sell->models[*seen] == sell->models[which] &&
        memcmp(rows->values + first_entry(rows, *seen), values, bytes) == 0) {
      slice->first_step = sell->slices[*seen].first_step;
    } else {
      fill_slice(rows, (int64_t)which * SLICE_ROWS, *slice, sell->indices + slice->first_index,
                 sell->values + steps * SLICE_ROWS);
      slice->first_step = (uint32_t)steps;
      steps += slice->steps;
    }
    *seen = (uint32_t)which;
  }
}
