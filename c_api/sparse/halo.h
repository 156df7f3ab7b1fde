/* The entries of x that a rank's rows need from other ranks, and how they travel. */
#ifndef PCGRR_HALO_H
#define PCGRR_HALO_H

#include "sparse/rows.h"

/* Each does nothing without a halo, and is false if it fails. */
bool pcgrr_halo_start(const pcgrr_halo *halo, int count, const double *const *x);
bool pcgrr_halo_finish(const pcgrr_halo *halo);
/* After that, where the ghosts are the last columns: ghost g of vector c is at g * count + c. */
const double *pcgrr_halo_ghosts(const pcgrr_halo *halo, int count);

#endif
