/* Packs CSR rows into slices, each in the layout that suits its pattern, and multiplies by them. */
#include "pcgrr/product.h"

#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"
#include "support.h"

enum {
  /* A gathered step takes about this many times as long as one with a single index. It also bounds
     the padding that a single-index layout may add. */
  GATHER_COST = 2,
  /* Work between two polls: 256 KiB of values, which further vectors then find in cache. */
  STEPS_BETWEEN_POLLS = 4096
};

typedef struct ghost_entry {
  int32_t row, ghost;
  double value;
} ghost_entry;

struct pcgrr_product {
  const pcgrr_kernels *kernels;
  const int64_t *row_offsets;
  const int32_t *columns;
  pcgrr_sliced sliced; /* with one more slice, which holds the totals */
  size_t slice_count;
  ghost_entry *ghosts;
  size_t ghost_count;
};

/* Walks the rows of a slice side by side, passing over the ghosts. */
typedef struct walk {
  const pcgrr_product *product;
  int64_t at[SLICE_ROWS], end[SLICE_ROWS];
  int64_t column[SLICE_ROWS]; /* at `at`, or FINISHED */
} walk;

#define FINISHED (INT64_MAX / 2)

static inline void settle(walk *rows, int lane) {
  const int32_t *columns = rows->product->columns;
  const int64_t owned = (int64_t)rows->product->sliced.rows;
  while (rows->at[lane] < rows->end[lane] && columns[rows->at[lane]] >= owned) ++rows->at[lane];
  rows->column[lane] = rows->at[lane] < rows->end[lane] ? columns[rows->at[lane]] : FINISHED;
}

static walk start_walk(const pcgrr_product *product, size_t slice) {
  walk rows = {.product = product};
  for (int lane = 0; lane < SLICE_ROWS; ++lane) {
    const size_t row = slice * SLICE_ROWS + (size_t)lane;
    if (row < product->sliced.rows) {
      rows.at[lane] = product->row_offsets[row];
      rows.end[lane] = product->row_offsets[row + 1];
    }
    settle(&rows, lane);
  }
  return rows;
}

/* Takes the next step of a layout, and gives its index. `taken` gets each row's entry, or -1. */
static inline bool take_step(walk *rows, pcgrr_layout layout, int64_t *index,
                             int64_t taken[SLICE_ROWS]) {
  const int64_t slope = layout == LAYOUT_DIAGONALS;
  int64_t least = FINISHED;
  for (int lane = 0; lane < SLICE_ROWS; ++lane) {
    const int64_t key = rows->column[lane] - slope * lane;
    least = key < least ? key : least;
  }
  if (least > INT32_MAX) return false;
  for (int lane = 0; lane < SLICE_ROWS; ++lane) {
    const bool takes = layout == LAYOUT_GATHER ? rows->column[lane] != FINISHED
                                               : rows->column[lane] - slope * lane == least;
    taken[lane] = takes ? rows->at[lane]++ : -1;
    if (takes) settle(rows, lane);
  }
  *index = least;
  return true;
}

/* The steps that a layout needs, or `limit` if it needs that many or would read outside x. */
static int64_t count_steps(walk rows, pcgrr_layout layout, int64_t limit) {
  const int64_t last_start = (int64_t)rows.product->sliced.rows - SLICE_ROWS;
  int64_t steps = 0, index = 0, taken[SLICE_ROWS];
  for (; steps < limit && take_step(&rows, layout, &index, taken); ++steps)
    if (layout == LAYOUT_DIAGONALS && (index < 0 || index > last_start)) return limit;
  return steps;
}

static int64_t longest_row(const walk *rows) {
  const int64_t owned = (int64_t)rows->product->sliced.rows;
  int64_t longest = 0;
  for (int lane = 0; lane < SLICE_ROWS; ++lane) {
    int64_t length = 0;
    for (int64_t k = rows->at[lane]; k < rows->end[lane]; ++k)
      length += rows->product->columns[k] < owned;
    longest = length > longest ? length : longest;
  }
  return longest;
}

