#include "wrappers/guess.h"

#include <math.h>

static bool has_squares(pcgrr_space *space, int exponent) {
  const pcgrr_vector scaled = pcgrr_borrow(space), x = exponent != 0 ? scaled : CALLER_X;
  FOR_COLUMNS (c, space) {
    pcgrr_ldexp(space, c, x, exponent, CALLER_X);
    pcgrr_dot_into(space, c, pcgrr_probes(space, c), x, x);
  }
  pcgrr_return(space, scaled);
  pcgrr_run_pass(space);
  FOR_COLUMNS (c, space) {
    if (*pcgrr_probes(space, c) != 0) return true;
  }
  return false;
}

/* Only an x that is known to be tiny is scaled up, so that nothing overflows. */
bool pcgrr_has_guess(pcgrr_space *space) {
  enum { OUT_OF_UNDERFLOW = 600 };
  return has_squares(space, 0) || has_squares(space, OUT_OF_UNDERFLOW);
}

/* The operator gets a copy, as it gets only vectors that the backend has made. */
void pcgrr_residual_of_x(pcgrr_op *matrix, pcgrr_vector b, pcgrr_vector r) {
  pcgrr_space *space = matrix->space;
  const pcgrr_vector x = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, x, CALLER_X);
  }
  pcgrr_apply_callers(matrix, r, x);
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, r, 1, b, -1);
  }
  pcgrr_return(space, x);
}

void pcgrr_measure_preconditioned_guess(pcgrr_solve *solve, const pcgrr_task *task) {
  pcgrr_space *space = &solve->space;
  const pcgrr_record *first = &solve->records[task->columns.columns[0]];
  if (solve->options.reference != PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL ||
      first->findings.ending != OUTCOME_PROGRESS || !isnan(first->guess_preconditioned))
    return;
  space->active = task->columns;
  const pcgrr_vector r = pcgrr_borrow(space);
  pcgrr_residual_of_x(task->matrix, task->b, r);
  const pcgrr_vector u = pcgrr_borrow(space);
  pcgrr_apply_callers(task->preconditioner, u, r);
  pcgrr_clear_probes(space);
  pcgrr_norms_of(space, &u, 1, 0);
  FOR_ACTIVE (c, space) {
    if (isfinite(*pcgrr_probes(space, c)))
      solve->records[c].guess_preconditioned = *pcgrr_probes(space, c);
  }
  pcgrr_return(space, r);
  pcgrr_return(space, u);
}
