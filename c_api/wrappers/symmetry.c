#include "wrappers/symmetry.h"

#include <math.h>

#include "wrappers/guess.h"

/* CG bears less asymmetry than this among the vectors that it meets. */
static const double HARMFUL = 1e-4;
/* A solve falters if its residual does not halve while it doubles in length, and so many steps
 * more.
 */
enum { GRACE = 100 };

static const char *const CAUSE =
    "the matrix is not symmetric, and CG cannot solve with it; if boundary rows were replaced by "
    "those of the identity, clear their columns too, and move those terms to b; or use GMRES";

/* |(u, A v) - (v, A u)| over the energy norms of u = M^-1 x and v = M^-1 y, where y is A u unless
   it is given. */
static double asymmetry(const pcgrr_symmetry_watch *watch, int c, pcgrr_vector x, pcgrr_vector y) {
  enum { UU = FLAGS, VU, UV, VV, END };
  pcgrr_space *space = watch->matrix->space;
  const pcgrr_vector u = pcgrr_borrow(space), v = pcgrr_borrow(space), image = pcgrr_borrow(space);
  double sums[END] = {0};
  pcgrr_apply(watch->preconditioner, u, x);
  pcgrr_apply_callers(watch->matrix, image, u);
  pcgrr_apply(watch->preconditioner, v, y != NO_VECTOR ? y : image);
  pcgrr_dot_into(space, c, &sums[UU], u, image);
  pcgrr_dot_into(space, c, &sums[VU], v, image);
  pcgrr_apply_callers(watch->matrix, image, v);
  pcgrr_dot_into(space, c, &sums[UV], u, image);
  pcgrr_dot_into(space, c, &sums[VV], v, image);
  pcgrr_return(space, u);
  pcgrr_return(space, v);
  pcgrr_return(space, image);
  if (!pcgrr_reduce(space, sums, END - FLAGS)) return 0;
  return fabs(sums[UV] - sums[VU]) / (sqrt(fabs(sums[UU])) * sqrt(fabs(sums[VV])));
}

static bool is_symmetric_on_probes(const pcgrr_symmetry_watch *watch, int c) {
  pcgrr_space *space = watch->matrix->space;
  if (!pcgrr_has_steps_of(space, 2)) return false;
  const pcgrr_vector x = pcgrr_borrow(space), y = pcgrr_borrow(space);
  pcgrr_fill_probe(space, c, x);
  pcgrr_fill_signs(space, c, y);
  const bool is_symmetric = !(asymmetry(watch, c, x, y) > PCGRR_SYMMETRY_TOLERANCE);
  pcgrr_return(space, x);
  pcgrr_return(space, y);
  return is_symmetric;
}

/* Asymmetry does no harm if the residual never meets it, as with rows of the identity in which the
   guess is right. So it must also show in the vectors that CG would make next. */
static bool is_to_blame(pcgrr_symmetry_watch *watch, int c, pcgrr_vector r) {
  pcgrr_space *space = watch->matrix->space;
  const pcgrr_selection active = pcgrr_select_one(space, &c);
  watch->is_symmetric = is_symmetric_on_probes(watch, c);
  const bool is_harmful = !watch->is_symmetric && asymmetry(watch, c, r, NO_VECTOR) > HARMFUL;
  space->active = active;
  return is_harmful;
}

static pcgrr_outcome see(void *context, const pcgrr_progress *progress) {
  pcgrr_symmetry_watch *watch = context;
  const bool falters = ++watch->steps >= 2 * watch->steps_at_milestone + GRACE;
  if (!(2 * progress->residual > watch->milestone)) {
    watch->milestone = progress->residual;
    watch->steps_at_milestone = watch->steps;
  } else if (falters && !progress->is_conjugate && !watch->is_symmetric) {
    watch->steps_at_milestone = watch->steps;
    if (is_to_blame(watch, progress->slowest, progress->r)) return OUTCOME_NOT_SYMMETRIC;
  }
  return OUTCOME_PROGRESS;
}

void pcgrr_symmetry_watch_init(pcgrr_symmetry_watch *watch, pcgrr_op *matrix,
                               pcgrr_op *preconditioner) {
  *watch = (pcgrr_symmetry_watch){.watcher = {see, watch, NULL},
                                  .matrix = matrix,
                                  .preconditioner = preconditioner,
                                  .milestone = INFINITY};
}

static bool is_suspect(const pcgrr_solve *solve, const pcgrr_record *record) {
  const pcgrr_outcome ending = record->findings.ending;
  if (ending == OUTCOME_ITERATION_LIMIT)
    return record->classical_iterations > 0 && solve->options.method != PCGRR_METHOD_CG;
  return pcgrr_has_broken_down(record) && ending != OUTCOME_NOT_FINITE;
}

bool pcgrr_blame_asymmetry(pcgrr_symmetry_watch *watch, pcgrr_solve *solve,
                           const pcgrr_task *task) {
  pcgrr_space *space = &solve->space;
  bool has_blamed = false;
  FOR_SELECTED (c, task->columns) {
    pcgrr_record *record = &solve->records[c];
    bool blames = record->findings.ending == OUTCOME_NOT_SYMMETRIC;
    if (is_suspect(solve, record) && !watch->is_symmetric) {
      const pcgrr_selection active = pcgrr_select_one(space, &c);
      const pcgrr_vector r = pcgrr_borrow(space);
      pcgrr_residual_of_x(watch->matrix, task->b, r);
      blames = is_to_blame(watch, c, r);
      pcgrr_return(space, r);
      space->active = active;
    }
    if (blames) record->findings.cause = CAUSE;
    has_blamed |= blames;
  }
  return has_blamed;
}
