/* A rank's rows where their owner keeps them, and what all sparse forms share. */
#ifndef PCGRR_SPARSE_ROWS_H
#define PCGRR_SPARSE_ROWS_H

#include "pcgrr/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A column below `count` is an entry of x; column count + g is ghost g, which another rank owns. */
typedef struct pcgrr_rows {
  int64_t count;
  const int64_t *offsets;
  const int32_t *columns;
  const double *values;
} pcgrr_rows;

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

/* y[row] += value x[column stride] */
void pcgrr_add_entries(pcgrr_entries entries, const double *x, size_t stride, double *y);

/* Calls work(argument, begin, end) on pieces of [0, units), on the backend's threads and with polls
   between them. `entries` is the work of all units. The backend may be NULL. */
typedef void (*pcgrr_piece)(const void *argument, size_t begin, size_t end);
pcgrr_error pcgrr_share_out(const pcgrr_backend *backend, int chunks, size_t units, size_t entries,
                            pcgrr_piece work, const void *argument);

static inline size_t pcgrr_first_unit(size_t units, int chunk, int chunks) {
  return units * (size_t)chunk / (size_t)chunks;
}

/* A message has the vectors' entries at `places`, place by place. */
void pcgrr_pack_halo(size_t places, const int32_t *rows, int count, const double *const *x,
                     double *message);
/* Ghost g of vector c goes to ghosts[g * count + c]. Each of `columns` is `rows` + g. */
void pcgrr_unpack_halo(size_t places, const int32_t *columns, int64_t rows, int count,
                       const double *message, double *ghosts);

#ifdef __cplusplus
}
#endif
#endif
