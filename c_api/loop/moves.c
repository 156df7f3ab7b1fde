#include "loop/moves.h"

#include <math.h>

#include "loop/iterates.h"
#include "methods/methods.h"

/* The next |r| is foreseen from squares, so only to this share of the present one. */
static const double FORESIGHT = 1e-7;

/* What the columns' moves ask of all that iterate together. */
typedef struct requests {
  bool rebuild, classical;
} requests;

static bool has_outcome(const pcgrr_column *column) { return column->outcome != OUTCOME_PROGRESS; }

static bool needs_check(const pcgrr_column *column) {
  return has_outcome(column) && (column->outcome < OUTCOME_CONJUGACY_FADING ||
                                 column->outcome > OUTCOME_SPOILT_BY_PIPELINING);
}

static bool is_any(const pcgrr_column *column) { return column != NULL; }

static bool is_retrying(const pcgrr_column *column) { return column->phase == PHASE_RETRYING; }

static bool is_sign(pcgrr_outcome outcome) {
  return outcome >= OUTCOME_CHECK_DUE && outcome <= OUTCOME_NULL_DIRECTION;
}

static void record_check(const pcgrr_column *column) {
  column->record->findings.residual = column->check.residual;
  column->record->true_gap = column->check.gap;
}

static bool is_refused(pcgrr_run *run, const pcgrr_column *column) {
  const pcgrr_check check = column->check;
  const pcgrr_goal goal = column->test.goal;
  const bool may_end = fmin(check.residual, check.recursive) <= goal.target ||
                       check.error <= goal.error || check.noise > 0;
  return may_end && !pcgrr_is_confirmed(run->solve, pcgrr_iteration(run));
}

/* Turns a sign into what the true residual says of it. */
static void judge_check(pcgrr_run *run, int c) {
  pcgrr_column *column = &run->columns[c];
  record_check(column);
  /* Tracking only observes: the solve is the same with and without it. */
  if (!needs_check(column)) return;
  pcgrr_error_norm_rebase(&column->error, column->error_check);
  pcgrr_decision decision = {column->outcome, false};
  if (!is_sign(column->outcome)) {
    decision.keeps = pcgrr_convergence_keeps_last(&column->test, column->check);
    if (column->test.best <= column->test.goal.target &&
        pcgrr_is_confirmed(run->solve, pcgrr_iteration(run)))
      decision.outcome = OUTCOME_RESIDUAL_MET;
  } else if (!isfinite(column->check.residual)) {
    decision.outcome = OUTCOME_NOT_FINITE;
  } else {
    column->check.is_refused = is_refused(run, column);
    decision = pcgrr_convergence_decide(&column->test, column->check);
  }
  if (decision.keeps) pcgrr_keep(run, c, ITERATE_CURRENT);
  column->outcome = decision.outcome;
}

static void conclude(pcgrr_column *column) {
  pcgrr_findings *findings = &column->record->findings;
  const pcgrr_check check = column->check;
  const bool is_at_floor =
      column->test.stage == STAGE_FLOOR || column->outcome == OUTCOME_ERROR_MET;
  pcgrr_end_column(column, column->outcome, NULL);
  findings->residual = column->test.best;
  findings->floor = pcgrr_convergence_floor(&column->test);
  findings->error = is_at_floor && !(check.error <= column->test.goal.error)
                        ? fmin(check.error, check.floor_error)
                        : check.error;
}

static void restart(pcgrr_run *run, int c, pcgrr_vector residual) {
  pcgrr_column *column = &run->columns[c];
  pcgrr_krylov_restart(&run->krylov, c, residual);
  column->phase = PHASE_ITERATING;
  column->record->replacements = column->earlier_replacements + column->scalars.replacements;
  column->lanczos.is_open &= column->lanczos.count == 0;
  column->error.in_cycle = 0;
}

static void make_move(pcgrr_run *run, int c, pcgrr_vector residual, requests *asked) {
  pcgrr_column *column = &run->columns[c];
  const pcgrr_transition next = pcgrr_transition_of(column->outcome, run->krylov.method->grouped);
  column->scalars.near_floor = column->test.stage == STAGE_FLOOR;
  switch (next.move) {
    case MOVE_GO_ON:
    case MOVE_START_OVER: break;
    case MOVE_RESTART: restart(run, c, residual); break;
    case MOVE_CHANGE_METHOD: asked->classical = true; break;
    case MOVE_END: conclude(column); break;
  }
  column->outcome = OUTCOME_PROGRESS;
  asked->rebuild |= next.move != MOVE_GO_ON && next.move != MOVE_END;
  if (!next.from_best) return;
  pcgrr_return_to_best(run, c);
  column->phase = PHASE_RETRYING;
}

