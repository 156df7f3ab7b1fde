/* A solve from the outside in: the null space, the guess history, groups of columns, the
   polynomial, CG, and last the verdict. */
#ifndef PCGRR_STAGES_H
#define PCGRR_STAGES_H

#include "operators/callers.h"
#include "operators/diagonal.h"
#include "wrappers/history.h"
#include "wrappers/null_space.h"
#include "wrappers/polynomial.h"

/* The solve's operators and wrappers, with what they keep from one solve to the next. */
typedef struct pcgrr_stages {
  pcgrr_callers_op matrix, preconditioner;
  pcgrr_diagonal_op diagonal;
  pcgrr_null_space null_space;
  pcgrr_history history;
  pcgrr_polynomial polynomial;
  pcgrr_task task; /* on all columns */
  bool forgets;    /* the history and the polynomial's bound, at the next agreement */
} pcgrr_stages;

/* What the ranks have agreed on. */
typedef struct pcgrr_agreement {
  bool is_monitored; /* on any rank */
  double of_null_space[NULL_SPACE_VOTES];
} pcgrr_agreement;

/* Local: makes all that the stages will need, once the operators' `given` are set. */
void pcgrr_reserve_stages(pcgrr_stages *stages, pcgrr_solve *solve);
void pcgrr_free_stages(pcgrr_stages *stages, pcgrr_solve *solve);
/* Collective. It leaves the columns' results complete. */
void pcgrr_run_stages(pcgrr_stages *stages, pcgrr_solve *solve, const pcgrr_agreement *agreed);

#endif