static void choose_layout(const pcgrr_product *product, size_t which, pcgrr_slice *slice) {
  const walk rows = start_walk(product, which);
  const int64_t fewest = longest_row(&rows);
  int64_t best = GATHER_COST * fewest + 1;
  slice->layout = LAYOUT_GATHER;
  slice->steps = (int32_t)fewest;
  for (int layout = LAYOUT_DIAGONALS; layout < LAYOUT_GATHER && best > fewest; ++layout) {
    const int64_t steps = count_steps(rows, (pcgrr_layout)layout, best);
    if (steps >= best) continue;
    best = steps;
    slice->layout = (pcgrr_layout)layout;
    slice->steps = (int32_t)steps;
  }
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
  for (int64_t k = 0; k < row_offsets[rows]; ++k) made->ghost_count += columns[k] >= rows;

  pcgrr_slice *slices = made->sliced.slices = calloc(made->slice_count + 1, sizeof *slices);
  if (slices) {
    for (size_t which = 0; which < made->slice_count; ++which) {
      pcgrr_slice *slice = &slices[which];
      choose_layout(made, which, slice);
      const int64_t indices_a_step = slice->layout == LAYOUT_GATHER ? SLICE_ROWS : 1;
      slice[1].first_step = slice->first_step + slice->steps;
      slice[1].first_index = slice->first_index + slice->steps * indices_a_step;
    }
    const pcgrr_slice *totals = &slices[made->slice_count];
    made->sliced.values = pcgrr_allocate((size_t)totals->first_step, SLICE_ROWS * sizeof(double));
    made->sliced.indices = pcgrr_allocate((size_t)totals->first_index, sizeof(int32_t));
    made->ghosts = pcgrr_allocate(made->ghost_count, sizeof *made->ghosts);
  }
  if (made->sliced.values && made->sliced.indices && made->ghosts) return PCGRR_OK;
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

static void fill_slice(pcgrr_product *product, size_t which, const double *values) {
  const pcgrr_slice *slice = &product->sliced.slices[which];
  double *value = product->sliced.values + slice->first_step * SLICE_ROWS;
  int32_t *index = product->sliced.indices + slice->first_index;
  walk rows = start_walk(product, which);
  int64_t first = 0, taken[SLICE_ROWS];
  while (take_step(&rows, slice->layout, &first, taken)) {
    for (int lane = 0; lane < SLICE_ROWS; ++lane)
      *value++ = taken[lane] < 0 ? 0 : values[taken[lane]];
    if (slice->layout != LAYOUT_GATHER) {
      *index++ = (int32_t)first;
      continue;
    }
    for (int lane = 0; lane < SLICE_ROWS; ++lane)
      *index++ = taken[lane] < 0 ? (int32_t)first : product->columns[taken[lane]];
  }
}

void pcgrr_product_set_values(pcgrr_product *product, const double *values) {
  for (size_t which = 0; which < product->slice_count; ++which) fill_slice(product, which, values);
  const int32_t rows = (int32_t)product->sliced.rows;
  ghost_entry *next = product->ghosts;
  for (int32_t row = 0; row < rows && next < product->ghosts + product->ghost_count; ++row)
    for (int64_t k = product->row_offsets[row]; k < product->row_offsets[row + 1]; ++k)
      if (product->columns[k] >= rows)
        *next++ = (ghost_entry){row, product->columns[k] - rows, values[k]};
}

typedef struct sweep {
  const pcgrr_product *product;
  const pcgrr_backend *backend;
  int chunks, count;
  const double *const *x;
  double *const *y;
  int poll_error;
} sweep;

/* The first slice in [low, high] that starts at or after a step. */
static size_t slice_at(const pcgrr_slice *slices, size_t low, size_t high, int64_t step) {
  while (low < high) {
    const size_t middle = low + (high - low) / 2;
    if (slices[middle].first_step < step) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/* Chunks get equal work, not equal rows. */
static size_t chunk_start(const sweep *job, int chunk) {
  const size_t count = job->product->slice_count;
  const pcgrr_slice *slices = job->product->sliced.slices;
  if (chunk == job->chunks) return count;
  return slice_at(slices, 0, count, slices[count].first_step * chunk / job->chunks);
}

static void sweep_chunk(void *argument, int chunk) {
  sweep *job = argument;
  const pcgrr_sliced *sliced = &job->product->sliced;
  const bool polls = chunk == 0 && job->backend && job->backend->poll;
  const size_t end = chunk_start(job, chunk + 1);
  for (size_t begin = chunk_start(job, chunk); begin < end;) {
    const int64_t last_step = sliced->slices[begin].first_step + STEPS_BETWEEN_POLLS;
    const size_t stop = slice_at(sliced->slices, begin + 1, end, last_step);
    job->product->kernels->multiply(sliced, begin, stop, job->count, job->x, job->y);
    begin = stop;
    if (polls && begin < end) job->poll_error |= job->backend->poll(job->backend->context);
  }
}

pcgrr_error pcgrr_product_apply(const pcgrr_product *product, const pcgrr_backend *backend,
                                int count, const double *const *x, double *const *y) {
  const size_t steps = (size_t)product->sliced.slices[product->slice_count].first_step;
  sweep job = {product, backend, pcgrr_chunks(backend, steps), count, x, y, 0};
  const int error = pcgrr_run_chunks(backend, job.chunks, sweep_chunk, &job);
  return error || job.poll_error ? PCGRR_ERROR_BACKEND : PCGRR_OK;
}

void pcgrr_product_add_ghosts(const pcgrr_product *product, int count, const double *ghosts,
                              double *const *y) {
  const ghost_entry *const end = product->ghosts + product->ghost_count;
  for (int c = 0; c < count; ++c) {
    for (const ghost_entry *entry = product->ghosts; entry < end;) {
      const int32_t row = entry->row;
      double sum = y[c][row];
      for (; entry < end && entry->row == row; ++entry)
        sum += entry->value * ghosts[(ptrdiff_t)entry->ghost * count + c];
      y[c][row] = sum;
    }
  }
}
