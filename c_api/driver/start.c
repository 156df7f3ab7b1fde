/* Set-up. Where b or an operator is so large or small that squares would leave the range of
   doubles, the solve works in other units. The factors are powers of two, which change no rounding.
 */
#include <math.h>
#include <string.h>

#include "driver/driver.h"

enum { ORDINARY_EXPONENT = 128, LARGEST_SHIFT = 1020 };

enum { SIZE_OF_U, SIZE_OF_W, SIZE_OF_B, SIZE_OF_X, SIZE_OF_R, SIZES }; /* in the probes */

static int shift_to_one(double size) {
  if (!isfinite(size) || size == 0) return 0;
  const int exponent = ilogb(size);
  if (exponent >= -ORDINARY_EXPONENT && exponent <= ORDINARY_EXPONENT) return 0;
  return exponent < -LARGEST_SHIFT ? LARGEST_SHIFT : -exponent;
}

static void reject(pcgrr_column *column, const char *cause) {
  pcgrr_finish(column, PCGRR_NOT_FINITE, cause);
  column->settled = true;
}

static void accept_residual(pcgrr_solver *solver, pcgrr_column *column) {
  const double b = column->probes[SIZE_OF_B], x = column->probes[SIZE_OF_X];
  double r = column->probes[SIZE_OF_R];
  pcgrr_pass pass = pcgrr_pass_on(solver, column);
  if (!isfinite(x)) {
    reject(column, "the initial guess holds NaN or Inf; x was set to 0");
    pcgrr_clear(&pass, CALLER_X);
  } else if (!isfinite(b)) {
    reject(column, "b holds NaN or Inf");
  } else if (!isfinite(r)) {
    reject(column, "the matrix holds NaN or Inf, or its product with the guess overflows");
  }
  if (!column->active || b == 0) {
    pcgrr_clear(&pass, X_BASE);
    pcgrr_clear(&pass, R);
    r = 0;
  }
  column->b_shift = shift_to_one(fmax(b, r));
  column->rhs_norm = ldexp(b, column->b_shift);
  column->residual = ldexp(r, column->b_shift);
  pcgrr_shift(&pass, R, column->b_shift, R);
  pcgrr_pass_run(&pass);
}

static bool measure_norms(pcgrr_solver *solver, int count) {
  static const pcgrr_vector VECTORS_IN_ORDER[] = {U, W, CALLER_B, X_BASE, R};
  return pcgrr_norms_of(solver, VECTORS_IN_ORDER, count, 1U << SIZE_OF_X, T);
}

/* u and w are computed in the hope that the units are ordinary, which saves a reduction. */
static bool first_residual(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_copy(&pass, X_BASE, CALLER_X);
    pcgrr_pass_run(&pass);
  }
  pcgrr_multiply(solver, R, X_BASE);
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_combine(&pass, R, 1, CALLER_B, -1);
    pcgrr_pass_run(&pass);
  }
  pcgrr_derive_u_w(solver);
  if (!measure_norms(solver, SIZES)) return false;
  FOR_ACTIVE (column, solver) {
    accept_residual(solver, column);
  }
  return true;
}

static bool measure_again(pcgrr_solver *solver) {
  pcgrr_derive_u_w(solver);
  return measure_norms(solver, SIZE_OF_W + 1);
}

/* The shift that takes the largest ratio of u or w to r near 1. */
static int shift_for_gain(const pcgrr_solver *solver, int size) {
  double gain = 0;
  FOR_ACTIVE (column, solver) {
    if (column->residual > 0) gain = fmax(gain, column->probes[size] / column->residual);
  }
  return shift_to_one(gain);
}

