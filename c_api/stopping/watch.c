#include "stopping/watch.h"

#include <math.h>

#include "support.h"

/* With a gap this many times |r|, more steps could gain 3% at most. */
static const double SPENT = 4;
/* A cycle is idle unless it takes the best residual below this share of what it was. */
static const double WORTHWHILE = 0.7;
/* |r| this many times its least is suspected of divergence. */
static const double GROWTH = 1e4;
/* Rounding explains a residual within this factor of the gap, */
static const double FLOOR_SPREAD = 100;
/* if it is below this share of the problem's size. */
static const double PLAUSIBLE_FLOOR = 1e-3;

/* Idle cycles in a row that end a solve which may yet succeed. One ends any other. */
enum { PATIENCE = 3 };
/* |r| has stalled if it finds no new least while the solve doubles in length, and so many steps
 * more. */
enum { GRACE = 100 };

static void allow_more_steps(pcgrr_watch *watch) { watch->stalls_at = 2 * watch->steps + GRACE; }

static void begin_cycle(pcgrr_watch *watch, double residual) {
  const double first_floor = ROUNDOFF * watch->goal.size;
  watch->least = watch->peak = residual;
  watch->cycle_start = watch->best;
  watch->look_above = GROWTH;
  watch->gap_of_leap = INFINITY;
  allow_more_steps(watch);
  watch->look_below = watch->near_floor ? residual / SPENT : fmax(watch->goal.target, first_floor);
}

pcgrr_watch pcgrr_watch_start(pcgrr_goal goal, double residual) {
  pcgrr_watch watch = {.goal = goal, .best = residual};
  begin_cycle(&watch, residual);
  return watch;
}

bool pcgrr_watch_is_due(pcgrr_watch *watch, double recursive, double estimated_gap) {
  ++watch->steps;
  if (recursive < watch->least) allow_more_steps(watch);
  watch->least = fmin(watch->least, recursive);
  watch->peak = fmax(watch->peak, recursive);
  const bool may_be_spent = estimated_gap >= recursive && estimated_gap > 2 * watch->estimate_seen;
  if (may_be_spent) watch->estimate_seen = estimated_gap;
  /* Should |r| never come down again, this is the last chance to keep a good iterate. */
  const bool rebounds = recursive >= 2 * watch->least && SPENT * recursive <= watch->best;
  const bool rebounds_again = rebounds && watch->expects_look;
  watch->expects_look = (rebounds && !rebounds_again) || watch->steps + 1 == watch->stalls_at;
  return recursive <= watch->look_below || recursive >= watch->look_above * watch->least ||
         may_be_spent || rebounds_again || watch->steps >= watch->stalls_at;
}

static bool is_at_floor(const pcgrr_watch *watch) {
  const double size = watch->goal.size;
  return watch->best <= FLOOR_SPREAD * fmax(watch->rounding, ROUNDOFF * size) &&
         watch->best <= PLAUSIBLE_FLOOR * size;
}

/* An outlying eigenvalue makes |r| leap too, but the gap then grows only by the leap's rounding. */
static bool has_diverged(const pcgrr_watch *watch, pcgrr_look look) {
  return look.recursive >= GROWTH * watch->least && SPENT * look.gap > watch->least &&
         look.gap >
             2 * watch->gap_of_leap + GROWTH * ROUNDOFF * fmax(watch->peak, watch->goal.size);
}

static void plan_next_look(pcgrr_watch *watch, pcgrr_look look) {
  const double target = watch->goal.target, share = look.gap / target;
  /* The gap and r are nearly orthogonal, so their squares add. */
  const double enough = share < 1 ? target * sqrt(1 - share * share) : 0;
  watch->look_below = fmin(fmax(enough, look.gap / SPENT), 0.9 * look.recursive);
  if (look.recursive < GROWTH * watch->least) return;
  watch->look_above = fmax(watch->look_above, 10 * look.recursive / watch->least);
  watch->gap_of_leap = look.gap;
}

static pcgrr_course verdict(const pcgrr_watch *watch) {
  if (!is_at_floor(watch)) return COURSE_DEFEATED;
  return watch->best <= watch->goal.at_floor ? COURSE_CONVERGED_AT_FLOOR : COURSE_STAGNATED;
}

static pcgrr_course end_cycle(pcgrr_watch *watch, pcgrr_look look) {
  const pcgrr_goal goal = watch->goal;
  const bool at_floor = is_at_floor(watch);
  const bool was_promised = goal.target > 0 && look.recursive <= goal.target;
  if (at_floor && !goal.seeks_floor && !was_promised) return verdict(watch);
  const double worthwhile = watch->best <= goal.at_floor ? 1 / SPENT : WORTHWHILE;
  watch->idle_cycles = watch->best < worthwhile * watch->cycle_start ? 0 : watch->idle_cycles + 1;
  const bool may_succeed =
      !at_floor || (watch->best < 2 * goal.target && watch->best > goal.at_floor);
  if (watch->idle_cycles >= (may_succeed ? PATIENCE : 1)) return verdict(watch);
  begin_cycle(watch, look.residual);
  return COURSE_RESTART;
}

static pcgrr_course choose_course(pcgrr_watch *watch, pcgrr_look look) {
  if (look.residual <= watch->goal.target) return COURSE_CONVERGED;
  if (look.is_singular || has_diverged(watch, look)) return verdict(watch);
  const bool stalled = watch->steps >= watch->stalls_at;
  if (look.broke_down || SPENT * look.recursive <= look.gap ||
      (stalled && watch->least <= look.gap))
    return end_cycle(watch, look);
  if (stalled) allow_more_steps(watch);
  plan_next_look(watch, look);
  return COURSE_GO_ON;
}

pcgrr_decision pcgrr_watch_decide(pcgrr_watch *watch, pcgrr_look look) {
  const bool keeps = look.residual < watch->best;
  if (keeps) {
    watch->best = look.residual;
    watch->rounding = look.gap;
  } else if (look.residual < FLOOR_SPREAD * watch->best) {
    watch->rounding = fmax(watch->rounding, look.gap);
  }
  watch->near_floor |= SPENT * SPENT * look.gap >= look.recursive && is_at_floor(watch);
  return (pcgrr_decision){choose_course(watch, look), keeps};
}

pcgrr_decision pcgrr_watch_start_over(pcgrr_watch *watch, double residual) {
  const bool keeps = residual < watch->best;
  *watch = (pcgrr_watch){
      .goal = watch->goal, .best = keeps ? residual : watch->best, .steps = watch->steps};
  begin_cycle(watch, residual);
  return (pcgrr_decision){residual <= watch->goal.target ? COURSE_CONVERGED : COURSE_RESTART,
                          keeps};
}
