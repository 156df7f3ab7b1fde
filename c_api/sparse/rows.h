/* A rank's rows where their owner keeps them, and what all sparse forms share. */
#ifndef PCGRR_SPARSE_ROWS_H
#define PCGRR_SPARSE_ROWS_H

#include "operators/shortcut.h"
#include "sparse/sparse.h"

#ifdef __cplusplus
extern "C" {
#endif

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
