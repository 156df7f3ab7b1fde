#include "sparse/formats/in_place.h"

#include "support.h"

/* Loads set the pace, so wider registers gain nothing. */
#define LANES 2
#define TARGET
#include "kernels/lanes.h"

enum { STEP = 2 * LANES, LINE = 8, SHORT_ROW = 6, PREFETCHED_ENTRIES = 512 };

typedef struct job {
  pcgrr_rows rows;
  const pcgrr_operands *operands;
  const double *ghosts;
} job;

/* One load brings both indices. */
INLINE lanes two_terms(const pcgrr_rows *rows, int64_t k, const double *x) {
  const int first_shift = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 0 : 32;
  uint64_t pair = 0;
  memcpy(&pair, rows->columns + k, sizeof pair);
  return load(rows->values + k, LANES) *
         (lanes){x[(uint32_t)(pair >> first_shift)], x[(uint32_t)(pair >> (32 - first_shift))]};
}

/* On a mesh, a loop over a row's last few terms would mispredict its end in most rows. So the last
   step is a whole one, which reaches back and gives no weight to terms that it meets again. */
INLINE double sum_of_terms(const pcgrr_rows *rows, int64_t k, int64_t end, const double *x) {
  static const double IS_NEW[2 * STEP] = {[STEP] = 1, 1, 1, 1};
  lanes low = {0}, high = {0};
  if (end - k < STEP) {
    double sum = 0;
    for (; k < end; ++k) sum += rows->values[k] * x[rows->columns[k]];
    return sum;
  }
  for (; k + STEP < end; k += STEP) {
    low += two_terms(rows, k, x);
    high += two_terms(rows, k + LANES, x);
  }
  low += load(IS_NEW + (end - k), LANES) * two_terms(rows, end - STEP, x);
  high += load(IS_NEW + (end - k) + LANES, LANES) * two_terms(rows, end - LANES, x);
  return pcgrr_total(low + high);
}

/* y starts at the row `begin`. */
static void multiply_rows(const job *work, int c, size_t begin, size_t end, double *y) {
  const pcgrr_rows rows = work->rows;
  const int count = work->operands->count;
  const int64_t last_prefetch = pcgrr_entry_count(&rows) - PREFETCHED_ENTRIES - LINE;
  const double *x = work->operands->x[c], *ghosts = work->ghosts;
  for (size_t row = begin; row < end; ++row) {
    const int64_t first = rows.offsets[row];
    int64_t last = rows.offsets[row + 1];
    if (first < last_prefetch) {
      __builtin_prefetch(rows.values + first + PREFETCHED_ENTRIES);
      __builtin_prefetch(rows.values + first + PREFETCHED_ENTRIES + LINE);
    }
    double outer = 0;
    for (; ghosts && last > first && rows.columns[last - 1] >= rows.count; --last)
      outer += rows.values[last - 1] * ghosts[(rows.columns[last - 1] - rows.count) * count + c];
    y[row - begin] = sum_of_terms(&rows, first, last, x) + outer;
  }
}

/* A stencil's few terms take fewer instructions in a plain loop, whose end is predicted. */
static void multiply_short_rows(const job *work, int c, size_t begin, size_t end, double *y) {
  const pcgrr_rows rows = work->rows;
  const double *x = work->operands->x[c];
  const int64_t last_prefetch = pcgrr_entry_count(&rows) - PREFETCHED_ENTRIES;
  int64_t k = rows.offsets[begin];
  for (size_t row = begin; row < end; ++row) {
    if (k < last_prefetch) __builtin_prefetch(rows.values + k + PREFETCHED_ENTRIES);
    double sum = 0;
    for (const int64_t last = rows.offsets[row + 1]; k < last; ++k)
      sum += rows.values[k] * x[rows.columns[k]];
    y[row - begin] = sum;
  }
}

static void multiply_piece(const void *argument, size_t begin, size_t end) {
  const job *work = argument;
  const pcgrr_operands *on = work->operands;
  void (*const multiply)(const job *, int, size_t, size_t, double *) =
      !work->ghosts && pcgrr_entry_count(&work->rows) <= SHORT_ROW * work->rows.count
          ? multiply_short_rows
          : multiply_rows;
  for (int c = 0; c < on->count; ++c) {
    if (!on->updates) multiply(work, c, begin, end, on->y[c] + begin);
    for (size_t first = begin; on->updates && first < end; first += WINDOW_ROWS) {
      double image[WINDOW_ROWS];
      const size_t n = pcgrr_smaller(WINDOW_ROWS, end - first);
      multiply(work, c, first, first + n, image);
      pcgrr_kernels_in_use()->update(&on->updates[c], first, n, on->x[c], image, on->y[c]);
    }
  }
}

pcgrr_error pcgrr_multiply_in_place(const pcgrr_rows *rows, const pcgrr_operands *operands,
                                    const double *ghosts) {
  const size_t entries = (size_t)pcgrr_entry_count(rows);
  return pcgrr_share_out(operands->backend, pcgrr_chunks(operands->backend, entries / SLICE_ROWS),
                         (size_t)rows->count, entries, multiply_piece,
                         &(job){*rows, operands, ghosts});
}
