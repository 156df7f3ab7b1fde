#include "sparse/formats/packed.h"

#include <stdlib.h>

#include "sparse/formats/sell.h"
#include "sparse/formats/sell_sigma.h"
#include "support.h"

pcgrr_error pcgrr_packed_plan(const pcgrr_rows *rows, pcgrr_packing packing, pcgrr_packed *packed) {
  *packed = (pcgrr_packed){.kernels = pcgrr_kernels_in_use(),
                           .rows = (size_t)rows->count,
                           .entries = (size_t)pcgrr_entry_count(rows)};
  pcgrr_error error = packing == PACK_SORTED ? PCGRR_OK : pcgrr_sell_plan(rows, &packed->sell);
  if (packing == PACK_IF_STRUCTURED && !packed->sell.values) return error;
  if (!error && !packed->sell.values)
    error = pcgrr_sell_sigma_plan(rows, NULL, &packed->sell_sigma, &packed->rest.count);
  packed->ghosts.count = pcgrr_count_ghosts(rows);
  packed->ghosts.list = pcgrr_allocate(packed->ghosts.count, sizeof(pcgrr_entry));
  packed->rest.list = pcgrr_allocate(packed->rest.count, sizeof(pcgrr_entry));
  if (!error && packed->ghosts.list && packed->rest.list) return PCGRR_OK;
  pcgrr_packed_free(packed);
  return PCGRR_ERROR_MEMORY;
}

void pcgrr_packed_fill(const pcgrr_rows *rows, const pcgrr_packed *packed) {
  if (packed->sell.values) {
    pcgrr_sell_fill(rows, &packed->sell);
  } else {
    pcgrr_sell_sigma_fill(rows, NULL, &packed->sell_sigma, packed->rest.list);
  }
  pcgrr_list_ghosts(rows, packed->ghosts);
}

void pcgrr_packed_free(pcgrr_packed *packed) {
  pcgrr_sell_free(&packed->sell);
  pcgrr_sell_sigma_free(&packed->sell_sigma);
  free(packed->ghosts.list);
  free(packed->rest.list);
  *packed = (pcgrr_packed){0};
}

typedef struct product {
  const pcgrr_packed *packed;
  const pcgrr_operands *operands;
} product;

static void multiply_windows(const pcgrr_packed *packed, size_t begin, size_t end, int count,
                             const double *const *x, double *const *y, size_t origin) {
  begin *= WINDOW_SLICES;
  end = pcgrr_smaller(end * WINDOW_SLICES, packed->sell.count + packed->sell_sigma.count);
  if (packed->sell.values) {
    packed->kernels->multiply(&packed->sell, begin, end, count, x, y, origin);
  } else {
    packed->kernels->multiply_sorted(&packed->sell_sigma, begin, end, count, x, y, origin);
  }
}

static void multiply_piece(const void *argument, size_t begin, size_t end) {
  const product *job = argument;
  const pcgrr_operands *on = job->operands;
  multiply_windows(job->packed, begin, end, on->count, on->x, on->y, 0);
}

/* A window's product never leaves the first cache. */
static void update_piece(const void *argument, size_t begin, size_t end) {
  const product *job = argument;
  const pcgrr_packed *packed = job->packed;
  const pcgrr_operands *on = job->operands;
  _Alignas(64) double image[WINDOW_ROWS];
  for (size_t window = begin; window < end; ++window) {
    const size_t first = window * WINDOW_ROWS, n = pcgrr_smaller(WINDOW_ROWS, packed->rows - first);
    for (int c = 0; c < on->count; ++c) {
      multiply_windows(packed, window, window + 1, 1, &on->x[c], (double *[]){image}, first);
      packed->kernels->update(&on->updates[c], first, n, on->x[c], image, on->y[c]);
    }
  }
}

pcgrr_error pcgrr_packed_multiply(const pcgrr_packed *packed, const pcgrr_operands *operands) {
  const pcgrr_backend *backend = operands->backend;
  const pcgrr_error error = pcgrr_share_out(
      backend, pcgrr_chunks(backend, packed->entries / SLICE_ROWS),
      (packed->rows + WINDOW_ROWS - 1) / WINDOW_ROWS, packed->entries,
      operands->updates ? update_piece : multiply_piece, &(product){packed, operands});
  for (int c = 0; c < operands->count; ++c)
    pcgrr_add_entries(packed->rest, operands->x[c], 1, pcgrr_update_of(operands, c),
                      operands->y[c]);
  return error;
}
