#include "loop/iterates.h"

#include <math.h>

#include "methods/methods.h"

/* In the probes. */
enum { GAP, RESIDUAL, X_SQUARED, MOVEMENT_SQUARED, ENERGY, X_DOT_GAP, TRAVEL_SQUARED, GAMMA };

void pcgrr_export_iterate(pcgrr_run *run, int c, pcgrr_iterate which, pcgrr_vector out) {
  pcgrr_space *space = run->space;
  const pcgrr_column *column = &run->columns[c];
  if (which == ITERATE_NEXT) {
    pcgrr_copy(space, c, out, U);
    pcgrr_combine(space, c, out, column->scalars.beta, P, 1);
    pcgrr_combine(space, c, out, 1, D, column->scalars.alpha);
  } else {
    pcgrr_copy(space, c, out, D);
  }
  pcgrr_combine(space, c, out, 1, X_BASE, 1);
  pcgrr_ldexp(space, c, out, -column->x_exponent, out);
}

void pcgrr_cg_export(pcgrr_solve *solve, int c, bool wants_residual, pcgrr_vector out) {
  const pcgrr_column *column = &solve->run->columns[c];
  if (wants_residual) {
    pcgrr_ldexp(&solve->space, c, out, -column->record->exponent, R);
  } else if (column->phase == PHASE_IDLE) {
    pcgrr_copy(&solve->space, c, out, CALLER_X);
  } else {
    pcgrr_export_iterate(solve->run, c, ITERATE_CURRENT, out);
  }
}

/* Where each vector operation runs on its own, one that fails must not leave half a sum in x. */
void pcgrr_keep(pcgrr_run *run, int c, pcgrr_iterate which) {
  pcgrr_space *space = run->space;
  const pcgrr_vector staged = space->tier == TIER_REQUIRED ? pcgrr_borrow(space) : CALLER_X;
  pcgrr_export_iterate(run, c, which, staged);
  if (staged == CALLER_X) return;
  pcgrr_copy(space, c, CALLER_X, staged);
  pcgrr_return(space, staged);
}

void pcgrr_return_to_best(pcgrr_run *run, int c) {
  pcgrr_ldexp(run->space, c, X_BASE, run->columns[c].x_exponent, CALLER_X);
  pcgrr_clear(run->space, c, D);
  pcgrr_clear(run->space, c, R);
}

/* The square of x's distance from 2^exponent `other`. */
static void measure_distance(pcgrr_space *space, int c, int place, pcgrr_vector x,
                             pcgrr_vector other, int exponent, pcgrr_vector scratch) {
  double *probes = pcgrr_probes(space, c);
  pcgrr_ldexp(space, c, scratch, exponent, other);
  pcgrr_combine(space, c, scratch, 1, x, -1);
  pcgrr_dot_into(space, c, &probes[place], scratch, scratch);
}

/* By way of the caller's units, so that what is judged is what the caller would get. */
static void form_iterate(pcgrr_run *run, int c, pcgrr_iterate which, pcgrr_vector x,
                         pcgrr_vector scratch) {
  pcgrr_space *space = run->space;
  const pcgrr_column *column = &run->columns[c];
  pcgrr_export_iterate(run, c, which, x);
  pcgrr_ldexp(space, c, x, column->x_exponent, x);
  if (column->test.stage == STAGE_HIDDEN)
    measure_distance(space, c, MOVEMENT_SQUARED, x, CALLER_X, column->x_exponent, scratch);
  if (run->guess != NO_VECTOR)
    measure_distance(space, c, TRAVEL_SQUARED, x, run->guess, 0, scratch);
}

static void form_gap(pcgrr_run *run, int c, pcgrr_iterate which, pcgrr_vector gap,
                     pcgrr_vector residual) {
  const pcgrr_scalars *scalars = &run->columns[c].scalars;
  pcgrr_copy(run->space, c, gap, residual);
  pcgrr_combine(run->space, c, gap, -1, R, 1);
  if (which == ITERATE_CURRENT) return;
  pcgrr_combine(run->space, c, gap, scalars->alpha, W, 1);
  pcgrr_combine(run->space, c, gap, scalars->alpha * scalars->beta, S, 1);
}

/* (x, r - the recursive residual), and (r, M^-1 r). It overwrites x. */
static void measure_for_error(pcgrr_run *run, pcgrr_iterate which, pcgrr_vector x,
                              pcgrr_vector residual) {
  pcgrr_space *space = run->space;
  const pcgrr_vector gap = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    form_gap(run, c, which, gap, residual);
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[X_DOT_GAP], x, gap);
  }
  pcgrr_return(space, gap);
  pcgrr_apply(run->krylov.preconditioner, x, residual);
  FOR_ACTIVE (c, space) {
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[GAMMA], x, residual);
  }
}

