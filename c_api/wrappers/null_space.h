/* Singular systems: b is projected before CG, and x after it. With P the projection, CG gets an
   operator that keeps each fresh residual in P's range; and that is P A P, if A maps the vectors to
   0 only roughly. */
#ifndef PCGRR_NULL_SPACE_H
#define PCGRR_NULL_SPACE_H

#include "wrappers/null_basis.h"

typedef struct pcgrr_null_space {
  pcgrr_op op;
  pcgrr_op *matrix;
  pcgrr_null_basis basis;
  pcgrr_vector b; /* projected, or NO_VECTOR while the solve has no null space */
  /* Nobody named the constants, but A maps them to 0, and a strong preconditioner would magnify the
     rounding of b along them. The solve is still judged by the caller's b. */
  bool is_inferred;
} pcgrr_null_space;

/* What it adds to the agreement, from which it sees whether b may sum to 0. */
enum { NULL_SPACE_VOTES = 2 };

/* Local, for each solve. */
void pcgrr_null_space_reserve(pcgrr_null_space *null_space, pcgrr_solve *solve, pcgrr_op *matrix);
void pcgrr_null_space_propose(pcgrr_space *space, double votes[NULL_SPACE_VOTES]);

/* The rest is collective, and needs all columns active. */
/* Fails the solve for unsuitable vectors. With a null space, it projects b and the guess, and gives
   the task its own matrix and b. */
void pcgrr_null_space_begin(pcgrr_null_space *null_space, pcgrr_solve *solve, pcgrr_task *task,
                            const double sums[NULL_SPACE_VOTES]);
/* The same for a solve that is in trouble and has no null space, if the constants prove to be one.
 */
bool pcgrr_null_space_infer(pcgrr_null_space *null_space, pcgrr_solve *solve, pcgrr_task *task,
                            bool must_be_exact);
void pcgrr_null_space_end(pcgrr_null_space *null_space, pcgrr_space *space);

/* Projects x in these columns, and measures its residual on the system that the caller posed. */
void pcgrr_null_space_finish(pcgrr_null_space *null_space, pcgrr_solve *solve,
                             pcgrr_selection columns);

#endif