static void start_over(pcgrr_run *run, pcgrr_vector residual, requests *asked) {
  if (!pcgrr_choose(run, is_retrying) || !pcgrr_check_true_residual(run, ITERATE_CURRENT, residual))
    return;
  FOR_ACTIVE (c, run->space) {
    pcgrr_column *column = &run->columns[c];
    record_check(column);
    pcgrr_error_norm_start_over(&column->error, column->error_check);
    column->lanczos.count = column->record->replacements > 0 ? column->lanczos.count : 0;
    column->lanczos.is_open |= column->lanczos.count == 0;
    column->check.is_refused = is_refused(run, column);
    const pcgrr_decision decision = pcgrr_convergence_start_over(&column->test, column->check);
    if (decision.keeps) pcgrr_keep(run, c, ITERATE_CURRENT);
    column->outcome = decision.outcome;
    make_move(run, c, residual, asked);
  }
}

static bool check_and_move(pcgrr_run *run, bool checks, pcgrr_vector residual, requests *asked) {
  if (checks) {
    if (!pcgrr_check_true_residual(run, ITERATE_CURRENT, residual)) return false;
    FOR_ACTIVE (c, run->space) {
      judge_check(run, c);
    }
  }
  FOR_SELECTED (c, run->live) {
    make_move(run, c, residual, asked);
  }
  pcgrr_retire_ended(run);
  if (asked->classical) pcgrr_krylov_hand_over(&run->krylov);
  start_over(run, residual, asked);
  pcgrr_retire_ended(run);
  return true;
}

bool pcgrr_resolve(pcgrr_run *run, bool tracks) {
  if (run->solve->comm.halted || run->live.count == 0 ||
      !(tracks || pcgrr_choose(run, has_outcome))) {
    run->space->active = run->live;
    return false;
  }
  const bool checks = pcgrr_choose(run, tracks ? is_any : needs_check);
  /* Columns that are not checked keep their m and v, at the price of two more work vectors. */
  if (!checks || run->chosen.count == run->live.count) pcgrr_krylov_return_m_v(&run->krylov);
  const pcgrr_vector residual = pcgrr_borrow(run->space);
  requests asked = {0};
  const bool works = check_and_move(run, checks, residual, &asked);
  pcgrr_return(run->space, residual);
  return works && asked.rebuild && run->live.count > 0 && pcgrr_krylov_rebuild(&run->krylov);
}

static bool all_are_below_target(const pcgrr_run *run, bool truly) {
  FOR_ACTIVE (c, run->space) {
    const pcgrr_column *column = &run->columns[c];
    const double residual = truly ? column->check.residual
                                  : pcgrr_foreseen_residual(&run->krylov, &column->scalars) -
                                        FORESIGHT * column->scalars.residual;
    if (!(residual <= column->test.goal.target)) return false;
  }
  return true;
}

static void take_last_step(pcgrr_run *run, pcgrr_vector residual) {
  ++run->krylov.steps;
  FOR_ACTIVE (c, run->space) {
    pcgrr_column *column = &run->columns[c];
    pcgrr_keep(run, c, ITERATE_NEXT);
    if (run->solve->options.monitor) pcgrr_copy(run->space, c, R, residual); /* for a snapshot */
    ++column->record->iterations;
    column->record->recursive = column->check.recursive;
    record_check(column);
    column->test.best = column->check.residual;
    column->outcome = OUTCOME_RESIDUAL_MET;
    conclude(column);
  }
  pcgrr_retire_ended(run);
}

bool pcgrr_try_last_step(pcgrr_run *run) {
  if (run->solve->options.confirm || !all_are_below_target(run, false)) return false;
  pcgrr_krylov_return_m_v(&run->krylov);
  const pcgrr_vector residual = pcgrr_borrow(run->space);
  const bool is_last =
      pcgrr_check_true_residual(run, ITERATE_NEXT, residual) && all_are_below_target(run, true);
  if (is_last) take_last_step(run, residual);
  pcgrr_return(run->space, residual);
  return is_last;
}

void pcgrr_keep_progress(pcgrr_run *run) {
  FOR_SELECTED (c, run->live) {
    const pcgrr_column *column = &run->columns[c];
    if (column->phase == PHASE_ITERATING && column->scalars.residual < column->test.best &&
        column->test.stage == STAGE_DESCENT && column->x_exponent == 0 && run->krylov.steps > 0)
      pcgrr_keep(run, c, ITERATE_CURRENT);
    column->record->findings.residual = NAN;
  }
}
