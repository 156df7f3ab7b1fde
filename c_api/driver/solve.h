/* A solve in progress, on one group of columns. */
#ifndef PCGRR_SOLVE_H
#define PCGRR_SOLVE_H

#include "driver/column.h"

typedef struct pcgrr_solve {
  pcgrr_options options;
  pcgrr_communicator comm;
  pcgrr_space space;
  pcgrr_operators operators;
  pcgrr_krylov krylov;
  pcgrr_column *columns; /* their results are one array */
  /* The group's columns; those of them that are still going; and room for any others. */
  pcgrr_selection group, live, chosen;
  double votes[PCGRR_VOTES]; /* the backend's, for the agreement */
  double rows;               /* over all ranks */
  bool has_guess;            /* x is not all zeros */
  bool is_monitored;         /* on any rank */
  bool in_callback;
  int64_t confirmed_at; /* the iteration that `is_confirmed` is the caller's answer for */
  bool is_confirmed;
} pcgrr_solve;

/* Makes the columns that have not ended the live and the active ones. */
void pcgrr_retire_ended(pcgrr_solve *solve);
/* Makes the live columns that `wants` takes the active ones. False if there are none. */
bool pcgrr_choose(pcgrr_solve *solve, bool (*wants)(const pcgrr_column *column));
void pcgrr_end_column(pcgrr_column *column, pcgrr_status status, const char *cause);

pcgrr_action pcgrr_call_monitor(pcgrr_solve *solve);
/* True if the caller has no `confirm`, or that agrees to the present iterate. */
bool pcgrr_is_confirmed(pcgrr_solve *solve);

#endif
