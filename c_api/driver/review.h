/* Carries out the stopping test's decisions: looks, restarts and ends. */
#ifndef PCGRR_REVIEW_H
#define PCGRR_REVIEW_H

#include "driver/column.h"
#include "methods/krylov.h"

typedef struct pcgrr_review {
  pcgrr_krylov *krylov;
  pcgrr_column *columns;
  bool restarted; /* a column has, and the sums are out of date */
} pcgrr_review;

/* Ends the columns whose guess meets the target. */
void pcgrr_review_guesses(pcgrr_review *review);
/* Looks if a column's `is_due` is set, or if `tracks`, and acts on those that are due. */
void pcgrr_review_due(pcgrr_review *review, bool tracks);
/* True if the step that has been aimed ends the solve, which it then has. Else nothing changes. */
bool pcgrr_review_last_step(pcgrr_review *review);
/* Ends the columns whose result already has a status, each with the best x that can be verified. */
void pcgrr_review_ended(pcgrr_review *review);
/* Tries again with classical CG, or without shortcuts, where those may be why a column failed. */
void pcgrr_review_method(pcgrr_review *review);
/* After an operator has failed, keeps the progress that |r| tells of. */
void pcgrr_review_failure(pcgrr_review *review);

#endif
