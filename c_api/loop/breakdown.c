#include "loop/breakdown.h"

#include <math.h>

/* Curvature below this share of the largest seen is rounding error. */
static const double NEGLIGIBLE = 1e-12;

enum { TRUE_GAMMA, TRUE_CURVATURE, PRODUCT_SQUARED };

static bool is_usable(double quadratic_form, bool allows_indefinite) {
  return isfinite(quadratic_form) && (allows_indefinite ? quadratic_form != 0 : quadratic_form > 0);
}

bool pcgrr_can_step(const pcgrr_scalars *column, bool allows_indefinite) {
  return is_usable(column->gamma, allows_indefinite) &&
         is_usable(column->descent, allows_indefinite) &&
         is_usable(column->curvature, allows_indefinite);
}

bool pcgrr_probe_curvature(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  pcgrr_krylov_return_m_v(krylov);
  const pcgrr_vector p = pcgrr_borrow(space), image = pcgrr_borrow(space);
  pcgrr_clear_probes(space);
  pcgrr_apply_callers(krylov->preconditioner, p, R);
  FOR_ACTIVE (c, space) {
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[TRUE_GAMMA], R, p);
    if (krylov->method->exact_curvature) {
      pcgrr_copy(space, c, p, P);
    } else {
      pcgrr_combine(space, c, p, krylov->columns[c]->beta, P, 1);
    }
  }
  pcgrr_apply_callers(krylov->matrix, image, p);
  FOR_ACTIVE (c, space) {
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[TRUE_CURVATURE], p, image);
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[PRODUCT_SQUARED], image, image);
  }
  pcgrr_return(space, p);
  pcgrr_return(space, image);
  return pcgrr_reduce_probes(space);
}

static bool is_null_direction(const pcgrr_krylov *krylov, int c) {
  const pcgrr_scalars *column = krylov->columns[c];
  const double *probes = pcgrr_probes(krylov->space, c);
  if (probes[PRODUCT_SQUARED] == 0) return true;
  if (krylov->steps == 0) return false; /* nothing to compare with */
  const double p = column->beta * column->calibrated.norm.p;
  const double largest = column->calibrated.operator_norm * (fabs(column->gamma) + p * p);
  return fabs(probes[TRUE_CURVATURE]) <= NEGLIGIBLE * largest;
}

pcgrr_outcome pcgrr_blame(const pcgrr_krylov *krylov, int c, bool allows_indefinite) {
  const double *probes = pcgrr_probes(krylov->space, c);
  const double gamma = probes[TRUE_GAMMA], curvature = probes[TRUE_CURVATURE];
  if (!isfinite(gamma) || !isfinite(curvature)) return OUTCOME_NOT_FINITE;
  if (krylov->columns[c]->residual < 0x1p-400) return OUTCOME_BREAKDOWN; /* its squares vanish */
  if (!is_usable(gamma, allows_indefinite))
    return krylov->matrix->facts.has_negative_diagonal ? OUTCOME_INDEFINITE_MATRIX
                                                       : OUTCOME_INDEFINITE_PRECONDITIONER;
  if (is_usable(curvature, allows_indefinite)) return OUTCOME_BREAKDOWN;
  return is_null_direction(krylov, c) ? OUTCOME_NULL_DIRECTION : OUTCOME_INDEFINITE_MATRIX;
}
