/* A rank's rows where their owner keeps them, and what all sparse forms share. */
#ifndef PCGRR_SPARSE_ROWS_H
#define PCGRR_SPARSE_ROWS_H

#include "operators/shortcut.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A column below pcgrr_own_columns() is an entry of x. Ghosts, which other ranks own, follow. */
typedef struct pcgrr_rows {
  int64_t count;
  const int64_t *offsets;
  const int32_t *columns;
  const double *values;
  int64_t extra_columns; /* x has so many more entries than y: 0 for a square matrix */
} pcgrr_rows;

static inline int32_t pcgrr_own_columns(const pcgrr_rows *rows) {
  return (int32_t)(rows->count + rows->extra_columns);
}

static inline int64_t pcgrr_entry_count(const pcgrr_rows *rows) {
  return rows->count > 0 ? rows->offsets[rows->count] : 0;
}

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

static inline const pcgrr_update *pcgrr_update_of(const pcgrr_operands *operands, int c) {
  return operands->updates ? &operands->updates[c] : NULL;
}

/* Calls work(argument, begin, end) on pieces of [0, units), on the backend's threads and with polls
   between them. `entries` is the work of all units. The backend may be NULL. */
typedef void (*pcgrr_piece)(const void *argument, size_t begin, size_t end);
pcgrr_error pcgrr_share_out(const pcgrr_backend *backend, int chunks, size_t units, size_t entries,
                            pcgrr_piece work, const void *argument);

static inline size_t pcgrr_first_unit(size_t units, int chunk, int chunks) {
  return units * (size_t)chunk / (size_t)chunks;
}

#ifdef __cplusplus
}
#endif
#endif
