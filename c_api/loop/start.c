/* Where b or an operator is so large or small that squares would leave the range of doubles, the
   run works in other units. The factors are powers of two, which change no rounding. */
#include "loop/start.h"

#include <float.h>
#include <math.h>

#include "methods/methods.h"
#include "support.h"

/* In the probes. */
enum { SIZE_OF_U, SIZE_OF_W, SIZE_OF_R, SIZE_OF_B, SIZE_OF_X, SIZES };
enum { GAMMA = SIZES, DELTA, R_DOT_W, ENERGY };

/* The preconditioner's copy comes first, as it may serve for the matrix too. */
void pcgrr_set_up_operators(pcgrr_run *run, int64_t steps) {
  pcgrr_set_up(run->krylov.preconditioner, steps);
  pcgrr_set_up(run->krylov.matrix, steps);
}

/* `reduction` is the factor by which the residual must fall, or NaN. */
static void set_up_for(pcgrr_run *run, double reduction) {
  const int64_t allowed = run->solve->options.max_iterations - run->earlier_steps;
  const int64_t steps = reduction < 1 ? pcgrr_expected_steps(run->krylov.preconditioner,
                                                             -log10(fmax(reduction, ROUNDOFF)))
                                      : 0;
  pcgrr_set_up_operators(run, steps < allowed ? steps : allowed);
}

static bool refers_to_guess(const pcgrr_options *options) {
  return options->reference == PCGRR_REFERENCE_INITIAL_RESIDUAL ||
         options->reference == PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL;
}

/* What the options alone say of that factor, before any residual is known. */
static double foreseen_reduction(const pcgrr_run *run) {
  const pcgrr_options *options = &run->solve->options;
  const bool is_relative_to_start =
      refers_to_guess(options) ? isnan(run->columns[run->live.columns[0]].record->guess_residual)
                               : options->reference == PCGRR_REFERENCE_RHS && !run->task->has_guess;
  return is_relative_to_start && options->absolute_tolerance == 0
             ? fmax(options->tolerance, options->error_tolerance)
             : NAN;
}

static double measured_reduction(const pcgrr_run *run) {
  double least = 1;
  FOR_SELECTED (c, run->live) {
    const pcgrr_convergence *test = &run->columns[c].test;
    least = fmin(least, fmax(test->goal.target, test->goal.error * test->goal.rhs) / test->best);
  }
  return least;
}

static void scale_operators(pcgrr_run *run, int of_matrix, int of_preconditioner) {
  run->krylov.matrix = pcgrr_scaled(&run->scaled_matrix, run->task->matrix, of_matrix);
  run->krylov.preconditioner =
      pcgrr_scaled(&run->scaled_preconditioner, run->task->preconditioner, of_preconditioner);
}

/* (x0, b + r0), in working units. */
static void measure_energy(pcgrr_run *run, int c) {
  pcgrr_space *space = run->space;
  const int exponent = run->columns[c].b_exponent;
  const pcgrr_vector x = pcgrr_borrow(space), sum = pcgrr_borrow(space);
  pcgrr_ldexp(space, c, x, exponent - run->scaled_matrix.exponent, X_BASE);
  pcgrr_ldexp(space, c, sum, exponent, run->task->b);
  pcgrr_combine(space, c, sum, 1, R, 1);
  pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[ENERGY], x, sum);
  pcgrr_return(space, x);
  pcgrr_return(space, sum);
}

static void prepare_first_step(void *krylov) { pcgrr_pipelined_overlap(krylov); }

/* u and w are computed in the hope that the units are ordinary, which saves a reduction. Where
   reductions are known to be slow, so are m and v, though the guess may be good enough. */
static bool measure(pcgrr_run *run, int count) {
  const pcgrr_vector in_order[] = {U, W, R, run->task->b, X_BASE};
  pcgrr_space *space = run->space;
  pcgrr_krylov *krylov = &run->krylov;
  const bool runs_ahead = krylov->method->grouped && krylov->preconditioner->fills_reductions;
  pcgrr_clear_probes(space);
  pcgrr_krylov_return_m_v(krylov);
  pcgrr_compute_u_w(krylov);
  FOR_ACTIVE (c, space) {
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[GAMMA], R, U);
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[DELTA], W, U);
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[R_DOT_W], R, W);
    if (run->guess != NO_VECTOR) measure_energy(run, c);
  }
  return pcgrr_norms_behind(space, in_order, count, 1U << SIZE_OF_X,
                            runs_ahead ? prepare_first_step : NULL, krylov);
}

