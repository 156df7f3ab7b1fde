#include "wrappers/null_space.h"

#include <math.h>

#include "support.h"
#include "wrappers/guess.h"

/* Less than this share of b is the rounding of its projection. */
static const double ROUNDING_OF_PROJECTION = 16 * ROUNDOFF;
/* b may sum to 0 if its constant part is below this share, or within a tolerance. */
static const double SUMS_TO_ZERO = 1e-10;

enum { SUM_OF_B, B_SQUARED };

static void apply_between_projections(pcgrr_null_space *self,
                                      void (*apply_matrix)(pcgrr_op *, pcgrr_vector, pcgrr_vector),
                                      pcgrr_vector y, pcgrr_vector x) {
  pcgrr_space *space = self->op.space;
  if (self->basis.is_exact) {
    apply_matrix(self->matrix, y, x);
    return;
  }
  const pcgrr_vector projected = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, projected, x);
  }
  pcgrr_project(&self->basis, space, projected);
  apply_matrix(self->matrix, y, projected);
  pcgrr_return(space, projected);
  pcgrr_project(&self->basis, space, y);
}

static void apply(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  apply_between_projections((pcgrr_null_space *)op, pcgrr_apply, y, x);
}

static void apply_callers(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  apply_between_projections((pcgrr_null_space *)op, pcgrr_apply_callers, y, x);
}

static void set_up(pcgrr_op *op, int64_t uses) {
  pcgrr_set_up(((pcgrr_null_space *)op)->matrix, uses);
}

static void project_on_range(pcgrr_op *op, pcgrr_vector r) {
  pcgrr_project(&((pcgrr_null_space *)op)->basis, op->space, r);
}

void pcgrr_null_space_reserve(pcgrr_null_space *null_space, pcgrr_solve *solve, pcgrr_op *matrix) {
  static const pcgrr_op_methods METHODS = {.apply = apply,
                                           .apply_callers = apply_callers,
                                           .set_up = set_up,
                                           .project_on_range = project_on_range};
  null_space->op = *matrix;
  null_space->op.methods = &METHODS;
  null_space->matrix = matrix;
  null_space->b = NO_VECTOR;
  pcgrr_null_basis_reserve(&null_space->basis, solve);
}

/* The first column speaks for all. */
void pcgrr_null_space_propose(pcgrr_space *space, double votes[NULL_SPACE_VOTES]) {
  if (!pcgrr_has_steps_of(space, 3)) return;
  pcgrr_sum_into(space, 0, &votes[SUM_OF_B], CALLER_B);
  pcgrr_dot_into(space, 0, &votes[B_SQUARED], CALLER_B, CALLER_B);
}

static bool may_sum_to_zero(const pcgrr_solve *solve, const double sums[NULL_SPACE_VOTES]) {
  const pcgrr_options *options = &solve->options;
  const double share = fmax(SUMS_TO_ZERO, fmax(options->tolerance, options->error_tolerance));
  return isnormal(sums[B_SQUARED]) &&
         fabs(sums[SUM_OF_B]) / sqrt(solve->rows) <=
             fmax(share * sqrt(sums[B_SQUARED]), options->absolute_tolerance);
}

/* An empty row's null vector goes with the others. */
static void project_fully(const pcgrr_null_basis *basis, pcgrr_space *space, pcgrr_vector y) {
  FOR_ACTIVE (c, space) {
    if (basis->nonempty != NO_VECTOR) pcgrr_mask(space, c, y, basis->nonempty);
  }
  pcgrr_project(basis, space, y);
}

static void project_b(pcgrr_null_space *self, pcgrr_solve *solve) {
  pcgrr_space *space = &solve->space;
  const pcgrr_vector b = self->b = pcgrr_borrow(space), removed = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, b, CALLER_B);
  }
  project_fully(&self->basis, space, b);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, removed, CALLER_B);
    pcgrr_combine(space, c, removed, -1, b, 1);
  }
  pcgrr_clear_probes(space);
  pcgrr_norms_of(space, (pcgrr_vector[]){b, removed}, 2, 0);
  pcgrr_return(space, removed);
  FOR_ACTIVE (c, space) {
    const double kept = pcgrr_probes(space, c)[0], left_out = pcgrr_probes(space, c)[1];
    if (!isfinite(kept + left_out)) continue;
    if (kept <= ROUNDING_OF_PROJECTION * left_out) pcgrr_clear(space, c, b);
    solve->records[c].left_out = self->is_inferred ? left_out : 0;
    solve->records[c].null_space_share = left_out == 0 ? 0 : left_out / hypot(kept, left_out);
  }
}

