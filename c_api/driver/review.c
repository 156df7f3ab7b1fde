#include "driver/review.h"

#include <math.h>

#include "driver/iterates.h"
#include "methods/methods.h"

/* A gap this many times its estimate is no rounding error: a shortcut is not what it claims. */
static const double BEYOND_ROUNDING = 1e3;
/* A second try starts from the best iterate if the current one is this many times worse. */
static const double ASTRAY = 100;

static void conclude(pcgrr_review *review, int c, pcgrr_status status, double residual) {
  const pcgrr_column *column = &review->columns[c];
  review->krylov->space->strands[c].active = false;
  pcgrr_report_status(column->result, status, NULL);
  pcgrr_report_true_residual(column, residual);
}

static void report_look(const pcgrr_column *column) {
  pcgrr_report_true_residual(column, column->look.residual);
  column->result->true_gap = pcgrr_relative(column, column->look.gap);
}

static void restart(pcgrr_review *review, int c) {
  pcgrr_krylov_restart(review->krylov, c);
  review->columns[c].result->replacements = review->krylov->columns[c].replacements;
  review->restarted = true;
}

void pcgrr_review_guesses(pcgrr_review *review) {
  FOR_ACTIVE (c, review->krylov->space) {
    pcgrr_column *column = &review->columns[c];
    column->look = (pcgrr_look){.recursive = column->watch.best, .residual = column->watch.best};
    report_look(column);
    if (column->watch.best <= column->watch.goal.target)
      conclude(review, c, PCGRR_CONVERGED, column->watch.best);
  }
}

static void follow_course(pcgrr_review *review, int c, pcgrr_course course) {
  pcgrr_column *column = &review->columns[c];
  pcgrr_scalars *scalars = &review->krylov->columns[c];
  scalars->near_floor = column->watch.near_floor;
  column->defeated = course == COURSE_DEFEATED;
  if (course == COURSE_CONVERGED_AT_FLOOR) pcgrr_refer_to(column, column->rhs_norm);
  switch (course) {
    case COURSE_GO_ON: break;
    case COURSE_RESTART: restart(review, c); break;
    case COURSE_CONVERGED:
    case COURSE_CONVERGED_AT_FLOOR: conclude(review, c, PCGRR_CONVERGED, column->watch.best); break;
    case COURSE_STAGNATED: conclude(review, c, PCGRR_STAGNATED, column->watch.best); break;
    case COURSE_DEFEATED: conclude(review, c, PCGRR_SINGULAR, column->watch.best); break;
  }
}

static bool shows_wrong_shortcut(const pcgrr_review *review, int c) {
  const pcgrr_look look = review->columns[c].look;
  const double estimate =
      pcgrr_calibrated_gap_ratio(&review->krylov->columns[c].calibrated) * look.recursive;
  return look.residual > review->columns[c].watch.goal.target &&
         (look.broke_down || !(look.gap <= BEYOND_ROUNDING * estimate));
}

void pcgrr_review_due(pcgrr_review *review, bool tracks) {
  pcgrr_krylov *krylov = review->krylov;
  bool any_due = false;
  FOR_ACTIVE (c, krylov->space) {
    any_due |= tracks || review->columns[c].is_due;
  }
  if (!any_due || !pcgrr_look_at(krylov, review->columns, ITERATE_CURRENT)) return;
  bool misled = false;
  FOR_ACTIVE (c, krylov->space) {
    misled |= review->columns[c].is_due && shows_wrong_shortcut(review, c);
  }
  misled = misled && pcgrr_has_shortcuts(krylov->operators);
  if (misled) pcgrr_drop_shortcuts(krylov->operators);
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_column *column = &review->columns[c];
    report_look(column);
    /* Tracking only observes: the solve is the same with and without it. */
    if (!column->is_due && !misled) continue;
    if (!isfinite(column->look.residual)) {
      conclude(review, c, PCGRR_NOT_FINITE, column->watch.best);
      continue;
    }
    const pcgrr_decision decision =
        misled ? pcgrr_watch_start_over(&column->watch, column->look.residual)
               : pcgrr_watch_decide(&column->watch, column->look);
    if (decision.keeps) pcgrr_keep(krylov, column, c, ITERATE_CURRENT);
    follow_course(review, c, decision.course);
    column->is_due = column->troubled = false;
  }
}

static bool all_are_below_target(const pcgrr_review *review, bool truly) {
  const pcgrr_krylov *krylov = review->krylov;
  FOR_ACTIVE (c, krylov->space) {
    const double residual = truly ? review->columns[c].look.residual
                                  : pcgrr_foreseen_residual(krylov, &krylov->columns[c]);
    if (!(residual <= review->columns[c].watch.goal.target)) return false;
  }
  return true;
}

