#include "sparse/formats/halo.h"

#include <string.h>

bool pcgrr_halo_start(const pcgrr_halo *halo, int count, const double *const *x) {
  if (!halo) return true;
  for (int c = 0; c < count; ++c)
    for (size_t k = 0; k < halo->sent; ++k)
      halo->outgoing[k * (size_t)count + (size_t)c] = x[c][halo->sent_entries[k]];
  return halo->start(halo->context, count, false) == 0;
}

bool pcgrr_halo_finish(const pcgrr_halo *halo) { return !halo || halo->finish(halo->context) == 0; }

const double *pcgrr_halo_ghosts(const pcgrr_halo *halo, int count) {
  if (!halo) return NULL;
  const size_t width = (size_t)count;
  for (size_t c = 0; c < width; ++c)
    for (size_t k = 0; k < halo->received; ++k)
      halo->ghosts[((size_t)halo->received_columns[k] - halo->same) * width + c] =
          halo->incoming[k * width + c];
  return halo->ghosts;
}

bool pcgrr_halo_import(const pcgrr_halo *halo, const double *x, double *columns) {
  bool works = pcgrr_halo_start(halo, 1, &x);
  if (x != columns && halo->same > 0) memcpy(columns, x, halo->same * sizeof *x);
  for (size_t k = 0; k < halo->moved; ++k)
    columns[halo->moved_columns[k]] = x[halo->moved_entries[k]];
  works &= pcgrr_halo_finish(halo);
  for (size_t k = 0; k < halo->received; ++k)
    columns[halo->received_columns[k]] = halo->incoming[k];
  return works;
}

bool pcgrr_halo_export(const pcgrr_halo *halo, const double *columns, size_t count, double *y) {
  for (size_t k = 0; k < halo->received; ++k)
    halo->incoming[k] = columns[halo->received_columns[k]];
  bool works = halo->start(halo->context, 1, true) == 0;
  memcpy(y, columns, halo->same * sizeof *y);
  memset(y + halo->same, 0, (count - halo->same) * sizeof *y);
  for (size_t k = 0; k < halo->moved; ++k)
    y[halo->moved_entries[k]] = columns[halo->moved_columns[k]];
  works &= pcgrr_halo_finish(halo);
  for (size_t k = 0; k < halo->sent; ++k) y[halo->sent_entries[k]] += halo->outgoing[k];
  return works;
}
