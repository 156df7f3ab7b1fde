#include "wrappers/symmetry.h"

#include <math.h>

#include "wrappers/guess.h"

/* CG bears entries that differ from their mirror images by less than this share. */
static const double HARMFUL = 1e-4;
/* A solve falters if its residual does not halve while it doubles in length, and GRACE steps more;
   or once it has taken TOO_MANY times the steps in which exact CG would have ended. */
enum { GRACE = 100, TOO_MANY = 4 };

static const char *const CAUSE =
    "the matrix is not symmetric, so CG converges slowly or not at all; if boundary rows were "
    "replaced by those of the identity, clear their columns too, and move those terms to b; or use "
    "GMRES";

/* Asymmetry does no harm if the residual never meets it, as with rows of the identity in which the
   guess is right. So the probes are r, times numbers in no pattern. */
static void make_probes(const pcgrr_symmetry_watch *watch, int c, pcgrr_vector r, pcgrr_vector u,
                        pcgrr_vector v, pcgrr_vector work) {
  pcgrr_space *space = watch->matrix->space;
  if (!pcgrr_has_steps_of(space, 2)) {
    pcgrr_apply(watch->preconditioner, u, r);
    pcgrr_apply(watch->matrix, work, u);
  } else {
    pcgrr_fill_probe(space, c, work);
    pcgrr_multiply_entries(space, c, work, r);
    pcgrr_apply(watch->preconditioner, u, work);
    pcgrr_fill_signs(space, c, work);
    pcgrr_multiply_entries(space, c, work, r);
  }
  pcgrr_apply(watch->preconditioner, v, work);
}

enum { WITH_SELF, WITH_OTHER, OTHER_SQUARED, NOISE_SQUARED, OF_A_PROBE };

static void multiply_probe(pcgrr_op *matrix, int c, pcgrr_vector x, pcgrr_vector other,
                           double sums[OF_A_PROBE]) {
  pcgrr_space *space = matrix->space;
  const pcgrr_vector scaled = pcgrr_borrow(space), image = pcgrr_borrow(space);
  const pcgrr_vector noise = pcgrr_borrow(space);
  pcgrr_copy(space, c, scaled, x);
  pcgrr_apply_callers(matrix, image, x);
  pcgrr_rounding_of_product(matrix, noise, image, scaled);
  pcgrr_dot_into(space, c, &sums[WITH_SELF], x, image);
  pcgrr_dot_into(space, c, &sums[WITH_OTHER], other, image);
  pcgrr_dot_into(space, c, &sums[OTHER_SQUARED], other, other);
  pcgrr_dot_into(space, c, &sums[NOISE_SQUARED], noise, noise);
  pcgrr_return(space, scaled);
  pcgrr_return(space, image);
  pcgrr_return(space, noise);
}

static double rounding_of(const double sums[OF_A_PROBE]) {
  return sqrt(sums[OTHER_SQUARED]) * sqrt(sums[NOISE_SQUARED]);
}

/* Compares (u, A v) with (v, A u). For such probes, each is about 1 / sqrt(rows) of their norms. */
static bool is_to_blame(pcgrr_symmetry_watch *watch, int c, pcgrr_vector r) {
  pcgrr_space *space = watch->matrix->space;
  const pcgrr_selection active = pcgrr_select_one(space, &c);
  const pcgrr_vector u = pcgrr_borrow(space), v = pcgrr_borrow(space), work = pcgrr_borrow(space);
  double sums[FLAGS + 2 * OF_A_PROBE] = {0}, *of_u = sums + FLAGS, *of_v = of_u + OF_A_PROBE;
  make_probes(watch, c, r, u, v, work);
  pcgrr_return(space, work);
  multiply_probe(watch->matrix, c, u, v, of_u);
  multiply_probe(watch->matrix, c, v, u, of_v);
  pcgrr_return(space, u);
  pcgrr_return(space, v);
  pcgrr_reduce(space, sums, 2 * OF_A_PROBE);
  space->active = active;
  const double difference = fabs(of_u[WITH_OTHER] - of_v[WITH_OTHER]);
  const double size = sqrt(fabs(of_u[WITH_SELF])) * sqrt(fabs(of_v[WITH_SELF]) / watch->rows);
  watch->is_symmetric = !(difference > 4 * (rounding_of(of_u) + rounding_of(of_v)));
  return !watch->is_symmetric && difference > HARMFUL * size;
}

static pcgrr_outcome see(void *context, const pcgrr_progress *progress) {
  pcgrr_symmetry_watch *watch = context;
  const double steps = (double)++watch->steps;
  if (!(2 * progress->residual > watch->milestone)) {
    watch->milestone = progress->residual;
    watch->falters_at =
        fmin(2 * steps + GRACE, fmax(watch->falters_at, TOO_MANY * watch->rows + GRACE));
  }
  if (steps < watch->falters_at || progress->is_conjugate || watch->is_symmetric)
    return OUTCOME_PROGRESS;
  watch->falters_at = 2 * steps + GRACE;
  return is_to_blame(watch, progress->slowest, progress->r) ? OUTCOME_NOT_SYMMETRIC
                                                            : OUTCOME_PROGRESS;
}

void pcgrr_symmetry_watch_init(pcgrr_symmetry_watch *watch, pcgrr_op *matrix,
                               pcgrr_op *preconditioner, double rows) {
  *watch = (pcgrr_symmetry_watch){.watcher = {see, watch, NULL},
                                  .matrix = matrix,
                                  .preconditioner = preconditioner,
                                  .rows = rows,
                                  .milestone = INFINITY};
}

static bool is_suspect(const pcgrr_solve *solve, const pcgrr_record *record) {
  const pcgrr_outcome ending = record->findings.ending;
  if (ending == OUTCOME_ITERATION_LIMIT)
    return record->classical_iterations > 0 && solve->options.method != PCGRR_METHOD_CG;
  return pcgrr_has_broken_down(record) && ending != OUTCOME_NOT_FINITE;
}

void pcgrr_blame_asymmetry(pcgrr_symmetry_watch *watch, pcgrr_solve *solve,
                           const pcgrr_task *task) {
  pcgrr_space *space = &solve->space;
  if (solve->comm.halted) return;
  FOR_SELECTED (c, task->columns) {
    pcgrr_record *record = &solve->records[c];
    bool blames = record->findings.ending == OUTCOME_NOT_SYMMETRIC;
    if (is_suspect(solve, record)) {
      const pcgrr_selection active = pcgrr_select_one(space, &c);
      const pcgrr_vector r = pcgrr_borrow(space);
      pcgrr_residual_of_x(watch->matrix, task->b, r);
      blames = is_to_blame(watch, c, r);
      pcgrr_return(space, r);
      space->active = active;
    }
    if (blames) record->findings.cause = CAUSE;
  }
}
