/* The first residual, the working units and the goal of each right-hand side. */
#ifndef PCGRR_START_H
#define PCGRR_START_H

#include "driver/column.h"
#include "methods/krylov.h"

/* What the ranks have found together. */
typedef struct pcgrr_census {
  double rows;
  bool has_guess; /* x is not all zeros */
} pcgrr_census;

/* Local: whether this rank's part of x is anything but zeros. */
bool pcgrr_has_guess(pcgrr_space *space);

/* Leaves the first iteration's sums, and ends the columns whose input is not finite. False once the
   team has halted. */
bool pcgrr_start(pcgrr_krylov *krylov, pcgrr_column *columns, const pcgrr_options *options,
                 pcgrr_census census);

#endif
