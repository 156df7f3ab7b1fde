#include "stopping/convergence.h"

#include <math.h>

#include "support.h"

/* With a gap this many times |r|, more steps could lower b - Ax by 3% at most. */
static const double SPENT = 4;
/* A cycle is idle unless it takes the best residual below this share of what it was. */
static const double WORTHWHILE = 0.7;
/* |r| this many times its least is suspected of divergence. */
static const double GROWTH = 1e4;
/* Rounding explains a residual within this factor of the gap, */
static const double FLOOR_SPREAD = 100;
/* if it is below this share of the problem's size. */
static const double PLAUSIBLE_FLOOR = 1e-3;
/* No restart can lower a residual of this share of the size. */
static const double ROUNDING_OF_B = 4 * ROUNDOFF;
/* The rounding of (x, A x) is this share of it at most, unless x has grown so many times. */
static const double LOST = 0.1, RUNAWAY = 10;
/* x has settled once so many steps have each moved it by less than this share. */
static const double SETTLED = 1e-12;
enum { STILL_STEPS = 4 };

/* Idle cycles in a row that end a solve which may yet succeed. One ends any other. */
enum { PATIENCE = 3 };
/* |r| has stalled if it finds no new least while the solve doubles, and so many steps more. */
enum { GRACE = 100 };

static void allow_more_steps(pcgrr_convergence *test) { test->stalls_at = 2 * test->steps + GRACE; }

static void begin_cycle(pcgrr_convergence *test, double residual) {
  const double first_floor = ROUNDOFF * test->goal.size;
  test->least = test->peak = residual;
  test->cycle_start = test->best;
  test->check_above = GROWTH;
  test->check_error_below = test->goal.error;
  test->gap_of_spike = INFINITY;
  allow_more_steps(test);
  test->check_below =
      test->stage != STAGE_DESCENT ? residual / SPENT : fmax(test->goal.target, first_floor);
}

pcgrr_convergence pcgrr_convergence_start(pcgrr_goal goal, double residual) {
  pcgrr_convergence test = {
      .goal = goal, .best = residual, .best_recursive = residual, .lowest = residual};
  begin_cycle(&test, residual);
  return test;
}

/* On a system with no solution, x grows along a null vector until rounding makes the matrix
   regular. r then converges, and b - Ax has a floor, but the energy of that x is lost in its
   rounding. */
static bool has_run_away(const pcgrr_convergence *test, pcgrr_check check, double rounding) {
  const bool looks_final =
      check.residual <= FLOOR_SPREAD * rounding || check.error <= test->goal.error;
  return looks_final && check.residual > test->goal.target &&
         check.x * rounding > LOST * fabs(check.energy) && check.x > RUNAWAY * test->goal.guess;
}

bool pcgrr_convergence_needs_noise(const pcgrr_convergence *test, pcgrr_check check) {
  const pcgrr_goal goal = test->goal;
  const bool may_accept = goal.accepts_floor && check.residual > goal.target &&
                          (test->r_has_met_target || check.recursive <= goal.target);
  return may_accept || has_run_away(test, check, check.gap);
}

double pcgrr_rounding_of_b(pcgrr_goal goal) { return FLOOR_SPREAD * ROUNDOFF * goal.rhs; }

/* The residual that is so many times the measured rounding error, if the goal accepts that. */
static double accepted_floor(const pcgrr_convergence *test, double factor) {
  const pcgrr_goal goal = test->goal;
  if (!goal.accepts_floor) return 0;
  return fmin(factor * fmax(test->noise, ROUNDOFF * goal.rhs), PLAUSIBLE_FLOOR * goal.size);
}

double pcgrr_convergence_floor(const pcgrr_convergence *test) {
  return fmax(test->goal.at_floor, accepted_floor(test, FLOOR_SPREAD));
}

bool pcgrr_convergence_is_due(pcgrr_convergence *test, double recursive, double estimated_gap,
                              double error) {
  ++test->steps;
  if (recursive < test->least) allow_more_steps(test);
  test->least = fmin(test->least, recursive);
  test->peak = fmax(test->peak, recursive);
  const bool may_be_spent = estimated_gap >= recursive && estimated_gap > 2 * test->estimate_seen;
  if (may_be_spent) test->estimate_seen = estimated_gap;
  const bool error_is_low = error <= test->check_error_below;
  if (error_is_low) test->check_error_below = error / 2;
  /* Should |r| never come down again, this is the last chance to keep a good iterate. */
  const bool rebounds = recursive >= 2 * test->least && SPENT * recursive <= test->best_recursive;
  const bool rebounds_again = rebounds && test->expects_check;
  test->expects_check = (rebounds && !rebounds_again) || test->steps + 1 == test->stalls_at;
  return recursive <= test->check_below || recursive >= test->check_above * test->least ||
         may_be_spent || error_is_low || rebounds_again || test->steps >= test->stalls_at;
}

