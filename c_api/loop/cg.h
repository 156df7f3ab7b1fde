/* CG itself: a function of two operators, b, x and the options' goal. */
#ifndef PCGRR_CG_H
#define PCGRR_CG_H

#include "loop/solve.h"
#include "operators/operator.h"

/* How a run stands after a step, over the columns that go on. */
typedef struct pcgrr_progress {
  int64_t steps;           /* of this run */
  double largest_quotient; /* a Rayleigh quotient of M^-1 A; 0 where rounding makes it up */
  bool is_conjugate;       /* the method checks that its directions are, and has found them so */
  bool has_fallen_back;    /* on classical CG */
  int slowest;             /* the column that is furthest from its goal, */
  double residual;         /* its |r|, relative to its reference, */
  pcgrr_vector r;          /* and where that r is */
} pcgrr_progress;

/* Sees each step, on all ranks alike. It returns OUTCOME_PROGRESS, or how the run is to end. It may
   apply operators and make sums. */
typedef struct pcgrr_watcher {
  pcgrr_outcome (*see)(void *context, const pcgrr_progress *progress);
  void *context;
  const struct pcgrr_watcher *next;
} pcgrr_watcher;

typedef struct pcgrr_task {
  pcgrr_op *matrix, *preconditioner;
  pcgrr_vector b;
  pcgrr_selection columns;
  bool has_guess; /* the caller's x may be other than zeros */
  const pcgrr_watcher *watchers;
} pcgrr_task;

/* Local, for each solve: makes the loop's state, and the vectors for this preconditioner. */
void pcgrr_cg_reserve(pcgrr_solve *solve, const pcgrr_op *preconditioner);
void pcgrr_cg_free(pcgrr_solve *solve);

/* Collective. Improves the caller's x in those of the task's columns that are open, of which there
   must be one, and leaves in their records how it ended and what it has measured of that x. Another
   run goes on from there, with the same goal. */
void pcgrr_cg(pcgrr_solve *solve, const pcgrr_task *task);

/* From inside a callback: out = the iterate, or the recursive residual, in the caller's units. */
void pcgrr_cg_export(pcgrr_solve *solve, int c, bool wants_residual, pcgrr_vector out);

#endif
