#include "sparse/packed.h"

#include <stdlib.h>

#include "sparse/bundled.h"
#include "sparse/sliced.h"
#include "support.h"

static size_t count_ghosts(const pcgrr_rows *rows, int64_t begin, int64_t end) {
  const int32_t owned = (int32_t)rows->count;
  size_t count = 0;
  for (int64_t k = begin; k < end; ++k) count += rows->columns[k] >= owned;
  return count;
}

pcgrr_error pcgrr_packed_plan(const pcgrr_rows *rows, pcgrr_packed *packed) {
  *packed = (pcgrr_packed){.kernels = pcgrr_kernels_in_use(),
                           .entries = (size_t)pcgrr_entry_count(rows),
                           .ghosts.count = count_ghosts(rows, 0, pcgrr_entry_count(rows))};
  pcgrr_error error = pcgrr_sliced_plan(rows, &packed->sliced);
  if (!error && !packed->sliced.values)
    error = pcgrr_bundled_plan(rows, NULL, &packed->bundled, &packed->rest.count);
  packed->ghosts.list = pcgrr_allocate(packed->ghosts.count, sizeof(pcgrr_entry));
  packed->rest.list = pcgrr_allocate(packed->rest.count, sizeof(pcgrr_entry));
  if (!error && packed->ghosts.list && packed->rest.list) return PCGRR_OK;
  pcgrr_packed_free(packed);
  return PCGRR_ERROR_MEMORY;
}

static void fill_ghosts(const pcgrr_rows *rows, pcgrr_entries ghosts) {
  enum { STRETCH = 32 }; /* most stretches of rows have none, which a vector loop tells quickly */
  pcgrr_entry *next = ghosts.list;
  for (int64_t first = 0; first < rows->count && next < ghosts.list + ghosts.count;
       first += STRETCH) {
    const int64_t end = first + STRETCH < rows->count ? first + STRETCH : rows->count;
    if (count_ghosts(rows, rows->offsets[first], rows->offsets[end]) == 0) continue;
    for (int64_t row = first; row < end; ++row)
      for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k)
        if (rows->columns[k] >= rows->count)
          *next++ =
              (pcgrr_entry){(int32_t)row, rows->columns[k] - (int32_t)rows->count, rows->values[k]};
  }
}

void pcgrr_packed_fill(const pcgrr_rows *rows, const pcgrr_packed *packed) {
  if (packed->sliced.values) {
    pcgrr_sliced_fill(rows, &packed->sliced);
  } else {
    pcgrr_bundled_fill(rows, &packed->bundled, packed->rest.list);
  }
  fill_ghosts(rows, packed->ghosts);
}

void pcgrr_packed_free(pcgrr_packed *packed) {
  pcgrr_sliced_free(&packed->sliced);
  pcgrr_bundled_free(&packed->bundled);
  free(packed->ghosts.list);
  free(packed->rest.list);
  *packed = (pcgrr_packed){0};
}

typedef struct product {
  const pcgrr_packed *packed;
  int count;
  const double *const *x;
  double *const *y;
} product;

static void multiply_piece(const void *argument, size_t begin, size_t end) {
  const product *job = argument;
  const pcgrr_packed *packed = job->packed;
  if (packed->sliced.values) {
    packed->kernels->multiply(&packed->sliced, begin, end, job->count, job->x, job->y);
  } else {
    packed->kernels->sweep(&packed->bundled, SWEEP_PRODUCT, begin, end, job->count, job->x, job->y);
  }
}

pcgrr_error pcgrr_packed_multiply(const pcgrr_packed *packed, const pcgrr_backend *backend,
                                  int count, const double *const *x, double *const *y) {
  const pcgrr_error error =
      pcgrr_share_out(backend, pcgrr_chunks(backend, packed->entries / SLICE_ROWS),
                      packed->sliced.count + packed->bundled.count, packed->entries, multiply_piece,
                      &(product){packed, count, x, y});
  for (int c = 0; c < count; ++c) pcgrr_add_entries(packed->rest, x[c], 1, y[c]);
  return error;
}
