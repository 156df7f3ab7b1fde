/* A guess from earlier solves (after Fischer 1998). The caller's guess gets the correction that is
   best in the energy norm, from the span of the corrections that earlier guesses needed. Those hold
   nothing of what a guess has right, such as boundary values or the level of a pressure. The
   products are made afresh, so the matrix may change unannounced. */
#ifndef PCGRR_HISTORY_H
#define PCGRR_HISTORY_H

#include "loop/cg.h"

/* Successive corrections are nearly dependent, so a column keeps a basis that is nearly orthogonal
   in the energy norm, and the corrections' coordinates in it. */
typedef struct pcgrr_history {
  int capacity, columns; /* that the arrays were made for */
  int count;             /* of corrections, and of basis vectors */
  double *sums, *coordinates, *predicted, *scales;
  pcgrr_vector start; /* the x that CG was given, or NO_VECTOR for zeros */
} pcgrr_history;

/* Local: makes its vectors. True if it has had to forget. */
bool pcgrr_history_reserve(pcgrr_history *history, pcgrr_solve *solve);
void pcgrr_history_free(pcgrr_history *history);
/* Improves the caller's x in all columns, with one reduction. */
void pcgrr_history_guess(pcgrr_history *history, pcgrr_solve *solve, pcgrr_task *task);
/* Takes in the corrections, with none. */
void pcgrr_history_record(pcgrr_history *history, pcgrr_solve *solve);

#endif
