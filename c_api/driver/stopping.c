/* The stopping test. Only b - Ax ends a solve; |r| and the gap estimate say when to compute it.
   docs/method.md gives the rules. */
#include <math.h>

#include "driver/driver.h"

/* With a gap this many times |r|, more steps could gain 3% at most. */
static const double FLOOR_RATIO = 4;
/* A restart is worth another if it took the true residual below this share of what it was. */
static const double WORTHWHILE = 0.7;
/* |r| this many times the best residual is suspected of divergence. */
static const double GROWTH = 1e4;
/* A residual within this factor of the rounding error is at the floor. */
static const double FLOOR_SPREAD = 100;
/* A residual below this share of |b| may be all rounding error; one above it is a failure. */
static const double PLAUSIBLE_FLOOR = 1e-3;

enum { TRIES_NEAR_TARGET = 3, TRIES_IN_TROUBLE = 8, POLISHING_STEPS = 8, POLISHING_SHARE = 32 };

static double size_of_problem(const pcgrr_column *column) {
  return fmax(column->rhs_norm, column->initial_residual);
}

static bool may_be_floor(const pcgrr_column *column, double residual) {
  return residual <= PLAUSIBLE_FLOOR * size_of_problem(column);
}

bool pcgrr_rounding_explains(const pcgrr_column *column, double residual) {
  const double rounding = fmax(column->saved.gap, ROUNDOFF * size_of_problem(column));
  return residual <= FLOOR_SPREAD * rounding && may_be_floor(column, residual);
}

void pcgrr_watch_from(pcgrr_column *column, double true_residual) {
  pcgrr_watch *watch = &column->watch;
  if (watch->near_floor) {
    watch->check_below = fmax(column->target / 2, true_residual / FLOOR_RATIO);
    watch->check_gap_ratio = INFINITY;
  } else {
    const double least_gap = ROUNDOFF * fmax(column->rhs_norm, true_residual);
    watch->check_below = fmax(column->target, least_gap);
    watch->check_gap_ratio = 1 / FLOOR_RATIO;
  }
  watch->check_above = GROWTH;
}

static bool is_overdue(const pcgrr_column *column) {
  return column->watch.deadline > 0 && column->result->iterations >= column->watch.deadline;
}

/* Steps near the floor gain a small factor at best, so they get a small share of the time. */
static void set_deadline(pcgrr_column *column) {
  const int64_t so_far = column->result->iterations;
  column->watch.deadline = so_far + POLISHING_STEPS + so_far / POLISHING_SHARE;
}

static bool is_due(const pcgrr_column *column) {
  const pcgrr_watch *watch = &column->watch;
  return column->residual <= watch->check_below || is_overdue(column) ||
         column->residual > watch->check_above * column->saved.residual ||
         pcgrr_calibrated_gap_ratio(&column->calibrated) >= watch->check_gap_ratio;
}

static void look_again_later(const pcgrr_solver *solver, pcgrr_column *column) {
  pcgrr_watch *watch = &column->watch;
  const double gap = column->true_gap, r = column->residual, target = column->target;
  /* The gap and r are nearly orthogonal, so their squares add. */
  const double enough = gap < target ? target * sqrt(1 - (gap / target) * (gap / target)) : 0;
  const bool starts_clock = solver->method->grouped && watch->deadline == 0;
  watch->check_below = fmin(fmax(enough, starts_clock ? 2 * gap : gap / FLOOR_RATIO), 0.9 * r);
  const double estimate = pcgrr_calibrated_gap_ratio(&column->calibrated);
  watch->check_gap_ratio = fmax(1 / FLOOR_RATIO, 2 * estimate * fmax(1, FLOOR_RATIO * r / gap));
  watch->check_above = fmax(watch->check_above, 10 * r / column->saved.residual);
}

static void conclude(pcgrr_column *column, pcgrr_status status, double true_residual) {
  if (status != column->result->status) pcgrr_finish(column, status, NULL);
  pcgrr_report_true_residual(column, true_residual);
  column->active = false;
  column->settled = true;
}

