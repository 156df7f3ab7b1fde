/* When a copy of a matrix repays its making. Counts decide, never a clock, so that every run takes
   the same kernels and gives the same bits. */
#ifndef PCGRR_UPKEEP_H
#define PCGRR_UPKEEP_H

#include "sparse/rows.h"

typedef struct pcgrr_upkeep {
  uint64_t sample;         /* of the values */
  int64_t uses, last_uses; /* in this solve, and in the one before */
  int64_t earlier_uses;    /* of these values, in all solves before this */
  bool has_tried;          /* to copy them */
} pcgrr_upkeep;

/* Begins a solve. False if the values are not the last solve's, as far as a sample tells, or if the
   caller knows that they have `changed`. */
bool pcgrr_upkeep_begin(pcgrr_upkeep *upkeep, const pcgrr_rows *rows, bool changed);
/* Counts a use. True, once for the same values, if it is time to copy them. */
bool pcgrr_upkeep_use(pcgrr_upkeep *upkeep, int64_t steps_ahead);

#endif