static bool measure_again(pcgrr_run *run) { return measure(run, SIZE_OF_R + 1); }

/* No rank may go on to a product for which another lacks the vectors. */
static bool follow_folding(pcgrr_run *run) {
  const pcgrr_folding folding = run->task->preconditioner->folding;
  if (folding == run->space->folding) return true;
  double flags[FLAGS];
  pcgrr_krylov_return_m_v(&run->krylov);
  pcgrr_run_pass(run->space);
  pcgrr_space_fold(run->space, folding);
  return pcgrr_reduce(run->space, flags, 0);
}

static bool first_residual(pcgrr_run *run, bool multiplies) {
  pcgrr_space *space = run->space;
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, X_BASE, CALLER_X);
  }
  if (multiplies) pcgrr_apply_callers(run->krylov.matrix, R, X_BASE);
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, R, 1, run->task->b, multiplies ? -1 : 0);
  }
  if (multiplies) pcgrr_project_on_range(run->krylov.matrix, R);
  return measure(run, SIZES) &&
         (pcgrr_verify(run->task->preconditioner) || (follow_folding(run) && measure(run, SIZES)));
}

static bool products_are_finite(const pcgrr_space *space) {
  FOR_ACTIVE (c, space) {
    if (!isfinite(pcgrr_probes(space, c)[SIZE_OF_W])) return false;
  }
  return true;
}

static const char *fault_in_input(const double *size) {
  if (!isfinite(size[SIZE_OF_X])) return "the initial guess holds NaN or Inf; x was set to 0";
  if (!isfinite(size[SIZE_OF_B])) return "b holds NaN or Inf";
  if (!isfinite(size[SIZE_OF_R]))
    return "the matrix holds NaN or Inf, or its product with the guess overflows";
  return NULL;
}

/* True if r has changed. */
static bool accept_residual(pcgrr_space *space, pcgrr_column *column, int c) {
  const double *size = pcgrr_probes(space, c);
  const char *fault = fault_in_input(size);
  if (fault) pcgrr_end_column(column, OUTCOME_BAD_INPUT, fault);
  const bool is_solved_by_zero = !fault && size[SIZE_OF_B] == 0;
  if (is_solved_by_zero || !isfinite(size[SIZE_OF_X])) pcgrr_clear(space, c, CALLER_X);
  if (is_solved_by_zero || fault) {
    pcgrr_clear(space, c, X_BASE);
    pcgrr_clear(space, c, R);
  } else {
    column->b_exponent = pcgrr_exponent_for(fmax(size[SIZE_OF_B], size[SIZE_OF_R]));
    pcgrr_ldexp(space, c, R, column->b_exponent, R);
  }
  if (isnan(column->record->guess_norm))
    column->record->guess_norm = is_solved_by_zero ? 0 : size[SIZE_OF_X];
  column->rhs_norm = ldexp(hypot(size[SIZE_OF_B], column->record->left_out), column->b_exponent);
  return is_solved_by_zero ? size[SIZE_OF_R] != 0 : column->b_exponent != 0;
}

/* The exponent that takes the largest ratio of u or w to r near 1. */
static int exponent_for_gain(const pcgrr_space *space, int which) {
  double gain = 0;
  FOR_ACTIVE (c, space) {
    const double *size = pcgrr_probes(space, c);
    if (size[SIZE_OF_R] > 0) gain = fmax(gain, size[which] / size[SIZE_OF_R]);
  }
  return pcgrr_exponent_for(gain);
}

static bool choose_units_of_operators(pcgrr_run *run) {
  const int of_preconditioner = exponent_for_gain(run->space, SIZE_OF_U);
  scale_operators(run, 0, of_preconditioner);
  if (of_preconditioner != 0 && !measure_again(run)) return false;
  const int of_matrix = exponent_for_gain(run->space, SIZE_OF_W);
  scale_operators(run, of_matrix, of_preconditioner);
  return of_matrix == 0 || measure_again(run);
}