static bool is_at_floor(const pcgrr_convergence *test) {
  const double size = test->goal.size;
  return test->best <= FLOOR_SPREAD * fmax(test->rounding, ROUNDOFF * size) &&
         test->best <= PLAUSIBLE_FLOOR * size;
}

/* An outlying eigenvalue makes |r| spike too, but the gap then grows only by its rounding. */
static bool has_diverged(const pcgrr_convergence *test, pcgrr_check check) {
  return check.recursive >= GROWTH * test->least && SPENT * check.gap > test->least &&
         check.gap > 2 * test->gap_of_spike + GROWTH * ROUNDOFF * fmax(test->peak, test->goal.size);
}

/* Whether it will have converged once |r| meets the target. */
static bool waits_for_r(const pcgrr_convergence *test) {
  const bool may_end_at_floor =
      test->best <= test->goal.at_floor || (test->goal.accepts_floor && is_at_floor(test));
  return may_end_at_floor && !test->r_has_met_target;
}

static void plan_next_check(pcgrr_convergence *test, pcgrr_check check) {
  const double target = test->goal.target, share = check.gap / target;
  /* The gap and r are nearly orthogonal, so their squares add. */
  const double enough = share < 1 ? target * sqrt(1 - share * share) : 0;
  test->check_below = fmin(fmax(enough, check.gap / SPENT), 0.9 * check.recursive);
  if (test->stage == STAGE_HIDDEN)
    test->check_below = waits_for_r(test) ? target : fmax(target, test->check_below / SPENT);
  if (check.is_refused) test->check_below = 0.9 * check.recursive;
  if (check.recursive < GROWTH * test->least) return;
  test->check_above = fmax(test->check_above, 10 * check.recursive / test->least);
  test->gap_of_spike = check.gap;
}

static pcgrr_outcome ending(const pcgrr_convergence *test, pcgrr_check check) {
  if (test->best <= test->goal.target) return OUTCOME_RESIDUAL_MET;
  if (!is_at_floor(test)) return OUTCOME_STUCK;
  if (check.floor_error <= test->goal.error) return OUTCOME_ERROR_MET;
  if (waits_for_r(test)) return test->has_stalled ? OUTCOME_FLOOR : OUTCOME_STALLED_AT_FLOOR;
  return test->best <= pcgrr_convergence_floor(test) ? OUTCOME_MET_AT_FLOOR : OUTCOME_FLOOR;
}

static pcgrr_outcome end_cycle(pcgrr_convergence *test, pcgrr_check check) {
  const pcgrr_goal goal = test->goal;
  const bool at_floor = is_at_floor(test);
  const bool was_promised = goal.target > 0 && check.recursive <= goal.target;
  if (at_floor && !goal.seeks_floor && !was_promised && !waits_for_r(test))
    return ending(test, check);
  const double worthwhile = test->best <= goal.at_floor ? 1 / SPENT : WORTHWHILE;
  test->idle_cycles = test->best < worthwhile * test->cycle_start ? 0 : test->idle_cycles + 1;
  const bool may_succeed = !at_floor || waits_for_r(test) ||
                           (test->best < 2 * goal.target && test->best > goal.at_floor);
  if (test->idle_cycles >= (may_succeed ? PATIENCE : 1)) return ending(test, check);
  begin_cycle(test, check.residual);
  return OUTCOME_CYCLE_SPENT;
}

static pcgrr_outcome judge(pcgrr_convergence *test, pcgrr_check check) {
  const pcgrr_goal goal = test->goal;
  if (!check.is_refused) {
    if (check.residual <= goal.target) return OUTCOME_RESIDUAL_MET;
    if (check.error <= goal.error) return OUTCOME_ERROR_MET;
    const double unimprovable =
        fmax(fmin(goal.at_floor, ROUNDING_OF_B * goal.size), accepted_floor(test, SPENT));
    if (test->r_has_met_target && test->best <= unimprovable) return OUTCOME_MET_AT_FLOOR;
  }
  if (check.sign == OUTCOME_NULL_DIRECTION || has_diverged(test, check)) return ending(test, check);
  const bool stalled = test->steps >= test->stalls_at;
  const bool spent = SPENT * check.recursive <= check.gap && test->stage != STAGE_HIDDEN;
  if (check.sign == OUTCOME_BREAKDOWN || spent || (stalled && test->least <= check.gap))
    return end_cycle(test, check);
  if (stalled) allow_more_steps(test);
  plan_next_check(test, check);
  return OUTCOME_PROGRESS;
}