static bool meets_target(const pcgrr_solver *solver, const pcgrr_column *column, double residual) {
  /* In the terms that the caller sees, so that the two never disagree in the last bit. */
  return pcgrr_relative(column, residual) <= solver->options.tolerance ||
         residual <= ldexp(solver->options.absolute_tolerance, column->b_shift);
}

/* Whether starting afresh from b - Ax may get further. The paper's methods are there to show their
   own floors, so they do that only to honour a tolerance that |r| has met, or after a breakdown. */
static bool deserves_restart(const pcgrr_solver *solver, pcgrr_column *column) {
  pcgrr_watch *watch = &column->watch;
  const double reached = column->true_residual;
  const bool claimed = column->target > 0 && column->residual <= column->target;
  const bool broke_early = column->troubled && !watch->near_floor;
  if (!solver->seeks_floor && !claimed && !broke_early) return false;
  watch->idle_cycles = reached < WORTHWHILE * watch->cycle_start ? 0 : watch->idle_cycles + 1;
  watch->cycle_start = fmin(watch->cycle_start, reached);
  if (broke_early) return watch->idle_cycles < TRIES_IN_TROUBLE;
  return watch->idle_cycles < (reached < 2 * column->target ? TRIES_NEAR_TARGET : 1);
}

static void keep_if_better(pcgrr_solver *solver, pcgrr_column *column) {
  pcgrr_saved *saved = &column->saved;
  /* A checkpoint near the current iterate has about the same gap. */
  const bool shares_gap = !saved->verified && column->residual <= FLOOR_RATIO * saved->residual;
  const double best = shares_gap ? hypot(saved->residual, column->true_gap) : saved->residual;
  if (column->true_residual < best) {
    pcgrr_save_iterate(solver, column, column->true_residual, true);
  } else if (column->true_residual < FLOOR_RATIO * best) {
    saved->gap = fmax(saved->gap, column->true_gap);
    if (shares_gap) saved->residual = fmax(saved->residual, column->true_gap);
  }
}

/* An outlying eigenvalue makes |r| leap too, but the gap then grows only by the leap's rounding. */
static bool has_diverged(const pcgrr_solver *solver, const pcgrr_column *column) {
  const double best = column->saved.residual, gap = column->true_gap;
  /* The verdict on classical CG is final, so it waits until the gap nearly rules out a better x. */
  const double suspect_gap = best / (solver->method == &pcgrr_classical ? 10 : GROWTH);
  return column->residual > GROWTH * best && gap > suspect_gap &&
         gap > 2 * column->watch.last_gap + FLOOR_SPREAD * ROUNDOFF * column->watch.peak;
}

/* Acts on a column's fresh true residual. True if it restarted the column. */
static bool decide(pcgrr_solver *solver, pcgrr_column *column) {
  const double reached = column->true_residual, gap = column->true_gap, r = column->residual;
  if (!isfinite(reached)) {
    pcgrr_finish(column, PCGRR_NOT_FINITE, NULL);
    return false;
  }
  if (meets_target(solver, column, reached)) {
    pcgrr_save_iterate(solver, column, reached, true);
    conclude(column, PCGRR_CONVERGED, reached);
    return false;
  }
  if (has_diverged(solver, column)) {
    pcgrr_finish(column, PCGRR_SINGULAR, NULL);
    return false;
  }
  column->watch.last_gap = gap;
  keep_if_better(solver, column);
  const bool is_mostly_gap = FLOOR_RATIO * FLOOR_RATIO * gap >= r;
  column->watch.has_drifted |= is_mostly_gap;
  column->watch.near_floor |= is_mostly_gap && may_be_floor(column, gap);

  const bool overdue = is_overdue(column), at_floor = column->saved.residual <= FLOOR_RATIO * gap;
  /* Each deadline that passes near the floor lowers what counts as near enough. */
  const double near_enough = fmin(FLOOR_RATIO, 2 + 0.5 * column->watch.extensions);
  const bool out_of_time =
      overdue && column->saved.residual <= near_enough * gap && 2 * column->target < gap;
  column->watch.extensions += overdue && at_floor && !out_of_time;
  if (out_of_time && column->watch.polishing) {
    pcgrr_finish(column, PCGRR_STAGNATED, NULL);
    return false;
  }
  if (overdue || (solver->method->grouped && at_floor && column->watch.deadline == 0))
    set_deadline(column);
  if (!column->troubled && !out_of_time && FLOOR_RATIO * r > gap) {
    look_again_later(solver, column);
    column->replace |= solver->method->grouped && r <= column->target && column->age > 0;
    return false;
  }
  if (!deserves_restart(solver, column)) {
    pcgrr_finish(column, PCGRR_STAGNATED, NULL);
    return false;
  }
  pcgrr_restart(solver, column);
  pcgrr_watch_from(column, reached);
  if (solver->method->grouped && column->watch.near_floor && !column->watch.polishing) {
    column->watch.polishing = true;
    set_deadline(column);
  }
  return true;
}

