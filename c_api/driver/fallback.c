/* Pipelining squares the effect of a wide spectrum on rounding. Where that defeats the default
   method, classical CG finishes the solve. */
#include <math.h>

#include "driver/driver.h"

/* beta may differ by this share from the value that makes the new p conjugate to the old one. */
static const double TOLERATED_MISS = 0.3;

enum { TOLERATED_LAPSES = 2, ASTRAY = 100 };

/* Along a direction that is far from conjugate, CG would creep on in tiny steps. */
void pcgrr_check_conjugacy(const pcgrr_solver *solver, pcgrr_column *column) {
  if (solver->method != &pcgrr_pipelined_calibrated || column->age == 0 || column->watch.near_floor)
    return;
  const double conjugate = -column->sums[DOT_SU] / column->sums[DOT_SP];
  if (fabs(conjugate - column->beta) > TOLERATED_MISS * fabs(column->beta)) {
    column->beta = 0;
    ++column->lapses;
  }
}

/* A singular system fails in the same way, and only a second try can tell. */
static bool was_defeated(const pcgrr_column *column) {
  const pcgrr_status status = column->result->status;
  return !column->settled && (status == PCGRR_SINGULAR || status == PCGRR_STAGNATED) &&
         !pcgrr_rounding_explains(column, column->saved.residual);
}

static bool is_needed(const pcgrr_solver *solver) {
  FOR_COLUMNS (column, solver) {
    if (was_defeated(column) || (column->active && column->lapses > TOLERATED_LAPSES)) return true;
  }
  return false;
}

/* Classical CG keeps all of x in d. A column that has gone astray goes back to its best iterate. */
static void choose_iterate(pcgrr_solver *solver, pcgrr_column *column) {
  pcgrr_pass pass = pcgrr_pass_on(solver, column);
  if (column->active && column->residual <= ASTRAY * column->saved.residual) {
    pcgrr_combine(&pass, D, 1, X_BASE, 1);
  } else {
    pcgrr_finish(column, PCGRR_RUNNING, NULL);
    column->active = true;
    column->saved.residual = INFINITY; /* to be measured again */
    pcgrr_shift(&pass, D, column->x_shift, CALLER_X);
  }
  pcgrr_clear(&pass, X_BASE);
  pcgrr_pass_run(&pass);
}

bool pcgrr_fall_back(pcgrr_solver *solver) {
  if (solver->method != &pcgrr_pipelined_calibrated || solver->halted || !is_needed(solver))
    return false;
  solver->options.method = PCGRR_METHOD_CG;
  solver->method = &pcgrr_classical;
  pcgrr_place_sums(solver);
  FOR_COLUMNS (column, solver) {
    if (column->active || was_defeated(column)) choose_iterate(solver, column);
  }
  if (!pcgrr_evaluate(solver, D)) return false;
  FOR_ACTIVE (column, solver) {
    column->true_gap = column->saved.gap; /* the old r may belong to another iterate */
    if (column->true_residual < column->saved.residual)
      pcgrr_save_iterate(solver, column, column->true_residual, true);
    column->published.method = PCGRR_METHOD_CG;
    column->calibrated.calibration = 0;
    /* |r| has misled once, so from here on only a true residual replaces the saved x. */
    column->watch = (pcgrr_watch){.cycle_start = INFINITY, .has_drifted = true};
    pcgrr_restart(solver, column);
    pcgrr_watch_from(column, column->true_residual);
  }
  return true;
}
