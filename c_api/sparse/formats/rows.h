/* What all sparse formats share. */
#ifndef PCGRR_SPARSE_ROWS_H
#define PCGRR_SPARSE_ROWS_H

#include "operators/shortcut.h"
#include "sparse/sparse.h"

/* Entries that fit no slice or block, in the order of their rows. */
typedef struct pcgrr_entry {
  int32_t row, column;
  double value;
} pcgrr_entry;

typedef struct pcgrr_entries {
  size_t count;
  pcgrr_entry *list;
} pcgrr_entries;

/* Adds value x[column stride] to the A x of each entry's row. `update` may be NULL. */
void pcgrr_add_entries(pcgrr_entries entries, const double *x, size_t stride,
                       const pcgrr_update *update, double *y);
size_t pcgrr_count_ghosts(const pcgrr_rows *rows);
/* Their columns count from the first ghost. */
void pcgrr_list_ghosts(const pcgrr_rows *rows, pcgrr_entries ghosts);

/* The sum over `count` entries from `first`, `direction` apart. Callers start far from the
   diagonal, so that only the last terms wait for the row before. */
static inline double pcgrr_terms_times(const int32_t *columns, const double *values, int64_t first,
                                       int64_t count, int64_t direction, const double *y) {
  double even = 0, odd = 0;
  int64_t k = first;
  if (count % 2 != 0) {
    even = values[k] * y[columns[k]];
    k += direction;
  }
  for (int64_t pairs = count / 2; pairs > 0; --pairs, k += 2 * direction) {
    odd += values[k] * y[columns[k]];
    even += values[k + direction] * y[columns[k + direction]];
  }
  return odd + even;
}

/* For a pass through the rows: fetches what lies some way after the entries [begin, end). */
static inline void pcgrr_prefetch_after(const pcgrr_rows *rows, int64_t begin, int64_t end) {
  enum { AHEAD = PREFETCHED_STEPS * SLICE_ROWS };
  if (end + AHEAD >= pcgrr_entry_count(rows)) return;
  for (int64_t k = begin + AHEAD; k < end + AHEAD; k += SLICE_ROWS) {
    __builtin_prefetch(rows->values + k);
    __builtin_prefetch(rows->columns + k);
  }
}

/* Room that only grows. It starts as zeros. */
typedef struct pcgrr_scratch {
  double *values;
  size_t capacity;
} pcgrr_scratch;

/* Keeps no values if it grows. NULL if memory ran out, and the old room then stays. */
double *pcgrr_reserve_scratch(pcgrr_scratch *scratch, size_t count);

/* So many values fill whole cache lines. */
static inline size_t pcgrr_whole_slices(size_t count) {
  return (count + SLICE_ROWS - 1) / SLICE_ROWS * SLICE_ROWS;
}

static inline const pcgrr_update *pcgrr_update_of(const pcgrr_operands *operands, int c) {
  return operands->updates ? &operands->updates[c] : NULL;
}

/* 256 KiB of values, which further vectors then find in cache. */
enum { ENTRIES_BETWEEN_POLLS = 32768 };

/* Lets messages progress. False if that fails. The backend may be NULL. */
static inline bool pcgrr_poll_backend(const pcgrr_backend *backend) {
  return !backend || !backend->poll || backend->poll(backend->context) == 0;
}

/* Calls work(argument, begin, end) on pieces of [0, units), on the backend's threads and with polls
   between them. `entries` is the work of all units. The backend may be NULL. */
typedef void (*pcgrr_piece)(const void *argument, size_t begin, size_t end);
pcgrr_error pcgrr_share_out(const pcgrr_backend *backend, int chunks, size_t units, size_t entries,
                            pcgrr_piece work, const void *argument);

static inline size_t pcgrr_first_unit(size_t units, int chunk, int chunks) {
  return units * (size_t)chunk / (size_t)chunks;
}

#endif
