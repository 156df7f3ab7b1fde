/* The loop that all methods share. */
#include <math.h>
#include <string.h>

#include "driver/driver.h"

static int sum_count(const pcgrr_solver *solver) {
  return FLAGS + solver->column_count * solver->method->sums;
}

static void clear_sums(pcgrr_solver *solver) {
  memset(solver->sums, 0, (size_t)sum_count(solver) * sizeof(double));
}

void pcgrr_measure_all(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    solver->method->measure(&pass);
    pcgrr_pass_run(&pass);
  }
}

static bool any_active(const pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    return true;
  }
  return false;
}

static void follow_calibrated(const pcgrr_solver *solver, pcgrr_column *column) {
  pcgrr_calibrated *model = &column->calibrated;
  if (column->replace)
    pcgrr_calibrated_replaced(model, sqrt(fabs(column->sums[GAP_OLD_U] - column->sums[GAP_NEW_U])));
  column->replace =
      pcgrr_calibrated_wants_replacement(model, solver->iteration, column->result->replacements);
  column->result->estimated_gap =
      pcgrr_relative(column, pcgrr_calibrated_gap_ratio(model) * column->residual);
}

static void follow_published(const pcgrr_solver *solver, pcgrr_column *column) {
  pcgrr_published *model = &column->published;
  const double *sum = column->sums;
  const pcgrr_norms norms = {.x = sqrt(sum[NORM_X]),
                             .r = column->residual_old,
                             .p = sqrt(sum[NORM_P]),
                             .s = sqrt(sum[NORM_S]),
                             .u = sqrt(sum[NORM_U]),
                             .w = sqrt(sum[NORM_W]),
                             .q = sqrt(sum[NORM_Q]),
                             .z = sqrt(sum[NORM_Z]),
                             .m = sqrt(sum[NORM_M])};
  if (column->replace) {
    model->fresh = true;
    pcgrr_calibrated_replaced(&column->calibrated, 0);
  }
  pcgrr_published_step(model, norms, column->alpha, column->beta);
  column->replace = solver->options.method == PCGRR_METHOD_P_CG_RR &&
                    pcgrr_published_wants_replacement(model, solver->options.tau, column->residual);
  column->result->estimated_gap = pcgrr_relative(column, model->gap.residual);
}

/* A step's gap can be estimated only now that its norms have been summed. */
static void read_sums(const pcgrr_solver *solver, pcgrr_column *column, bool stepped) {
  column->gamma = column->sums[DOT_RU];
  column->residual = sqrt(column->sums[DOT_RR]);
  column->result->recursive_residual = pcgrr_relative(column, column->residual);
  if (!isfinite(column->gamma) || !isfinite(column->residual) || !isfinite(column->sums[DOT_WU])) {
    pcgrr_finish(column, PCGRR_NOT_FINITE, NULL);
    return;
  }
  if (solver->iteration == 0) column->result->estimated_gap = 0;
  if (stepped) {
    pcgrr_calibrated_step(&column->calibrated, column->alpha, column->beta, column->gamma_old,
                          column->gamma);
    (solver->method->grouped ? follow_calibrated : follow_published)(solver, column);
  }
  pcgrr_calibrated_see_quotient(&column->calibrated, column->sums[DOT_WU] / column->gamma);
}

static void finish_all(pcgrr_solver *solver, pcgrr_status status) {
  FOR_ACTIVE (column, solver) {
    pcgrr_finish(column, status, NULL);
  }
}

static void call_monitor(pcgrr_solver *solver) {
  const pcgrr_options *options = &solver->options;
  if (!options->monitor || solver->halted) return;
  solver->in_monitor = true;
  const pcgrr_action action = options->monitor(options->monitor_context, solver->iteration,
                                               solver->column_count, solver->results);
  solver->in_monitor = false;
  if (action == PCGRR_CONTINUE) return;
  solver->asks_to_stop = true;
  if (action == PCGRR_STOP_TOGETHER || solver->backend.ranks == 1)
    finish_all(solver, PCGRR_STOPPED);
}

/* False if a column's recurrences give no usable step. */
static bool aim(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    column->beta = column->age > 0 ? column->gamma / column->gamma_old : 0;
    pcgrr_check_conjugacy(solver, column);
  }
  solver->method->aim(solver);
  bool usable = true;
  FOR_ACTIVE (column, solver) {
    if (isfinite(column->beta) && !isfinite(column->curvature + column->descent)) {
      pcgrr_finish(column, PCGRR_NOT_FINITE, NULL);
      continue;
    }
    column->troubled = !pcgrr_is_usable(solver, column->gamma) ||
                       !pcgrr_is_usable(solver, column->descent) ||
                       !pcgrr_is_usable(solver, column->curvature);
    usable &= !column->troubled;
  }
  return usable;
}

static void step(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    column->alpha = column->descent / column->curvature;
    column->gamma_old = column->gamma;
    column->residual_old = column->residual;
    pcgrr_calibrated_see_quotient(&column->calibrated, 1 / column->alpha);
    const bool one_sequence = column->age == solver->iteration; /* a restart begins another */
    if (column->lanczos && one_sequence && column->lanczos_count < LANCZOS_CAPACITY &&
        !column->watch.near_floor && column->alpha > 0 && column->beta >= 0)
      column->lanczos[column->lanczos_count++] = (pcgrr_lanczos_step){column->alpha, column->beta};
  }
  /* Computing b - Ax borrows m and v. */
  if (solver->method->overlap && !solver->v_is_current) solver->method->overlap(solver);
  clear_sums(solver);
  solver->method->advance(solver);
  ++solver->iteration;
  FOR_ACTIVE (column, solver) {
    ++column->age;
    column->result->iterations = solver->iteration;
    column->result->replacements += column->replace;
    column->result->classical_iterations += solver->method == &pcgrr_classical;
    column->result->true_gap = NAN;
    pcgrr_report_true_residual(column, NAN);
  }
}

static void rebuild(pcgrr_solver *solver) {
  clear_sums(solver);
  solver->method->derive(solver);
  pcgrr_measure_all(solver);
}

/* Decides who goes on, and tells the monitor. True if a column was restarted. */
static bool review(pcgrr_solver *solver) {
  bool restarted = pcgrr_judge(solver);
  restarted |= pcgrr_fall_back(solver);
  if (solver->told_to_stop) finish_all(solver, PCGRR_STOPPED);
  if (solver->iteration >= solver->options.max_iterations) finish_all(solver, PCGRR_MAX_ITERATIONS);
  if (!any_active(solver)) pcgrr_settle(solver);
  call_monitor(solver);
  return restarted;
}

void pcgrr_iterate(pcgrr_solver *solver) {
  int64_t reviewed = -1;
  /* The iteration's one reduction, with the preconditioner and the operator running behind it. */
  while (pcgrr_reduce(solver, solver->sums, sum_count(solver), solver->method->overlap)) {
    const bool is_new = reviewed < solver->iteration;
    reviewed = solver->iteration;
    FOR_ACTIVE (column, solver) {
      read_sums(solver, column, is_new && solver->iteration > 0);
    }

    bool restarted = is_new && review(solver);
    if (!restarted && any_active(solver) && !aim(solver)) {
      pcgrr_diagnose(solver);
      restarted = pcgrr_judge_troubled(solver);
      restarted |= pcgrr_fall_back(solver);
    }
    if (solver->halted || !any_active(solver)) break;
    if (restarted) {
      rebuild(solver);
    } else {
      pcgrr_checkpoint(solver);
      step(solver);
    }
  }
  pcgrr_settle(solver);
}