/* The largest norm that passes in the terms that the caller sees, to the last bit. */
static double share_of(double reference, double tolerance) {
  double norm = fmin(tolerance * reference, DBL_MAX);
  while (norm > 0 && norm / reference > tolerance) norm = nextafter(norm, 0);
  return norm;
}

static pcgrr_goal choose_goal(const pcgrr_record *record, const pcgrr_options *options, double rhs,
                              double of_guess, double residual) {
  const bool guess_is_better = refers_to_guess(options) && of_guess < rhs;
  const double limit = fmax(share_of(record->reference, options->tolerance),
                            ldexp(options->absolute_tolerance, record->exponent));
  /* What is left out of b is orthogonal to the residual, and must fit the target beside it. */
  const double share = record->findings.inconsistent / limit;
  const double target = share > 0 && share < 1 ? limit * sqrt(1 - share * share) : limit;
  return (pcgrr_goal){
      .target = target,
      .limit = limit,
      .at_floor = guess_is_better && target > 0 ? share_of(rhs, options->tolerance) : 0,
      .accepts_floor = options->accept_floor && target > 0,
      .rhs = rhs,
      .size = fmax(rhs, residual),
      .error = options->error_tolerance,
      .seeks_floor = options->method == PCGRR_METHOD_P_CG_RR &&
                     options->criterion == PCGRR_CRITERION_CALIBRATED};
}

/* The caller's own guess is measured once, and all later runs refer to it. */
static void set_goal(const pcgrr_run *run, pcgrr_column *column, const double *probes) {
  const pcgrr_options *options = &run->solve->options;
  pcgrr_record *record = column->record;
  const int exponent = record->exponent = column->b_exponent;
  const double rhs = column->rhs_norm, residual = probes[SIZE_OF_R];
  record->findings.inconsistent = ldexp(record->left_out, exponent);
  const double of_guess = isnan(record->guess_residual)
                              ? hypot(residual, record->findings.inconsistent)
                              : ldexp(record->guess_residual, exponent);
  const double preconditioned = isnan(record->guess_preconditioned)
                                    ? ldexp(probes[SIZE_OF_U], -run->scaled_preconditioner.exponent)
                                    : ldexp(record->guess_preconditioned, exponent);
  const double references[] = {[PCGRR_REFERENCE_RHS] = rhs,
                               [PCGRR_REFERENCE_INITIAL_RESIDUAL] = of_guess,
                               [PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL] = preconditioned,
                               [PCGRR_REFERENCE_ONE] = ldexp(1, exponent)};
  record->guess_residual = ldexp(of_guess, -exponent);
  record->guess_preconditioned = ldexp(preconditioned, -exponent);
  record->reference = references[options->reference];
  record->findings.goal = choose_goal(record, options, rhs, of_guess, residual);
  record->findings.goal.guess = ldexp(record->guess_norm, exponent - run->scaled_matrix.exponent);
  record->findings.residual = residual;
  column->test = pcgrr_convergence_start(record->findings.goal, residual);
  record->findings.floor = pcgrr_convergence_floor(&column->test);
}

static pcgrr_published papers_model(const pcgrr_run *run, double rhs_norm) {
  const pcgrr_op_facts facts = run->krylov.matrix->facts;
  const bool known = facts.infinity_norm > 0 && isfinite(facts.infinity_norm);
  const double root_n = sqrt(run->solve->rows);
  return (pcgrr_published){.method = run->solve->options.method,
                           .tau = run->solve->options.tau,
                           .root_n = root_n,
                           .longest_row = fmax(1, (double)facts.longest_row),
                           .rhs_norm = rhs_norm,
                           .matrix_norm = known ? root_n * facts.infinity_norm : 0,
                           .learns_matrix_norm = !known,
                           .fresh = true,
                           .was_below = true};
}

