/* The stopping test of one right-hand side: when to look at b - Ax, and what follows from it.
   Numbers go in and a decision comes out. docs/method.md gives the rules. */
#ifndef PCGRR_WATCH_H
#define PCGRR_WATCH_H

#include <stdbool.h>
#include <stdint.h>

/* All are norms of residuals. */
typedef struct pcgrr_goal {
  double target;    /* converged at or below this */
  double at_floor;  /* or at or below this, once rounding allows no better */
  double size;      /* the larger of |b| and the guess's residual */
  bool seeks_floor; /* the paper's methods do not: they are there to show their own */
} pcgrr_goal;

typedef struct pcgrr_look {
  double recursive; /* |r| */
  double residual;  /* |b - Ax| */
  double gap;       /* |b - Ax - r| */
  bool broke_down;  /* the recurrences give no further step */
  bool is_singular; /* because the operator maps their direction to 0 */
} pcgrr_look;

typedef enum pcgrr_course {
  COURSE_GO_ON,
  COURSE_RESTART, /* from b - Ax, which begins a cycle */
  COURSE_CONVERGED,
  COURSE_CONVERGED_AT_FLOOR,
  COURSE_STAGNATED,
  COURSE_DEFEATED /* it gets no further, and rounding does not explain that */
} pcgrr_course;

typedef struct pcgrr_decision {
  pcgrr_course course;
  bool keeps; /* the iterate is the best so far */
} pcgrr_decision;

typedef struct pcgrr_watch {
  pcgrr_goal goal;
  double best, rounding; /* the least true residual, and the gap of iterates near it */
  double least, peak;    /* |r| in this cycle */
  double look_below, look_above, estimate_seen;
  double gap_of_leap; /* at the last look that found |r| far above its least */
  double cycle_start; /* `best` when this cycle began */
  int64_t steps, stalls_at;
  int idle_cycles;
  bool near_floor;
  bool expects_look; /* after the next step, so work that a look would spoil can wait */
} pcgrr_watch;

pcgrr_watch pcgrr_watch_start(pcgrr_goal goal, double residual);
/* Sees an iterate's |r| and estimated gap. True if b - Ax is to be computed. */
bool pcgrr_watch_is_due(pcgrr_watch *watch, double recursive, double estimated_gap);
pcgrr_decision pcgrr_watch_decide(pcgrr_watch *watch, pcgrr_look look);
/* Forgets all but the best residual, as the solve restarts with another method or operator. */
pcgrr_decision pcgrr_watch_start_over(pcgrr_watch *watch, double residual);

#endif
