/* The convergence test of one right-hand side: when to compute b - Ax, and what it then says.
   Numbers go in and an outcome comes out. docs/method.md gives the rules. */
#ifndef PCGRR_CONVERGENCE_H
#define PCGRR_CONVERGENCE_H

#include "stopping/outcome.h"

/* Its norms are of residuals. */
typedef struct pcgrr_goal {
  double target; /* of the loop */
  double limit;  /* that the caller set, of which a wrapper may have taken a part */
  /* Once |r| has met the target and rounding allows no better, this is enough; or, with
     `accepts_floor`, any residual that rounding explains. */
  double at_floor;
  bool accepts_floor;
  double guess;     /* |x0|, in the units of x */
  double rhs, size; /* |b|, and the larger of that and the guess's residual */
  double error;     /* the tolerance on the estimate of the relative error, or 0 */
  bool seeks_floor; /* the paper's methods do not: they are there to show their own */
} pcgrr_goal;

/* A true-residual check. */
typedef struct pcgrr_check {
  pcgrr_outcome sign; /* that asked for it */
  double recursive;   /* |r| */
  double residual;    /* |b - Ax| */
  double gap;         /* |b - Ax - r| */
  double movement;    /* since the iterate that was kept, over |x|; only in STAGE_HIDDEN */
  double error;       /* the estimate, or NaN */
  double floor_error; /* the same, should the solve be at its floor */
  double noise;       /* the rounding error of A x, where pcgrr_convergence_needs_noise() */
  double forecast;    /* of the error, by the steps alone */
  double x, energy;   /* |x| and (x, A x) */
  bool is_refused;    /* by the caller, so that no tolerance counts */
} pcgrr_check;

typedef enum pcgrr_stage {
  STAGE_DESCENT, /* b - Ax follows r */
  STAGE_HIDDEN,  /* rounding hides r in b - Ax, but r still leads x on, as in classical CG */
  STAGE_FLOOR    /* r has done its part; only restarts can lower b - Ax */
} pcgrr_stage;

typedef struct pcgrr_decision {
  pcgrr_outcome outcome;
  bool keeps; /* the iterate is the best so far */
} pcgrr_decision;

typedef struct pcgrr_convergence {
  pcgrr_goal goal;
  pcgrr_stage stage;
  bool r_has_met_target, has_stalled;
  double best, best_recursive; /* b - Ax and r of the iterate that was kept */
  double lowest, rounding;     /* the least b - Ax, and the gap of iterates near it */
  double noise;                /* of the last check that measured it */
  double least, peak;          /* |r| in this cycle */
  double check_below, check_above, check_error_below, estimate_seen;
  double gap_of_spike; /* at the last check that found |r| far above its least */
  double cycle_start;  /* `best` when this cycle began */
  int64_t steps, kept_at, stalls_at, still_steps;
  int idle_cycles;
  bool expects_check; /* after the next step, so work that a check would spoil can wait */
} pcgrr_convergence;

pcgrr_convergence pcgrr_convergence_start(pcgrr_goal goal, double residual);
/* Sees an iterate's |r| and the estimates of its gap and error. True if a check is due. */
bool pcgrr_convergence_is_due(pcgrr_convergence *test, double recursive, double estimated_gap,
                              double error);
pcgrr_decision pcgrr_convergence_decide(pcgrr_convergence *test, pcgrr_check check);
/* For a solve that ends for another reason: whether its last iterate is the one to return. */
bool pcgrr_convergence_keeps_last(pcgrr_convergence *test, pcgrr_check check);
/* Whether a check must go on to measure its `noise`. */
bool pcgrr_convergence_needs_noise(const pcgrr_convergence *test, pcgrr_check check);
/* The largest residual that the goal lets pass as the floor. */
double pcgrr_convergence_floor(const pcgrr_convergence *test);
/* The part of b that its own rounding may have put outside the matrix' range. */
double pcgrr_rounding_of_b(pcgrr_goal goal);
/* Forgets all but the best residual, as the solve starts over from the best iterate. */
pcgrr_decision pcgrr_convergence_start_over(pcgrr_convergence *test, pcgrr_check check);

#endif
