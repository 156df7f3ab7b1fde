/* One run of CG. Only the files of this folder see it. */
#ifndef PCGRR_RUN_H
#define PCGRR_RUN_H

#include "loop/cg.h"
#include "loop/lanczos.h"
#include "methods/krylov.h"
#include "operators/scaled.h"
#include "stopping/error_norm.h"

typedef enum pcgrr_phase {
  PHASE_IDLE, /* before its start, or after its end */
  PHASE_STARTING,
  PHASE_ITERATING,
  PHASE_RETRYING /* is to start over from the best iterate */
} pcgrr_phase;

/* Its norms are in working units. */
typedef struct pcgrr_column {
  pcgrr_phase phase;
  pcgrr_outcome outcome; /* of the present iteration, until it has been acted on */
  pcgrr_scalars scalars;
  pcgrr_convergence test;
  pcgrr_check check; /* the last one */
  pcgrr_error_check error_check;
  pcgrr_error_norm error;
  pcgrr_lanczos lanczos;
  int b_exponent, x_exponent; /* working units are 2^exponent times the caller's */
  double rhs_norm;
  int64_t earlier_replacements;
  pcgrr_record *record;
} pcgrr_column;

typedef struct pcgrr_run {
  pcgrr_solve *solve;
  pcgrr_space *space;
  const pcgrr_task *task;
  pcgrr_krylov krylov;
  pcgrr_scaled_op scaled_matrix, scaled_preconditioner;
  pcgrr_vector guess; /* x0 in working units, if an error tolerance needs it; else NO_VECTOR */
  int64_t earlier_steps;
  bool is_first; /* on these columns */
  int capacity;  /* in columns, of the arrays */
  pcgrr_column *columns;
  /* The columns that are still going, and room for any others. */
  pcgrr_selection live, chosen;
} pcgrr_run;

/* With those of earlier runs. */
static inline int64_t pcgrr_iteration(const pcgrr_run *run) {
  return run->earlier_steps + run->krylov.steps;
}

/* Makes the columns that have not ended the live and the active ones. */
void pcgrr_retire_ended(pcgrr_run *run);
/* Makes the live columns that `wants` takes the active ones. False if there are none. */
bool pcgrr_choose(pcgrr_run *run, bool (*wants)(const pcgrr_column *column));
/* `cause` may be NULL. */
void pcgrr_end_column(pcgrr_column *column, pcgrr_outcome ending, const char *cause);

#endif
