/* The entries of x that a rank's rows need from other ranks, and how they travel. */
#ifndef PCGRR_HALO_H
#define PCGRR_HALO_H

#include "sparse/formats/rows.h"

/* Each does nothing without a halo, and is false if it fails. */
bool pcgrr_halo_start(const pcgrr_halo *halo, int count, const double *const *x);
bool pcgrr_halo_finish(const pcgrr_halo *halo);
/* After that, where the ghosts are the last columns: ghost g of vector c is at g * count + c. */
const double *pcgrr_halo_ghosts(const pcgrr_halo *halo, int count);

/* A matrix whose columns come in any order takes all of them as one vector. */
static inline size_t pcgrr_column_count(const pcgrr_matrix *matrix) {
  const pcgrr_halo *halo = matrix->halo;
  return halo ? halo->same + halo->moved + halo->received
              : (size_t)pcgrr_own_columns(&matrix->rows);
}

/* Fills that vector from x, which may be the same array if the halo moves no entry. */
bool pcgrr_halo_import(const pcgrr_halo *halo, const double *x, double *columns);
/* The transpose: y, which has `count` entries, gets the sums of all ranks' columns. */
bool pcgrr_halo_export(const pcgrr_halo *halo, const double *columns, size_t count, double *y);

#endif
