/* Packs CSR rows into slices, each in the layout that suits its pattern.
 *
 * An entry's key is its column, less its lane in the diagonal layout. A slice's indices are a list
 * that holds the keys of each row, in that row's order.
 */
#include <stdlib.h>
#include <string.h>

#include "linear/packed.h"
#include "support.h"

/* A gathered step takes about this many times as long as one with a single index. It also bounds
   the padding that a single-index layout may add. */
enum { GATHER_COST = 2 };

/* The rows of one slice, without their ghosts, and room to merge them. */
typedef struct planner {
  pcgrr_product *product;
  const int32_t *columns[SLICE_ROWS];
  int64_t lengths[SLICE_ROWS], longest;
  int32_t *scratch, *merged, *spare;
  size_t index_capacity;
} planner;

static void read_slice(planner *plan, size_t which) {
  const pcgrr_product *product = plan->product;
  const int32_t owned = (int32_t)product->sliced.rows;
  int32_t *copy = plan->scratch;
  plan->longest = 0;
  for (size_t lane = 0, row = which * SLICE_ROWS; lane < SLICE_ROWS; ++lane, ++row) {
    const bool exists = row < product->sliced.rows;
    const int64_t begin = exists ? product->row_offsets[row] : 0;
    const int64_t end = exists ? product->row_offsets[row + 1] : 0;
    int64_t length = 0;
    for (int64_t k = begin; k < end; ++k) {
      copy[length] = product->columns[k];
      length += product->columns[k] < owned;
    }
    plan->columns[lane] = copy;
    plan->lengths[lane] = length;
    plan->product->ghost_count += (size_t)(end - begin - length);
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
  const int64_t last_start = (int64_t)plan->product->sliced.rows - SLICE_ROWS;
  for (int64_t step = 0; step < steps; ++step)
    if (plan->merged[step] < 0 || plan->merged[step] > last_start) return false;
  return true;
}

static void choose_layout(planner *plan, pcgrr_slice *slice, int32_t *index) {
  int64_t best = GATHER_COST * plan->longest + 1;
  slice->layout = LAYOUT_GATHER;
  slice->steps = (int32_t)plan->longest;
  for (int layout = LAYOUT_DIAGONALS; layout < LAYOUT_GATHER && best > plan->longest; ++layout) {
    const int64_t steps = merge_rows(plan, layout == LAYOUT_DIAGONALS, best);
    if (steps >= best || (layout == LAYOUT_DIAGONALS && !stays_inside(plan, steps))) continue;
    best = steps;
    slice->layout = (pcgrr_layout)layout;
    slice->steps = (int32_t)steps;
    memcpy(index, plan->merged, (size_t)steps * sizeof *index);
  }
  for (int64_t step = 0; slice->layout == LAYOUT_GATHER && step < plan->longest; ++step)
    for (int lane = 0; lane < SLICE_ROWS; ++lane)
      *index++ = step < plan->lengths[lane] ? plan->columns[lane][step] : 0;
}

static bool reserve_indices(planner *plan, size_t count) {
  pcgrr_sliced *sliced = &plan->product->sliced;
  if (count < plan->index_capacity) return true;
  plan->index_capacity = 2 * count + 1;
  int32_t *grown = realloc(sliced->indices, plan->index_capacity * sizeof *grown);
  if (grown) sliced->indices = grown;
  return grown != NULL;
}

static bool plan_slices(pcgrr_product *product) {
  size_t longest = 0;
  for (size_t row = 0; row < product->sliced.rows; ++row) {
    const size_t length = (size_t)(product->row_offsets[row + 1] - product->row_offsets[row]);
    if (length > longest) longest = length;
  }
  const size_t rows_room = SLICE_ROWS * longest, list_room = (GATHER_COST + 1) * longest;
  planner plan = {.product = product,
                  .scratch = pcgrr_allocate(rows_room + 2 * list_room, sizeof(int32_t))};
  /* Enough for a banded matrix, so that its indices are never moved. */
  const size_t guess = (size_t)product->row_offsets[product->sliced.rows] / SLICE_ROWS;
  bool planned = plan.scratch && longest < INT32_MAX / SLICE_ROWS && reserve_indices(&plan, guess);
  if (planned) {
    plan.merged = plan.scratch + rows_room;
    plan.spare = plan.merged + list_room;
  }
  for (size_t which = 0; planned && which < product->slice_count; ++which) {
    pcgrr_slice *slice = &product->sliced.slices[which];
    read_slice(&plan, which);
    planned = reserve_indices(&plan, (size_t)(slice->first_index + SLICE_ROWS * plan.longest));
    if (planned) choose_layout(&plan, slice, product->sliced.indices + slice->first_index);
    const int64_t indices_a_step = slice->layout == LAYOUT_GATHER ? SLICE_ROWS : 1;
    slice[1].first_step = slice->first_step + slice->steps;
    slice[1].first_index = slice->first_index + slice->steps * indices_a_step;
  }
  free(plan.scratch);
  return planned;
}

pcgrr_error pcgrr_product_create(int64_t rows, const int64_t *row_offsets, const int32_t *columns,
                                 pcgrr_product **product) {
  if (!product || rows < 0 || rows > INT32_MAX || !row_offsets) return PCGRR_ERROR_ARGUMENT;
  pcgrr_product *made = *product = calloc(1, sizeof *made);
  if (!made) return PCGRR_ERROR_MEMORY;
  made->kernels = pcgrr_kernel_set(0);
  made->row_offsets = row_offsets;
  made->columns = columns;
  made->sliced.rows = (size_t)rows;
  made->slice_count = ((size_t)rows + SLICE_ROWS - 1) / SLICE_ROWS;
  made->sliced.slices = calloc(made->slice_count + 1, sizeof(pcgrr_slice));
  if (made->sliced.slices && plan_slices(made)) {
    const size_t steps = (size_t)made->sliced.slices[made->slice_count].first_step;
    made->sliced.values = pcgrr_allocate(steps + PREFETCHED_STEPS, SLICE_ROWS * sizeof(double));
    made->ghosts = pcgrr_allocate(made->ghost_count, sizeof *made->ghosts);
  }
  if (made->sliced.values && made->ghosts) return PCGRR_OK;
  pcgrr_product_destroy(made);
  *product = NULL;
  return PCGRR_ERROR_MEMORY;
}

void pcgrr_product_destroy(pcgrr_product *product) {
  if (!product) return;
  free(product->sliced.slices);
  free(product->sliced.values);
  free(product->sliced.indices);
  free(product->ghosts);
  free(product);
}

void pcgrr_product_set_values(pcgrr_product *product, const double *values) {
  const pcgrr_sliced *sliced = &product->sliced;
  const int32_t *columns = product->columns, rows = (int32_t)sliced->rows;
  pcgrr_ghost_entry *ghost = product->ghosts;
  for (int32_t row = 0; row < rows; ++row) {
    const pcgrr_slice *slice = &sliced->slices[row / SLICE_ROWS];
    const int32_t lane = row % SLICE_ROWS, *index = sliced->indices + slice->first_index;
    const int32_t offset = slice->layout == LAYOUT_DIAGONALS ? lane : 0;
    const bool keyed = slice->layout != LAYOUT_GATHER;
    double *packed = sliced->values + slice->first_step * SLICE_ROWS;
    if (lane == 0) memset(packed, 0, (size_t)slice->steps * SLICE_ROWS * sizeof *packed);
    const int64_t end = product->row_offsets[row + 1];
    for (int64_t k = product->row_offsets[row], step = 0; k < end; ++k) {
      if (columns[k] >= rows) {
        *ghost++ = (pcgrr_ghost_entry){row, columns[k] - rows, values[k]};
        continue;
      }
      while (keyed && index[step] != columns[k] - offset) ++step;
      packed[step++ * SLICE_ROWS + lane] = values[k];
    }
  }
}