/* Where rounding makes up b - Ax, that cannot tell two iterates apart, and r must. */
static bool is_better(const pcgrr_convergence *test, pcgrr_check check) {
  const double size = test->goal.size;
  const bool is_rounding =
      SPENT * check.gap >= check.residual &&
      check.residual <= SPENT * test->lowest + FLOOR_SPREAD * ROUNDOFF * size &&
      check.residual <= PLAUSIBLE_FLOOR * size;
  return check.residual < test->best ||
         (test->stage != STAGE_FLOOR && is_rounding && test->best > test->goal.target &&
          check.recursive < test->best_recursive);
}

static pcgrr_stage next_stage(const pcgrr_convergence *test, pcgrr_check check) {
  if (test->stage == STAGE_FLOOR) return STAGE_FLOOR;
  if (test->stage == STAGE_DESCENT &&
      !(SPENT * SPENT * check.gap >= check.recursive && is_at_floor(test)))
    return STAGE_DESCENT;
  if (waits_for_r(test)) return STAGE_HIDDEN;
  const bool has_settled = test->still_steps >= STILL_STEPS;
  return test->r_has_met_target || has_settled || !test->goal.seeks_floor ? STAGE_FLOOR
                                                                          : STAGE_HIDDEN;
}

static void keep(pcgrr_convergence *test, pcgrr_check check) {
  test->best = check.residual;
  test->best_recursive = test->stage == STAGE_FLOOR ? check.residual : check.recursive;
  test->lowest = fmin(test->lowest, check.residual);
  test->kept_at = test->steps;
}

/* The forecast must fall by about as much as the check has missed the tolerance. */
static void plan_next_error_check(pcgrr_convergence *test, pcgrr_check check) {
  const double factor = fmin(0.5, fmax(1e-2, test->goal.error / check.error));
  test->check_error_below =
      fmin(test->goal.error, check.forecast * (isnan(check.error) ? 0.5 : factor));
}

pcgrr_decision pcgrr_convergence_decide(pcgrr_convergence *test, pcgrr_check check) {
  if (has_run_away(test, check, check.noise)) return (pcgrr_decision){OUTCOME_STUCK, false};
  const bool keeps = is_better(test, check) || check.error <= test->goal.error;
  const int64_t steps = test->steps - test->kept_at;
  if (keeps) {
    keep(test, check);
    test->rounding = check.gap;
  } else if (check.residual < FLOOR_SPREAD * test->best) {
    test->rounding = fmax(test->rounding, check.gap);
  }
  if (check.noise > 0 && check.residual < FLOOR_SPREAD * test->best) test->noise = check.noise;
  plan_next_error_check(test, check);
  test->r_has_met_target |= test->goal.target > 0 && check.recursive <= test->goal.target;
  /* An iterate that is not worth keeping shows that r leads nowhere. */
  if (!keeps && check.recursive < test->best_recursive) check.movement = 0;
  const bool is_still = test->stage == STAGE_HIDDEN && !(check.movement > SETTLED * (double)steps);
  test->still_steps = is_still ? test->still_steps + steps : 0;
  test->stage = next_stage(test, check);
  const pcgrr_outcome outcome = judge(test, check);
  test->has_stalled |= outcome == OUTCOME_STALLED_AT_FLOOR;
  return (pcgrr_decision){outcome, keeps};
}

/* CG's error falls in the energy norm also while its residual rises, so a solve that is cut short
   on its way keeps its last iterate. */
bool pcgrr_convergence_keeps_last(pcgrr_convergence *test, pcgrr_check check) {
  const bool is_cut_short =
      (check.sign == OUTCOME_ITERATION_LIMIT || check.sign == OUTCOME_STOP_REQUESTED ||
       check.sign == OUTCOME_PAUSED) &&
      test->stage == STAGE_DESCENT;
  const bool keeps = isfinite(check.residual) && (is_cut_short || is_better(test, check));
  if (keeps) keep(test, check);
  return keeps;
}

pcgrr_decision pcgrr_convergence_start_over(pcgrr_convergence *test, pcgrr_check check) {
  const bool keeps = check.residual < test->best;
  const double best = keeps ? check.residual : test->best;
  *test = (pcgrr_convergence){.goal = test->goal,
                              .has_stalled = test->has_stalled,
                              .best = best,
                              .best_recursive = best,
                              .lowest = fmin(best, test->lowest),
                              .steps = test->steps,
                              .kept_at = test->steps};
  begin_cycle(test, check.residual);
  const bool is_met = check.residual <= test->goal.target && !check.is_refused;
  return (pcgrr_decision){is_met ? OUTCOME_RESIDUAL_MET : OUTCOME_CYCLE_SPENT, keeps};
}