static bool scale_operators(pcgrr_solver *solver) {
  bool r_changed = false;
  FOR_ACTIVE (column, solver) {
    r_changed |= column->b_shift != 0 || column->rhs_norm == 0;
  }
  if (r_changed && !measure_again(solver)) return false;
  solver->preconditioner_shift = shift_for_gain(solver, SIZE_OF_U);
  if (solver->preconditioner_shift != 0 && !measure_again(solver)) return false;
  solver->matrix_shift = shift_for_gain(solver, SIZE_OF_W);
  return solver->matrix_shift == 0 || measure_again(solver);
}

static void set_target(const pcgrr_solver *solver, pcgrr_column *column) {
  const pcgrr_options *options = &solver->options;
  const double references[] = {[PCGRR_REFERENCE_RHS] = column->rhs_norm,
                               [PCGRR_REFERENCE_INITIAL_RESIDUAL] = column->residual,
                               [PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL] =
                                   ldexp(column->probes[SIZE_OF_U], -solver->preconditioner_shift),
                               [PCGRR_REFERENCE_ONE] = ldexp(1, column->b_shift)};
  column->reference = references[options->reference];
  column->result->reference_norm = ldexp(column->reference, -column->b_shift);
  column->target = fmax(options->tolerance * column->reference,
                        ldexp(options->absolute_tolerance, column->b_shift));
}

static void start_models(const pcgrr_solver *solver, pcgrr_column *column) {
  const double root_n = sqrt(solver->global_rows), matrix_norm = solver->matrix.infinity_norm;
  const bool known = matrix_norm > 0 && isfinite(matrix_norm);
  column->published = (pcgrr_published){
      .method = solver->options.method,
      .root_n = root_n,
      .longest_row = fmax(1, (double)solver->matrix.longest_row),
      .rhs_norm = column->rhs_norm,
      .matrix_norm = known ? root_n * ldexp(matrix_norm, solver->matrix_shift) : 0,
      .learns_matrix_norm = !known,
      .fresh = true,
      .was_below = true};
  pcgrr_calibrated_init(&column->calibrated);
  /* With no pipelining, the rounding of x is all that tells the watch of the floor. */
  if (!solver->method->overlap) column->calibrated.calibration = 0;
}

static void start_column(pcgrr_solver *solver, pcgrr_column *column) {
  set_target(solver, column);
  start_models(solver, column);
  column->x_shift = column->b_shift - solver->matrix_shift;
  column->initial_residual = column->residual;
  column->saved = (pcgrr_saved){.residual = column->residual, .verified = true};
  column->watch.cycle_start = INFINITY;
  pcgrr_watch_from(column, column->residual);

  pcgrr_pass pass = pcgrr_pass_on(solver, column);
  pcgrr_shift(&pass, X_BASE, column->x_shift, X_BASE);
  if (solver->method->grouped) {
    pcgrr_clear(&pass, D);
    pcgrr_copy(&pass, R_BASE, R);
  } else { /* the paper's methods add their steps to x itself */
    pcgrr_copy(&pass, D, X_BASE);
    pcgrr_clear(&pass, X_BASE);
  }
  pcgrr_clear(&pass, P);
  pcgrr_clear(&pass, S);
  pcgrr_clear(&pass, Q);
  pcgrr_clear(&pass, Z);
  solver->method->measure(&pass);
  pcgrr_pass_run(&pass);
}

void pcgrr_start(pcgrr_solver *solver) {
  solver->iteration = solver->matrix_shift = solver->preconditioner_shift = 0;
  solver->m_is_current = solver->stores_are_due = false;
  solver->idleness = 0;
  memset(solver->sums, 0, (FLAGS + (size_t)solver->column_count * MOST_SUMS) * sizeof(double));
  if (!first_residual(solver) || !scale_operators(solver)) return;
  FOR_ACTIVE (column, solver) {
    if (!isfinite(column->probes[SIZE_OF_U])) {
      reject(column, "the preconditioner gave NaN or Inf");
    } else if (!isfinite(column->probes[SIZE_OF_W])) {
      reject(column, "the operator gave NaN or Inf");
    } else {
      start_column(solver, column);
    }
  }
}
