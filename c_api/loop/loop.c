/* The loop that all methods share. */
#include <math.h>

#include "loop/breakdown.h"
#include "loop/iterates.h"
#include "loop/moves.h"
#include "loop/start.h"
#include "methods/methods.h"
#include "support.h"

/* The rate of fewer steps says little of those to come. */
enum { FORECAST_INTERVAL = 4 };
/* So many steps give the largest eigenvalue, and are recorded also with no condition estimate. */
enum { FIRST_STEPS = 32 };

static bool goes_on(const pcgrr_run *run) {
  return !run->solve->comm.halted && run->live.count > 0;
}

static void read_sums(pcgrr_run *run, int c, bool stepped) {
  pcgrr_column *column = &run->columns[c];
  const pcgrr_scalars *scalars = &column->scalars;
  pcgrr_krylov_read(&run->krylov, c, stepped);
  column->record->recursive = scalars->residual;
  column->record->estimated_gap = scalars->estimated_gap;
  if (!isfinite(scalars->gamma + scalars->residual + scalars->sums[PCGRR_DOT_WU]))
    column->outcome = OUTCOME_NOT_FINITE;
}

/* Acts on the outcomes, and on any that acting brings about. True if the sums are new. */
static bool resolve(pcgrr_run *run, bool tracks) {
  bool rebuilt = false;
  for (; pcgrr_resolve(run, tracks && !rebuilt); rebuilt = true) {
    FOR_ACTIVE (c, run->space) {
      read_sums(run, c, false);
    }
  }
  return rebuilt;
}

static void end_all(pcgrr_run *run, pcgrr_outcome outcome) {
  FOR_SELECTED (c, run->live) {
    run->columns[c].outcome = outcome;
  }
  resolve(run, false);
}

static void obey_limits(pcgrr_run *run) {
  if (run->solve->comm.told_to_stop) end_all(run, OUTCOME_STOP_REQUESTED);
  if (pcgrr_iteration(run) >= run->solve->options.max_iterations)
    end_all(run, OUTCOME_ITERATION_LIMIT);
}

static void obey_monitor(pcgrr_run *run) {
  pcgrr_communicator *comm = &run->solve->comm;
  const pcgrr_action action =
      pcgrr_call_monitor(run->solve, run->task->columns, pcgrr_iteration(run));
  comm->asks_to_stop |= action != PCGRR_CONTINUE;
  if (action == PCGRR_STOP_TOGETHER || (action != PCGRR_CONTINUE && comm->backend->ranks == 1))
    end_all(run, OUTCOME_STOP_REQUESTED);
}

/* A quotient of the scaled operators, as one of the task's. */
static double unscaled(const pcgrr_run *run, double quotient) {
  return ldexp(quotient, -run->scaled_matrix.exponent - run->scaled_preconditioner.exponent);
}

static void obey_watchers(pcgrr_run *run) {
  pcgrr_progress progress = {.steps = run->krylov.steps,
                             .is_conjugate = run->krylov.method->grouped,
                             .has_fallen_back = run->krylov.method->exact_curvature &&
                                                run->solve->options.method != PCGRR_METHOD_CG,
                             .r = R};
  FOR_SELECTED (c, run->live) {
    const pcgrr_column *column = &run->columns[c];
    const double residual = column->scalars.residual / column->record->reference;
    if (column->test.stage == STAGE_DESCENT)
      progress.largest_quotient =
          fmax(progress.largest_quotient, unscaled(run, column->scalars.calibrated.operator_norm));
    if (c_at > 0 && residual <= progress.residual) continue;
    progress.slowest = c;
    progress.residual = residual;
  }
  for (const pcgrr_watcher *watcher = run->task->watchers; watcher && goes_on(run);
       watcher = watcher->next) {
    const pcgrr_outcome outcome = watcher->see(watcher->context, &progress);
    if (outcome != OUTCOME_PROGRESS) end_all(run, outcome);
  }
}

static void judge_guess(pcgrr_run *run) {
  FOR_ACTIVE (c, run->space) {
    pcgrr_column *column = &run->columns[c];
    read_sums(run, c, false);
    column->record->true_gap = 0;
    if (column->test.best <= column->test.goal.target &&
        pcgrr_is_confirmed(run->solve, pcgrr_iteration(run)))
      pcgrr_end_column(column, OUTCOME_RESIDUAL_MET, NULL);
  }
  pcgrr_retire_ended(run);
  resolve(run, false);
}

static pcgrr_outcome judge_direction(const pcgrr_scalars *scalars, bool allows_indefinite) {
  if (scalars->conjugacy == CONJUGACY_SPOILT) return OUTCOME_SPOILT_BY_PIPELINING;
  if (scalars->conjugacy == CONJUGACY_LOST) return OUTCOME_CONJUGACY_LOST;
  if (isfinite(scalars->beta) && !isfinite(scalars->curvature + scalars->descent))
    return OUTCOME_NOT_FINITE;
  if (!pcgrr_can_step(scalars, allows_indefinite)) return OUTCOME_BREAKDOWN;
  return scalars->conjugacy == CONJUGACY_FADING ? OUTCOME_CONJUGACY_FADING : OUTCOME_PROGRESS;
}