bool pcgrr_judge(pcgrr_solver *solver) {
  bool any_due = false, restarted = false;
  FOR_ACTIVE (column, solver) {
    column->watch.peak = fmax(column->watch.peak, column->residual);
    any_due |= solver->options.track_true_residual || is_due(column);
  }
  if (!any_due || !pcgrr_evaluate(solver, D)) return false;
  FOR_ACTIVE (column, solver) {
    pcgrr_report_true_residual(column, column->true_residual);
    column->result->true_gap = pcgrr_relative(column, column->true_gap);
    /* Tracking only observes: the solve is the same with and without it. */
    if (is_due(column)) restarted |= decide(solver, column);
  }
  return restarted;
}

bool pcgrr_judge_troubled(pcgrr_solver *solver) {
  bool any_troubled = false, restarted = false;
  FOR_ACTIVE (column, solver) {
    any_troubled |= column->troubled;
  }
  if (!any_troubled || !pcgrr_evaluate(solver, D)) return false;
  FOR_ACTIVE (column, solver) {
    if (column->troubled) restarted |= decide(solver, column);
  }
  return restarted;
}

/* CG's error falls in the energy norm also while its residual rises, so a solve that was cut short
   on its way keeps its last iterate. */
static bool keeps_last_iterate(const pcgrr_column *column) {
  const pcgrr_status status = column->result->status;
  return (status == PCGRR_MAX_ITERATIONS || status == PCGRR_STOPPED) && !column->watch.has_drifted;
}

static void settle_column(pcgrr_solver *solver, pcgrr_column *column) {
  const double last = column->true_residual;
  /* The guess has no known gap, but one that was at the floor shares that of later iterates. */
  if (last < FLOOR_SPREAD * column->saved.residual)
    column->saved.gap = fmax(column->saved.gap, column->true_gap);
  if (isfinite(last) && (keeps_last_iterate(column) || !(column->saved.residual <= last)))
    pcgrr_save_iterate(solver, column, last, true);
  const double best = column->saved.verified ? column->saved.residual : NAN;
  pcgrr_status status = column->result->status;
  /* A consistent singular system diverges too, once it has reached its floor; an inconsistent one
     may seem to stagnate. What tells them apart is whether rounding explains the best residual. */
  if (status == PCGRR_SINGULAR || status == PCGRR_STAGNATED)
    status = pcgrr_rounding_explains(column, best) ? PCGRR_STAGNATED : PCGRR_SINGULAR;
  conclude(column, meets_target(solver, column, best) ? PCGRR_CONVERGED : status, best);
}

void pcgrr_settle(pcgrr_solver *solver) {
  if (solver->halted) return;
  bool any_open = false, any_unverified = false;
  FOR_COLUMNS (column, solver) {
    column->active = !column->settled;
    any_open |= column->active;
    any_unverified |= column->active && !column->saved.verified && !keeps_last_iterate(column);
  }
  if (any_unverified && pcgrr_evaluate(solver, CALLER_X)) {
    FOR_ACTIVE (column, solver) {
      pcgrr_saved *saved = &column->saved;
      if (saved->verified) continue;
      saved->gap = fmax(saved->gap, fabs(column->true_residual - saved->residual));
      saved->residual = column->true_residual;
      saved->verified = true;
    }
  }
  if (!any_open || !pcgrr_evaluate(solver, D)) return;
  FOR_ACTIVE (column, solver) {
    settle_column(solver, column);
  }
}
