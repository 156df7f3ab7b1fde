/* A step with no positive curvature: is an operator to blame, or only the recurrences' drift? */
#include <math.h>

#include "driver/driver.h"

/* Curvature below this share of the largest seen is rounding error. */
static const double NEGLIGIBLE = 1e-12;

enum { TRUE_GAMMA, TRUE_CURVATURE, PRODUCT_SQUARED };

bool pcgrr_is_usable(const pcgrr_solver *solver, double quadratic_form) {
  return isfinite(quadratic_form) &&
         (solver->options.allow_indefinite ? quadratic_form != 0 : quadratic_form > 0);
}

/* Computes (r, M^-1 r) and (p, A p) from the operators themselves. */
static bool probe(pcgrr_solver *solver) {
  pcgrr_clear_probes(solver);
  pcgrr_precondition(solver, T, R);
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_dot_into(&pass, &column->probes[TRUE_GAMMA], R, T);
    if (solver->method->exact_curvature) {
      pcgrr_copy(&pass, T, P);
    } else {
      pcgrr_combine(&pass, T, column->beta, P, 1);
    }
    pcgrr_pass_run(&pass);
  }
  pcgrr_multiply(solver, V, T);
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_dot_into(&pass, &column->probes[TRUE_CURVATURE], T, V);
    pcgrr_dot_into(&pass, &column->probes[PRODUCT_SQUARED], V, V);
    pcgrr_pass_run(&pass);
  }
  return pcgrr_reduce_probes(solver);
}

static bool is_null_direction(const pcgrr_column *column) {
  if (column->probes[PRODUCT_SQUARED] == 0) return true;
  if (column->result->iterations == 0) return false; /* nothing to compare with */
  const double p = column->beta * column->calibrated.norm.p;
  const double largest = column->calibrated.operator_norm * (fabs(column->gamma) + p * p);
  return fabs(column->probes[TRUE_CURVATURE]) <= NEGLIGIBLE * largest;
}

static pcgrr_status blame(const pcgrr_solver *solver, const pcgrr_column *column) {
  const double gamma = column->probes[TRUE_GAMMA], curvature = column->probes[TRUE_CURVATURE];
  if (!isfinite(gamma) || !isfinite(curvature)) return PCGRR_NOT_FINITE;
  if (column->residual < 0x1p-400) return PCGRR_STAGNATED; /* its squares vanish */
  if (!pcgrr_is_usable(solver, gamma))
    return solver->matrix.has_negative_diagonal ? PCGRR_INDEFINITE_MATRIX
                                                : PCGRR_INDEFINITE_PRECONDITIONER;
  /* With fresh vectors there is no drift, and a restart would come back here. */
  if (pcgrr_is_usable(solver, curvature)) return column->age > 0 ? PCGRR_RUNNING : PCGRR_SINGULAR;
  return is_null_direction(column) ? PCGRR_SINGULAR : PCGRR_INDEFINITE_MATRIX;
}

void pcgrr_diagnose(pcgrr_solver *solver) {
  if (!probe(solver)) return;
  FOR_ACTIVE (column, solver) {
    const pcgrr_status status = column->troubled ? blame(solver, column) : PCGRR_RUNNING;
    if (status != PCGRR_RUNNING) pcgrr_finish(column, status, NULL);
  }
}