static bool broke_down(const pcgrr_column *column) { return column->outcome == OUTCOME_BREAKDOWN; }

static void choose_direction(pcgrr_run *run) {
  const bool allows_indefinite = run->solve->options.allow_indefinite;
  pcgrr_krylov_direction(&run->krylov);
  FOR_ACTIVE (c, run->space) {
    run->columns[c].outcome = judge_direction(&run->columns[c].scalars, allows_indefinite);
  }
  if (!pcgrr_choose(run, broke_down) || !pcgrr_probe_curvature(&run->krylov)) return;
  FOR_ACTIVE (c, run->space) {
    pcgrr_column *column = &run->columns[c];
    column->outcome = pcgrr_blame(&run->krylov, c, allows_indefinite);
    /* Before the floor, recurrences that give no step have failed at pipelining. */
    if (broke_down(column) && run->krylov.method->grouped && !column->scalars.near_floor)
      column->outcome = OUTCOME_CONJUGACY_LOST;
  }
}

/* False if the run has ended instead. A restart or a change of method voids a direction. */
static bool find_direction(pcgrr_run *run) {
  while (goes_on(run)) {
    choose_direction(run);
    if (!resolve(run, false)) break;
  }
  return goes_on(run);
}

static void record_step(pcgrr_run *run, pcgrr_column *column) {
  const pcgrr_scalars *scalars = &column->scalars;
  pcgrr_lanczos *lanczos = &column->lanczos;
  pcgrr_communicator *comm = &run->solve->comm;
  lanczos->is_open &= !scalars->near_floor && scalars->alpha > 0 && scalars->beta >= 0 &&
                      (scalars->age > 0 || lanczos->count == 0) &&
                      (lanczos->count < FIRST_STEPS || run->solve->options.estimate_condition);
  const pcgrr_error_step step = {scalars->alpha * scalars->descent, scalars->residual};
  const bool recorded =
      (!lanczos->is_open ||
       pcgrr_lanczos_add(lanczos, (pcgrr_lanczos_step){scalars->alpha, scalars->beta})) &&
      (column->test.goal.error == 0 || pcgrr_error_norm_step(&column->error, step));
  if (!recorded && !comm->error)
    comm->error =
        pcgrr_fail(comm->message, PCGRR_ERROR_MEMORY, "out of memory for the record of the steps");
}

static void judge_step(pcgrr_run *run, int c) {
  pcgrr_column *column = &run->columns[c];
  pcgrr_scalars *scalars = &column->scalars;
  pcgrr_record *record = column->record;
  read_sums(run, c, true);
  ++record->iterations;
  record->replacements = column->earlier_replacements + scalars->replacements;
  record->classical_iterations += run->krylov.method->exact_curvature;
  record->true_gap = record->findings.residual = NAN;
  if (column->test.goal.error > 0)
    record->findings.error = pcgrr_error_norm_forecast(&column->error);
  const double gap = pcgrr_calibrated_gap_ratio(&scalars->calibrated) * scalars->residual;
  const bool is_due =
      pcgrr_convergence_is_due(&column->test, scalars->residual, gap, record->findings.error);
  if (is_due && column->outcome == OUTCOME_PROGRESS) column->outcome = OUTCOME_CHECK_DUE;
  scalars->expects_check = column->test.expects_check;
}

static void step(pcgrr_run *run) {
  FOR_ACTIVE (c, run->space) {
    record_step(run, &run->columns[c]);
  }
  if (pcgrr_try_last_step(run)) return;
  if (run->krylov.steps > 0 && run->krylov.steps % FORECAST_INTERVAL == 0)
    pcgrr_set_up_operators(run, pcgrr_krylov_steps_ahead(&run->krylov));
  if (run->solve->comm.halted || !pcgrr_krylov_step(&run->krylov)) return;
  FOR_ACTIVE (c, run->space) {
    judge_step(run, c);
  }
  resolve(run, run->solve->options.track_true_residual);
}

/* A paused run's successor has another operator, so only that one's condition is of interest. */
static void record_spectrum(const pcgrr_run *run, const pcgrr_column *column) {
  pcgrr_record *record = column->record;
  if (record->findings.ending == OUTCOME_PAUSED) {
    record->largest_eigenvalue = unscaled(run, fmax(pcgrr_lanczos_largest(&column->lanczos),
                                                    column->scalars.calibrated.operator_norm));
  } else if (run->solve->options.estimate_condition) {
    record->condition = fmax(record->condition, pcgrr_lanczos_condition(&column->lanczos));
  }
}

void pcgrr_cg(pcgrr_solve *solve, const pcgrr_task *task) {
  if (solve->comm.halted) return;
  pcgrr_run *run = solve->run;
  if (pcgrr_start(run, task)) {
    judge_guess(run);
    obey_limits(run);
    if (run->is_first) obey_monitor(run);
  }
  while (find_direction(run)) {
    step(run);
    obey_limits(run);
    obey_monitor(run);
    obey_watchers(run);
  }
  if (solve->comm.error == PCGRR_ERROR_OPERATOR) pcgrr_keep_progress(run);
  FOR_SELECTED (c, task->columns) {
    record_spectrum(run, &run->columns[c]);
  }
  pcgrr_finish(run);
}
