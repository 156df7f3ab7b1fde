#include "policy/fill.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "policy/defaults.h"

static void *zeros(int64_t count, size_t size) { return calloc((size_t)count + 1, size); }

void pcgrr_block_free(pcgrr_block *block) {
  free(block->offsets);
  free(block->columns);
  free(block->values);
}

/* The place of an entry, or -1. */
static int64_t find_entry(const pcgrr_local_rows *rows, int64_t row, int32_t column) {
  int64_t low = rows->offsets[row], high = rows->offsets[row + 1];
  while (low < high) {
    const int64_t middle = low + (high - low) / 2;
    if (rows->columns[middle] == column) return middle;
    if (rows->columns[middle] < column) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return -1;
}

/* Each entry is appended to the row of its mirror image, which sorts the rows. They start where the
   matrix's do, and are moved together at the end. */
static void copy_mirrored(const pcgrr_local_rows *rows, const int32_t *row_of_column,
                          pcgrr_block *block) {
  int64_t *lengths = block->offsets + 1;
  for (int32_t row = 0; row < rows->count; ++row)
    for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k) {
      const int32_t other = row_of_column[rows->columns[k]];
      const int64_t mirror = other < 0 ? -1 : find_entry(rows, other, rows->diagonal_columns[row]);
      /* A row has room for all, unless the matrix repeats an entry. */
      if (mirror < 0 || rows->offsets[other] + lengths[other] == rows->offsets[other + 1]) continue;
      const int64_t at = rows->offsets[other] + lengths[other]++;
      block->columns[at] = row;
      block->values[at] = rows->values[mirror];
    }
  for (int64_t row = 0; row < rows->count; ++row) {
    const int64_t from = rows->offsets[row], to = block->offsets[row];
    memmove(block->columns + to, block->columns + from, (size_t)lengths[row] * sizeof(int32_t));
    memmove(block->values + to, block->values + from, (size_t)lengths[row] * sizeof(double));
    block->offsets[row + 1] += to;
  }
}

static bool symmetric_block(const pcgrr_local_rows *rows, int64_t column_count,
                            pcgrr_block *block) {
  const int64_t entries = rows->count > 0 ? rows->offsets[rows->count] : 0;
  *block = (pcgrr_block){rows->count, zeros(rows->count, sizeof(int64_t)),
                         zeros(entries, sizeof(int32_t)), zeros(entries, sizeof(double))};
  int32_t *row_of_column = zeros(column_count, sizeof(int32_t));
  const bool has_room = row_of_column && block->offsets && block->columns && block->values;
  if (has_room) {
    for (int64_t column = 0; column < column_count; ++column) row_of_column[column] = -1;
    for (int32_t row = 0; row < rows->count; ++row)
      if (rows->diagonal_columns[row] >= 0) row_of_column[rows->diagonal_columns[row]] = row;
    copy_mirrored(rows, row_of_column, block);
  }
  free(row_of_column);
  return has_room;
}

typedef struct elimination {
  pcgrr_block filled;
  int32_t *levels; /* of each of its entries */
  int64_t capacity;
  int64_t *upper; /* where each of its rows goes on after the diagonal */
  /* The present row is a sorted list of columns, which starts at next[count] and ends in count. */
  int32_t *next, *level_of;
} elimination;

static void eliminate_row(elimination *state, const pcgrr_block *block, int32_t row, int level) {
  const int32_t end = (int32_t)block->count;
  int32_t *next = state->next, *level_of = state->level_of, last = end;
  for (int64_t k = block->offsets[row]; k < block->offsets[row + 1]; ++k) {
    next[last] = block->columns[k];
    last = block->columns[k];
    level_of[last] = 0;
  }
  next[last] = end;
  for (int32_t pivot = next[end]; pivot < row; pivot = next[pivot]) {
    int32_t before = pivot;
    for (int64_t k = state->upper[pivot]; k < state->filled.offsets[pivot + 1]; ++k) {
      if (state->levels[k] >= level - level_of[pivot]) continue;
      const int32_t column = state->filled.columns[k],
                    made = level_of[pivot] + state->levels[k] + 1;
      while (next[before] < column) before = next[before];
      if (next[before] > column) {
        next[column] = next[before];
        next[before] = column;
        level_of[column] = made;
      } else if (made < level_of[column]) {
        level_of[column] = made;
      }
    }
  }
}

static bool grow(elimination *state) {
  state->capacity += state->capacity / 2 + 64;
  const size_t bytes = (size_t)state->capacity * sizeof(int32_t);
  int32_t *columns = realloc(state->filled.columns, bytes);
  if (columns) state->filled.columns = columns;
  int32_t *levels = realloc(state->levels, bytes);
  if (levels) state->levels = levels;
  return columns && levels;
}

static bool store_row(elimination *state, int32_t row) {
  const int32_t end = (int32_t)state->filled.count;
  int64_t at = state->upper[row] = state->filled.offsets[row];
  for (int32_t column = state->next[end]; column < end; column = state->next[column]) {
    if (at == state->capacity && !grow(state)) return false;
    state->filled.columns[at] = column;
    state->levels[at++] = state->level_of[column];
    if (column <= row) state->upper[row] = at;
  }
  state->filled.offsets[row + 1] = at;
  return true;
}

static bool place_values(pcgrr_block *filled, const pcgrr_block *block) {
  const pcgrr_local_rows pattern = {filled->count, filled->offsets, filled->columns, NULL, NULL};
  filled->values = zeros(filled->offsets[block->count], sizeof(double));
  for (int64_t row = 0; filled->values && row < block->count; ++row)
    for (int64_t k = block->offsets[row]; k < block->offsets[row + 1]; ++k)
      filled->values[find_entry(&pattern, row, block->columns[k])] = block->values[k];
  return filled->values;
}

static bool add_fill(pcgrr_block *block, int level) {
  const int64_t count = block->count;
  elimination state = {.filled = {.count = count, .offsets = zeros(count, sizeof(int64_t))},
                       .upper = zeros(count, sizeof(int64_t)),
                       .next = zeros(count, sizeof(int32_t)),
                       .level_of = zeros(count, sizeof(int32_t))};
  bool has_room =
      state.filled.offsets && state.upper && state.next && state.level_of && grow(&state);
  for (int32_t row = 0; has_room && row < count; ++row) {
    eliminate_row(&state, block, row, level);
    has_room = store_row(&state, row);
  }
  has_room = has_room && place_values(&state.filled, block);
  pcgrr_block_free(block);
  *block = state.filled;
  free(state.levels);
  free(state.upper);
  free(state.next);
  free(state.level_of);
  return has_room;
}

bool pcgrr_block_with_fill(const pcgrr_local_rows *rows, int64_t column_count, int level,
                           pcgrr_block *block) {
  return symmetric_block(rows, column_count, block) && (level == 0 || add_fill(block, level));
}

bool pcgrr_has_bad_pivot(int64_t rows, const double *inverse_pivots, const double *weights) {
  for (int64_t row = 0; row < rows; ++row)
    if (!(inverse_pivots[row] > 0 &&
          inverse_pivots[row] * LEAST_PIVOT < weights[row] * weights[row]))
      return true;
  return false;
}

bool pcgrr_try_next_shift(pcgrr_shift_search *search, bool has_bad_pivot) {
  search->successes = has_bad_pivot ? 0 : search->successes + 1;
  if (search->successes == (search->shift == 0 ? 1 : 2) || search->shift >= LAST_ILU_SHIFT)
    return false;
  search->shift = fmax(FIRST_ILU_SHIFT, ILU_SHIFT_GROWTH * search->shift);
  return true;
}
