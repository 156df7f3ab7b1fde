/* The current iterate, x_base + d, and the best one so far, which the caller's x holds. */
#include <math.h>
#include <string.h>

#include "driver/driver.h"

void pcgrr_export_iterate(pcgrr_pass *pass, pcgrr_vector out) {
  pcgrr_copy(pass, out, X_BASE);
  pcgrr_combine(pass, out, 1, D, 1);
  pcgrr_shift(pass, out, -pass->column->x_shift, out);
}

void pcgrr_save_iterate(pcgrr_solver *solver, pcgrr_column *column, double residual,
                        bool verified) {
  pcgrr_pass pass = pcgrr_pass_on(solver, column);
  pcgrr_export_iterate(&pass, CALLER_X);
  pcgrr_pass_run(&pass);
  const double gap =
      verified ? column->true_gap : pcgrr_calibrated_gap_ratio(&column->calibrated) * residual;
  column->saved = (pcgrr_saved){residual, solver->iteration, verified, gap};
}

void pcgrr_checkpoint(pcgrr_solver *solver) {
  enum { SOON = 8, LATE = 32, MAY_OVERFLOW = -600 };
  FOR_ACTIVE (column, solver) {
    /* Once |r| is not to be believed, only a true residual replaces the saved x. */
    if (column->watch.has_drifted || column->residual < column->watch.last_gap) continue;
    if (column->x_shift < MAY_OVERFLOW) continue;
    const int64_t waited = solver->iteration - column->saved.iteration;
    const double gain = column->saved.residual / column->residual;
    const bool first = column->saved.iteration == 0;
    if ((gain >= 2 && (waited >= SOON || first)) || (gain >= 1.1 && waited >= LATE))
      pcgrr_save_iterate(solver, column, column->residual, false);
  }
}

bool pcgrr_evaluate(pcgrr_solver *solver, pcgrr_vector source) {
  FOR_ACTIVE (column, solver) {
    /* By way of the caller's units, so that what is judged is what the caller would get. */
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    if (source == D) pcgrr_export_iterate(&pass, T);
    pcgrr_shift(&pass, T, column->x_shift, source == D ? T : source);
    pcgrr_pass_run(&pass);
  }
  pcgrr_multiply(solver, V, T);
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_combine(&pass, V, ldexp(1, column->b_shift), CALLER_B, -1);
    pcgrr_copy(&pass, T, V);
    pcgrr_combine(&pass, T, -1, R, 1);
    pcgrr_pass_run(&pass);
  }
  if (!pcgrr_norms_of(solver, (pcgrr_vector[]){T, V}, 2, 1U << 0, T)) return false;
  FOR_ACTIVE (column, solver) {
    column->true_gap = column->probes[0];
    column->true_residual = column->probes[1];
  }
  return true;
}

void pcgrr_restart(pcgrr_solver *solver, pcgrr_column *column) {
  pcgrr_pass pass = pcgrr_pass_on(solver, column);
  if (solver->method->grouped) {
    pcgrr_combine(&pass, X_BASE, 1, D, 1);
    pcgrr_clear(&pass, D);
    pcgrr_copy(&pass, R_BASE, V);
  }
  pcgrr_copy(&pass, R, V);
  pcgrr_clear(&pass, P);
  pcgrr_pass_run(&pass);
  column->age = 0;
  column->replace = column->troubled = false;
  column->published.fresh = true;
  pcgrr_calibrated_restart(&column->calibrated);
  ++column->result->replacements;
}

static pcgrr_error export_all(pcgrr_solver *solver, void *out, bool residual) {
  if (!out) return PCGRR_OK;
  int64_t rows = 0;
  int columns = 0;
  pcgrr_note(solver, "shape", solver->backend.shape(solver->backend.context, out, &rows, &columns));
  if (solver->error) return solver->error;
  if (rows != solver->rows || columns != solver->column_count) return PCGRR_ERROR_ARGUMENT;
  solver->vectors[EXPORTED] = out;
  pcgrr_find_entries(solver, EXPORTED);
  FOR_COLUMNS (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    if (residual) {
      pcgrr_shift(&pass, EXPORTED, -column->b_shift, R);
    } else if (column->settled) {
      pcgrr_copy(&pass, EXPORTED, CALLER_X);
    } else {
      pcgrr_export_iterate(&pass, EXPORTED);
    }
    pcgrr_pass_run(&pass);
  }
  return solver->error;
}

pcgrr_error pcgrr_solver_snapshot(pcgrr_solver *solver, void *iterate, void *residual) {
  if (!solver || !solver->in_monitor) return PCGRR_ERROR_ARGUMENT;
  const pcgrr_error before = solver->error;
  solver->error = PCGRR_OK;
  char message[PCGRR_MESSAGE_SIZE];
  memcpy(message, solver->message, sizeof message);
  pcgrr_error error = export_all(solver, iterate, false);
  if (!error) error = export_all(solver, residual, true);
  /* The solve's own vectors were only read, so a failure here is the monitor's to handle. */
  solver->error = before;
  memcpy(solver->message, message, sizeof message);
  return error;
}
