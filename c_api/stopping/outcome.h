/* What an iteration can come to, and what follows from it. docs/method.md draws this. */
#ifndef PCGRR_OUTCOME_H
#define PCGRR_OUTCOME_H

#include <stdbool.h>
#include <stdint.h>

typedef enum pcgrr_outcome {
  OUTCOME_PROGRESS,

  /* Signs, which the true residual turns into one of the next group. */
  OUTCOME_CHECK_DUE,
  OUTCOME_BREAKDOWN,      /* the recurrences give no step, though the operators would */
  OUTCOME_NULL_DIRECTION, /* A maps the direction to 0 */

  /* From the convergence test. */
  OUTCOME_RESIDUAL_MET,
  OUTCOME_MET_AT_FLOOR,
  OUTCOME_ERROR_MET,
  OUTCOME_CYCLE_SPENT, /* r has fallen below the gap, but a restart may gain */
  OUTCOME_FLOOR,
  OUTCOME_STALLED_AT_FLOOR, /* before r met the tolerance, which a second try still might */
  OUTCOME_STUCK,            /* it gets no further, and rounding does not explain that */

  OUTCOME_CONJUGACY_FADING,
  OUTCOME_CONJUGACY_LOST,
  OUTCOME_SPOILT_BY_PIPELINING,
  OUTCOME_BAD_INPUT,
  OUTCOME_NOT_FINITE,
  OUTCOME_INDEFINITE_MATRIX,
  OUTCOME_INDEFINITE_PRECONDITIONER,
  OUTCOME_ITERATION_LIMIT,
  OUTCOME_STOP_REQUESTED,

  /* From a watcher. */
  OUTCOME_PAUSED,           /* a wrapper will go on from this x */
  OUTCOME_NULL_SPACE_FOUND, /* the same, on another system */
  OUTCOME_NOT_SYMMETRIC,
  OUTCOMES
} pcgrr_outcome;

typedef enum pcgrr_move {
  MOVE_GO_ON,
  MOVE_RESTART,       /* from b - Ax */
  MOVE_START_OVER,    /* with the same method */
  MOVE_CHANGE_METHOD, /* to classical CG */
  MOVE_END
} pcgrr_move;

typedef struct pcgrr_transition {
  pcgrr_move move;
  bool from_best; /* the present iterate is lost, so it goes on from the best one */
} pcgrr_transition;

/* `can_fall_back` on classical CG. An end gives no status: stopping/verdict.h does. */
pcgrr_transition pcgrr_transition_of(pcgrr_outcome outcome, bool can_fall_back);

#endif