static void read_check(pcgrr_run *run, int c, pcgrr_iterate which) {
  pcgrr_column *column = &run->columns[c];
  const pcgrr_scalars *scalars = &column->scalars;
  const double *probes = pcgrr_probes(run->space, c);
  const double least_left = probes[GAMMA] / scalars->calibrated.operator_norm;
  column->error_check =
      (pcgrr_error_check){.energy = probes[ENERGY],
                          .x = sqrt(probes[X_SQUARED]),
                          .moved = sqrt(probes[TRAVEL_SQUARED]),
                          .gap = probes[GAP],
                          .x_dot_gap = probes[X_DOT_GAP],
                          .residual = probes[RESIDUAL] / column->test.goal.rhs,
                          .least_left = least_left,
                          .most_left = least_left * scalars->calibrated.condition};
  const pcgrr_error_estimates errors =
      column->test.goal.error > 0 ? pcgrr_error_norm_check(&column->error, column->error_check)
                                  : (pcgrr_error_estimates){NAN, NAN, NAN};
  column->check = (pcgrr_check){.sign = column->outcome,
                                .recursive = which == ITERATE_NEXT
                                                 ? pcgrr_foreseen_residual(&run->krylov, scalars)
                                                 : scalars->residual,
                                .residual = probes[RESIDUAL],
                                .gap = probes[GAP],
                                .movement = sqrt(probes[MOVEMENT_SQUARED] / probes[X_SQUARED]),
                                .error = errors.error,
                                .floor_error = errors.at_floor,
                                .forecast = errors.forecast,
                                .x = sqrt(probes[X_SQUARED]),
                                .energy = probes[ENERGY]};
}

static void form_current_iterate(pcgrr_run *run, pcgrr_vector x) {
  FOR_ACTIVE (c, run->space) {
    pcgrr_export_iterate(run, c, ITERATE_CURRENT, x);
    pcgrr_ldexp(run->space, c, x, run->columns[c].x_exponent, x);
  }
}

/* Two more products and a reduction, which few checks need. They also give the norm of x without
   its part in a known null space, where it may grow freely. */
static void measure_noise(pcgrr_run *run, pcgrr_vector work) {
  pcgrr_space *space = run->space;
  bool is_needed = false;
  FOR_ACTIVE (c, space) {
    is_needed |= pcgrr_convergence_needs_noise(&run->columns[c].test, run->columns[c].check);
  }
  if (!is_needed) return;
  const pcgrr_vector image = pcgrr_borrow(space), noise = pcgrr_borrow(space);
  form_current_iterate(run, work);
  pcgrr_apply_callers(run->krylov.matrix, image, work);
  pcgrr_rounding_of_product(run->krylov.matrix, noise, image, work);
  form_current_iterate(run, work);
  pcgrr_project_on_range(run->krylov.matrix, work);
  pcgrr_clear_probes(space);
  pcgrr_norms_of(space, (pcgrr_vector[]){noise, work}, 2, 1U);
  FOR_ACTIVE (c, space) {
    run->columns[c].check.noise = pcgrr_probes(space, c)[0];
    run->columns[c].check.x = pcgrr_probes(space, c)[1];
  }
  pcgrr_return(space, image);
  pcgrr_return(space, noise);
}

bool pcgrr_check_true_residual(pcgrr_run *run, pcgrr_iterate which, pcgrr_vector residual) {
  pcgrr_space *space = run->space;
  const pcgrr_vector work = pcgrr_borrow(space);
  pcgrr_clear_probes(space);
  FOR_ACTIVE (c, space) {
    form_iterate(run, c, which, work, residual);
  }
  pcgrr_apply_callers(run->krylov.matrix, residual, work);
  FOR_ACTIVE (c, space) {
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[X_SQUARED], work, work);
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[ENERGY], work, residual);
    pcgrr_combine(space, c, residual, ldexp(1, run->columns[c].b_exponent), run->task->b, -1);
  }
  pcgrr_project_on_range(run->krylov.matrix, residual);
  if (run->solve->options.error_tolerance > 0) measure_for_error(run, which, work, residual);
  FOR_ACTIVE (c, space) {
    form_gap(run, c, which, work, residual);
  }
  pcgrr_norms_of(space, (pcgrr_vector[]){work, residual}, 2, 1U << GAP);
  FOR_ACTIVE (c, space) {
    read_check(run, c, which);
  }
  if (which == ITERATE_CURRENT) measure_noise(run, work);
  pcgrr_return(space, work);
  return !space->comm->halted;
}