bool pcgrr_review_last_step(pcgrr_review *review) {
  pcgrr_krylov *krylov = review->krylov;
  if (!all_are_below_target(review, false) ||
      !pcgrr_look_at(krylov, review->columns, ITERATE_NEXT) || !all_are_below_target(review, true))
    return false;
  ++krylov->steps;
  FOR_ACTIVE (c, krylov->space) {
    const pcgrr_column *column = &review->columns[c];
    pcgrr_keep(krylov, column, c, ITERATE_NEXT);
    pcgrr_copy(krylov->space, c, R, V); /* for a snapshot */
    column->result->iterations = krylov->steps;
    column->result->recursive_residual = pcgrr_relative(column, column->look.recursive);
    report_look(column);
    conclude(review, c, PCGRR_CONVERGED, column->look.residual);
  }
  return true;
}

static void settle(pcgrr_review *review, int c) {
  pcgrr_column *column = &review->columns[c];
  const pcgrr_status status = column->result->status;
  const double last = column->look.residual;
  /* CG's error falls in the energy norm also while its residual rises, so a solve that was cut
     short on its way keeps its last iterate. */
  const bool was_cut_short =
      (status == PCGRR_MAX_ITERATIONS || status == PCGRR_STOPPED) && !column->watch.near_floor;
  if (isfinite(last) && (last < column->watch.best || was_cut_short)) {
    pcgrr_keep(review->krylov, column, c, ITERATE_CURRENT);
    column->watch.best = last;
  }
  column->defeated = status == PCGRR_NOT_FINITE && pcgrr_has_shortcuts(review->krylov->operators);
  report_look(column);
  conclude(review, c, column->watch.best <= column->watch.goal.target ? PCGRR_CONVERGED : status,
           column->watch.best);
}

void pcgrr_review_ended(pcgrr_review *review) {
  pcgrr_space *space = review->krylov->space;
  bool any_ended = false;
  FOR_ACTIVE (c, space) {
    any_ended |= review->columns[c].result->status != PCGRR_RUNNING;
  }
  if (!any_ended || !pcgrr_look_at(review->krylov, review->columns, ITERATE_CURRENT)) return;
  FOR_ACTIVE (c, space) {
    if (review->columns[c].result->status != PCGRR_RUNNING) settle(review, c);
  }
}

/* Pipelining squares the effect of a wide spectrum on rounding, and a shortcut may be wrong. A
   singular system fails in the same ways, and only a second try can tell. */
static bool choose_safer_way(const pcgrr_review *review) {
  pcgrr_krylov *krylov = review->krylov;
  bool lapsed = false, defeated = false;
  FOR_COLUMNS (c, krylov->space) {
    lapsed |= krylov->space->strands[c].active && krylov->columns[c].lapsed;
    defeated |= review->columns[c].defeated;
  }
  const bool drops_pipeline = (lapsed || defeated) && krylov->method->grouped;
  const bool drops_shortcuts = defeated && pcgrr_has_shortcuts(krylov->operators);
  if (drops_shortcuts) pcgrr_drop_shortcuts(krylov->operators);
  if (drops_pipeline) krylov->method = &pcgrr_classical;
  FOR_COLUMNS (c, krylov->space) {
    if (drops_pipeline) krylov->columns[c].published.method = PCGRR_METHOD_CG;
  }
  return drops_pipeline || drops_shortcuts;
}

void pcgrr_review_method(pcgrr_review *review) {
  pcgrr_krylov *krylov = review->krylov;
  pcgrr_space *space = krylov->space;
  if (space->team->halted || !choose_safer_way(review)) return;
  FOR_COLUMNS (c, space) {
    pcgrr_column *column = &review->columns[c];
    if (!column->defeated && !space->strands[c].active) continue;
    if (column->defeated || krylov->columns[c].residual > ASTRAY * column->watch.best)
      pcgrr_return_to_best(krylov, column, c);
    pcgrr_report_status(column->result, PCGRR_RUNNING, NULL);
    space->strands[c].active = true;
  }
  if (!pcgrr_look_at(krylov, review->columns, ITERATE_CURRENT)) return;
  FOR_ACTIVE (c, space) {
    pcgrr_column *column = &review->columns[c];
    const pcgrr_decision decision = pcgrr_watch_start_over(&column->watch, column->look.residual);
    if (decision.keeps) pcgrr_keep(krylov, column, c, ITERATE_CURRENT);
    follow_course(review, c, decision.course);
  }
}

void pcgrr_review_failure(pcgrr_review *review) {
  const pcgrr_krylov *krylov = review->krylov;
  FOR_ACTIVE (c, krylov->space) {
    const pcgrr_column *column = &review->columns[c];
    if (krylov->columns[c].residual < column->watch.best && !column->watch.near_floor &&
        column->x_shift == 0)
      pcgrr_keep(krylov, column, c, ITERATE_CURRENT);
    pcgrr_report_true_residual(column, NAN);
  }
}