static void start_column(pcgrr_run *run, int c) {
  pcgrr_column *column = &run->columns[c];
  const double *probes = pcgrr_probes(run->space, c);
  set_goal(run, column, probes);
  column->phase = PHASE_ITERATING;
  column->x_exponent = column->b_exponent - run->scaled_matrix.exponent;
  column->lanczos.is_open = true;
  pcgrr_error_norm_start(&column->error, probes[ENERGY]);

  pcgrr_ldexp(run->space, c, X_BASE, column->x_exponent, X_BASE);
  if (run->guess != NO_VECTOR) pcgrr_copy(run->space, c, run->guess, X_BASE);
  pcgrr_krylov_start(&run->krylov, c, papers_model(run, column->test.goal.rhs),
                     column->test.goal.target, column->b_exponent);
  column->scalars.sums[PCGRR_DOT_RU] = probes[GAMMA];
  column->scalars.sums[PCGRR_DOT_WU] = probes[DELTA];
  column->scalars.sums[PCGRR_DOT_RR] = probes[SIZE_OF_R] * probes[SIZE_OF_R];
  /* With an exact preconditioner, the first step is the last. */
  column->scalars.sums[AHEAD_RW] = probes[R_DOT_W];
  column->scalars.sums[AHEAD_WW] = probes[SIZE_OF_W] * probes[SIZE_OF_W];
  run->krylov.nears_end = run->krylov.method->grouped;
}

static const pcgrr_recurrences *choose_method(const pcgrr_options *options) {
  if (options->method == PCGRR_METHOD_CG) return &pcgrr_classical;
  if (options->method == PCGRR_METHOD_CG_CG) return &pcgrr_chronopoulos_gear;
  if (options->method == PCGRR_METHOD_P_CG || options->criterion == PCGRR_CRITERION_PUBLISHED)
    return &pcgrr_pipelined;
  return &pcgrr_pipelined_calibrated;
}

static void reset(pcgrr_run *run, const pcgrr_task *task) {
  pcgrr_solve *solve = run->solve;
  run->task = task;
  run->krylov = (pcgrr_krylov){.method = choose_method(&solve->options),
                               .space = run->space,
                               .b = task->b,
                               .columns = run->krylov.columns,
                               .m = NO_VECTOR,
                               .v = NO_VECTOR};
  scale_operators(run, 0, 0);
  run->guess =
      solve->options.error_tolerance > 0 && task->has_guess ? pcgrr_borrow(run->space) : NO_VECTOR;
  run->earlier_steps = pcgrr_iterations_of(solve, task->columns);
  run->is_first = solve->records[task->columns.columns[0]].findings.ending == OUTCOME_PROGRESS;
  solve->confirmed_at = -1;
  run->live.count = 0;
  FOR_SELECTED (c, task->columns) {
    pcgrr_column *column = &run->columns[c];
    if (!pcgrr_is_open(column->record)) continue;
    column->phase = PHASE_STARTING;
    column->outcome = OUTCOME_PROGRESS;
    column->b_exponent = 0;
    column->lanczos.count = 0;
    column->earlier_replacements = column->record->replacements;
    column->record->findings = (pcgrr_findings){.residual = NAN, .error = NAN};
    run->live.columns[run->live.count++] = c;
  }
  run->space->active = run->live;
}

bool pcgrr_start(pcgrr_run *run, const pcgrr_task *task) {
  pcgrr_space *space = run->space;
  reset(run, task);
  const double foreseen = foreseen_reduction(run);
  set_up_for(run, foreseen);
  /* Only with no product left out can it tell where a NaN comes from. */
  if (!first_residual(run, task->has_guess) ||
      (!task->has_guess && !products_are_finite(space) && !first_residual(run, true)))
    return false;
  bool r_changed = false;
  FOR_ACTIVE (c, space) {
    r_changed |= accept_residual(space, &run->columns[c], c);
  }
  pcgrr_retire_ended(run);
  if ((r_changed && !measure_again(run)) || !choose_units_of_operators(run)) return false;
  FOR_ACTIVE (c, space) {
    const double *size = pcgrr_probes(space, c);
    if (isfinite(size[SIZE_OF_U] + size[SIZE_OF_W])) {
      start_column(run, c);
    } else {
      pcgrr_end_column(&run->columns[c], OUTCOME_NOT_FINITE,
                       isfinite(size[SIZE_OF_U]) ? "the operator gave NaN or Inf"
                                                 : "the preconditioner gave NaN or Inf");
    }
  }
  pcgrr_retire_ended(run);
  if (isnan(foreseen) && measured_reduction(run) < 1) set_up_for(run, measured_reduction(run));
  return !run->solve->comm.halted;
}

void pcgrr_finish(pcgrr_run *run) {
  pcgrr_krylov_return_m_v(&run->krylov);
  pcgrr_return(run->space, run->guess);
  scale_operators(run, 0, 0);
  run->space->active = run->task->columns;
}