/* The level of x is the caller's, where no null space was named and A is blind to it. */
static bool projects_x(const pcgrr_null_space *self) {
  return !self->is_inferred || !self->basis.is_exact;
}

static void adopt(pcgrr_null_space *self, pcgrr_solve *solve, pcgrr_task *task) {
  project_b(self, solve);
  task->matrix = &self->op;
  task->b = self->b;
}

static bool infer(pcgrr_null_space *self, pcgrr_solve *solve, pcgrr_task *task,
                  bool must_be_exact) {
  char why_not[PCGRR_MESSAGE_SIZE];
  pcgrr_null_basis_add_constants(&self->basis, &solve->space);
  self->is_inferred = pcgrr_null_basis_check(&self->basis, solve, self->matrix, true, why_not) &&
                      (self->basis.is_exact || !must_be_exact);
  if (self->is_inferred) {
    adopt(self, solve, task);
  } else {
    pcgrr_null_basis_clear(&self->basis, &solve->space);
  }
  return self->is_inferred;
}

void pcgrr_null_space_begin(pcgrr_null_space *null_space, pcgrr_solve *solve, pcgrr_task *task,
                            const double sums[NULL_SPACE_VOTES]) {
  pcgrr_null_basis *basis = &null_space->basis;
  char cause[PCGRR_MESSAGE_SIZE];
  null_space->is_inferred = false;
  if (solve->options.constant_null_space) pcgrr_null_basis_add_constants(basis, &solve->space);
  if (basis->count == 0) {
    if (may_sum_to_zero(solve, sums)) infer(null_space, solve, task, true);
  } else if (pcgrr_null_basis_check(basis, solve, null_space->matrix, false, cause)) {
    adopt(null_space, solve, task);
    if (task->has_guess) project_fully(basis, &solve->space, CALLER_X);
  } else if (!solve->comm.halted) {
    pcgrr_fail_together(&solve->comm, cause);
  }
}

bool pcgrr_null_space_infer(pcgrr_null_space *null_space, pcgrr_solve *solve, pcgrr_task *task,
                            bool must_be_exact) {
  if (solve->comm.halted || null_space->b != NO_VECTOR || !pcgrr_has_steps_of(&solve->space, 3))
    return false;
  const pcgrr_selection active = solve->space.active;
  solve->space.active = task->columns;
  const bool is_inferred = infer(null_space, solve, task, must_be_exact);
  solve->space.active = active;
  return is_inferred;
}

void pcgrr_null_space_end(pcgrr_null_space *null_space, pcgrr_space *space) {
  pcgrr_null_basis_clear(&null_space->basis, space);
  pcgrr_return(space, null_space->b);
}

void pcgrr_null_space_finish(pcgrr_null_space *null_space, pcgrr_solve *solve,
                             pcgrr_selection columns) {
  pcgrr_space *space = &solve->space;
  if (null_space->b == NO_VECTOR || solve->comm.halted) return;
  space->active = columns;
  if (projects_x(null_space)) project_fully(&null_space->basis, space, CALLER_X);
  const pcgrr_vector r = pcgrr_borrow(space);
  if (null_space->is_inferred) {
    pcgrr_residual_of_x(null_space->matrix, CALLER_B, r);
  } else {
    pcgrr_residual_of_x(&null_space->op, null_space->b, r);
  }
  pcgrr_clear_probes(space);
  pcgrr_norms_of(space, &r, 1, 0);
  pcgrr_return(space, r);
  FOR_ACTIVE (c, space) {
    pcgrr_record *record = &solve->records[c];
    if (!isnan(record->findings.residual))
      record->findings.residual = ldexp(*pcgrr_probes(space, c), record->exponent);
  }
}
