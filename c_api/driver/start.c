/* Where b or an operator is so large or small that squares would leave the range of doubles, the
   solve works in other units. The factors are powers of two, which change no rounding. */
#include "driver/start.h"

#include <float.h>
#include <math.h>

#include "methods/methods.h"

enum { ORDINARY_EXPONENT = 128, LARGEST_SHIFT = 1020, OUT_OF_UNDERFLOW = 600 };

/* In the probes. */
enum { SIZE_OF_U, SIZE_OF_W, SIZE_OF_R, SIZE_OF_B, SIZE_OF_X, SIZES, GAMMA = SIZES, DELTA, MISFIT };

/* A preconditioner is diagonal if it acts on r like one, but for this share of u. */
static const double ROUNDING_OF_A_DIAGONAL = 1e-14;

bool pcgrr_has_guess(pcgrr_space *space) {
  FOR_COLUMNS (c, space) {
    pcgrr_shift(space, c, T, OUT_OF_UNDERFLOW, CALLER_X);
    pcgrr_dot_into(space, c, space->strands[c].probes, T, T);
  }
  pcgrr_run_pass(space);
  FOR_COLUMNS (c, space) {
    if (space->strands[c].probes[0] != 0) return true;
  }
  return false;
}

static int shift_to_one(double size) {
  if (!isfinite(size) || size == 0) return 0;
  const int exponent = ilogb(size);
  if (exponent >= -ORDINARY_EXPONENT && exponent <= ORDINARY_EXPONENT) return 0;
  return exponent < -LARGEST_SHIFT ? LARGEST_SHIFT : -exponent;
}

static bool measure(pcgrr_space *space, int count) {
  static const pcgrr_vector IN_ORDER[] = {U, W, R, CALLER_B, X_BASE};
  FOR_ACTIVE (c, space) {
    pcgrr_dot_into(space, c, &space->strands[c].probes[GAMMA], R, U);
    pcgrr_dot_into(space, c, &space->strands[c].probes[DELTA], W, U);
  }
  return pcgrr_norms_of(space, IN_ORDER, count, 1U << SIZE_OF_X);
}

static bool measure_again(pcgrr_krylov *krylov) {
  pcgrr_clear_probes(krylov->space);
  pcgrr_derive_u_w(krylov);
  return measure(krylov->space, SIZE_OF_R + 1);
}

static void form_residual(pcgrr_operators *operators, bool multiplies) {
  pcgrr_space *space = operators->space;
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, X_BASE, CALLER_X);
  }
  if (multiplies) pcgrr_multiply_truly(operators, R, X_BASE);
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, R, 1, CALLER_B, multiplies ? -1 : 0);
  }
}

/* Takes the diagonal from the preconditioner's effect on a vector of signs, and asks how far that
   diagonal misses M^-1 r. M^-1 r stays in V, so it is not wasted if the guess was wrong. */
static void try_diagonal(pcgrr_operators *operators) {
  pcgrr_space *space = operators->space;
  FOR_COLUMNS (c, space) {
    pcgrr_fill_signs(space, c, T);
  }
  pcgrr_precondition_truly(operators, DIAGONAL, T);
  pcgrr_precondition_truly(operators, V, R);
  pcgrr_multiply(operators, W, V);
  pcgrr_multiply_entries(space, 0, DIAGONAL, T);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, T, U);
    pcgrr_combine(space, c, T, -1, V, 1);
    pcgrr_dot_into(space, c, &space->strands[c].probes[MISFIT], T, T);
  }
}

static bool diagonal_fits(const pcgrr_space *space) {
  FOR_ACTIVE (c, space) {
    const double *probes = space->strands[c].probes;
    const bool can_tell = probes[SIZE_OF_R] == 0 || probes[SIZE_OF_U] > 0x1p-400;
    if (!can_tell || !(sqrt(probes[MISFIT]) <= ROUNDING_OF_A_DIAGONAL * probes[SIZE_OF_U]))
      return false;
  }
  return true;
}

static bool unfold(pcgrr_operators *operators) {
  pcgrr_space *space = operators->space;
  double flags[FLAGS];
  operators->preconditioner.may_be_diagonal = 0;
  pcgrr_space_fold(space, PCGRR_FOLD_NOTHING, NULL);
  /* No rank may go on to a product for which another lacks the vectors. */
  if (!pcgrr_team_sum(space->team, flags, FLAGS, NULL, NULL)) return false;
  pcgrr_clear_probes(space);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, U, V);
  }
  return measure(space, SIZES);
}

/* u and w are computed in the hope that the units are ordinary, which saves a reduction. */
static bool first_residual(pcgrr_krylov *krylov, bool multiplies) {
  const bool tries = krylov->operators->preconditioner.may_be_diagonal != 0;
  pcgrr_clear_probes(krylov->space);
  form_residual(krylov->operators, multiplies);
  if (tries) {
    try_diagonal(krylov->operators);
  } else {
    pcgrr_derive_u_w(krylov);
  }
  return measure(krylov->space, SIZES) &&
         (!tries || diagonal_fits(krylov->space) || unfold(krylov->operators));
}

static bool products_are_finite(const pcgrr_space *space) {
  FOR_ACTIVE (c, space) {
    if (!isfinite(space->strands[c].probes[SIZE_OF_W])) return false;
  }
  return true;
}

static void reject(pcgrr_space *space, const pcgrr_column *column, int c, const char *cause) {
  space->strands[c].active = false;
  pcgrr_report_status(column->result, PCGRR_NOT_FINITE, cause);
}

/* True if r has changed. */
static bool accept_residual(pcgrr_space *space, pcgrr_column *column, int c) {
  double *size = space->strands[c].probes;
  if (!isfinite(size[SIZE_OF_X])) {
    reject(space, column, c, "the initial guess holds NaN or Inf; x was set to 0");
  } else if (!isfinite(size[SIZE_OF_B])) {
    reject(space, column, c, "b holds NaN or Inf");
  } else if (!isfinite(size[SIZE_OF_R])) {
    reject(space, column, c,
           "the matrix holds NaN or Inf, or its product with the guess overflows");
  }
  const bool is_solved_by_zero = space->strands[c].active && size[SIZE_OF_B] == 0;
  if (is_solved_by_zero || !isfinite(size[SIZE_OF_X])) pcgrr_clear(space, c, CALLER_X);
  if (is_solved_by_zero || !space->strands[c].active) {
    pcgrr_clear(space, c, X_BASE);
    pcgrr_clear(space, c, R);
    return is_solved_by_zero && size[SIZE_OF_R] != 0;
  }
  column->b_shift = shift_to_one(fmax(size[SIZE_OF_B], size[SIZE_OF_R]));
  column->rhs_norm = ldexp(size[SIZE_OF_B], column->b_shift);
  pcgrr_shift(space, c, R, column->b_shift, R);
  return column->b_shift != 0;
}

/* The shift that takes the largest ratio of u or w to r near 1. */
static int shift_for_gain(const pcgrr_space *space, int which) {
  double gain = 0;
  FOR_ACTIVE (c, space) {
    const double *size = space->strands[c].probes;
    if (size[SIZE_OF_R] > 0) gain = fmax(gain, size[which] / size[SIZE_OF_R]);
  }
  return shift_to_one(gain);
}

static bool scale_operators(pcgrr_krylov *krylov) {
  pcgrr_operators *operators = krylov->operators;
  operators->preconditioner_shift = shift_for_gain(krylov->space, SIZE_OF_U);
  krylov->space->diagonal.scale = ldexp(1, operators->preconditioner_shift);
  if (operators->preconditioner_shift != 0 && !measure_again(krylov)) return false;
  operators->matrix_shift = shift_for_gain(krylov->space, SIZE_OF_W);
  return operators->matrix_shift == 0 || measure_again(krylov);
}

/* The largest norm that passes in the terms that the caller sees, to the last bit. */
static double share_of(double reference, double tolerance) {
  double norm = fmin(tolerance * reference, DBL_MAX);
  while (norm > 0 && norm / reference > tolerance) norm = nextafter(norm, 0);
  return norm;
}

static pcgrr_goal choose_goal(const pcgrr_column *column, const pcgrr_options *options,
                              double residual) {
  const bool refers_to_guess =
      options->reference == PCGRR_REFERENCE_INITIAL_RESIDUAL ||
      options->reference == PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL;
  const bool guess_is_better = refers_to_guess && residual < column->rhs_norm;
  return (pcgrr_goal){
      .target = fmax(share_of(column->reference, options->tolerance),
                     ldexp(options->absolute_tolerance, column->b_shift)),
      .at_floor = guess_is_better ? share_of(column->rhs_norm, options->tolerance) : 0,
      .size = fmax(column->rhs_norm, residual),
      .seeks_floor = options->method == PCGRR_METHOD_P_CG_RR &&
                     options->criterion == PCGRR_CRITERION_CALIBRATED};
}

static pcgrr_published papers_model(const pcgrr_operators *operators, const pcgrr_options *options,
                                    double rows, double rhs_norm) {
  const double norm = operators->matrix.infinity_norm;
  const bool known = norm > 0 && isfinite(norm);
  return (pcgrr_published){
      .method = options->method,
      .tau = options->tau,
      .root_n = sqrt(rows),
      .longest_row = fmax(1, (double)operators->matrix.longest_row),
      .rhs_norm = rhs_norm,
      .matrix_norm = known ? sqrt(rows) * ldexp(norm, operators->matrix_shift) : 0,
      .learns_matrix_norm = !known,
      .fresh = true,
      .was_below = true};
}

static void start_column(pcgrr_krylov *krylov, pcgrr_column *column, int c,
                         const pcgrr_options *options, double rows) {
  const pcgrr_operators *operators = krylov->operators;
  const double *probes = krylov->space->strands[c].probes, residual = probes[SIZE_OF_R];
  const double references[] = {[PCGRR_REFERENCE_RHS] = column->rhs_norm,
                               [PCGRR_REFERENCE_INITIAL_RESIDUAL] = residual,
                               [PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL] =
                                   ldexp(probes[SIZE_OF_U], -operators->preconditioner_shift),
                               [PCGRR_REFERENCE_ONE] = ldexp(1, column->b_shift)};
  pcgrr_refer_to(column, references[options->reference]);
  column->x_shift = column->b_shift - operators->matrix_shift;
  column->watch = pcgrr_watch_start(choose_goal(column, options, residual), residual);

  pcgrr_shift(krylov->space, c, X_BASE, column->x_shift, X_BASE);
  pcgrr_krylov_start(krylov, c, papers_model(operators, options, rows, column->rhs_norm),
                     column->watch.goal.target, column->b_shift);
  double *sums = krylov->columns[c].sums;
  sums[PCGRR_DOT_RU] = probes[GAMMA];
  sums[PCGRR_DOT_WU] = probes[DELTA];
  sums[PCGRR_DOT_RR] = residual * residual;
}

bool pcgrr_start(pcgrr_krylov *krylov, pcgrr_column *columns, const pcgrr_options *options,
                 pcgrr_census census) {
  pcgrr_space *space = krylov->space;
  pcgrr_foretell(krylov->operators, 0);
  if (!first_residual(krylov, census.has_guess)) return false;
  /* Only the caller's own operators, with no product left out, can tell where a NaN comes from. */
  if (!products_are_finite(space)) {
    pcgrr_drop_shortcuts(krylov->operators);
    if (!first_residual(krylov, true)) return false;
  }
  bool r_changed = false;
  FOR_ACTIVE (c, space) {
    r_changed |= accept_residual(space, &columns[c], c);
  }
  if ((r_changed && !measure_again(krylov)) || !scale_operators(krylov)) return false;
  FOR_ACTIVE (c, space) {
    if (!isfinite(space->strands[c].probes[SIZE_OF_U])) {
      reject(space, &columns[c], c, "the preconditioner gave NaN or Inf");
    } else if (!isfinite(space->strands[c].probes[SIZE_OF_W])) {
      reject(space, &columns[c], c, "the operator gave NaN or Inf");
    } else {
      start_column(krylov, &columns[c], c, options, census.rows);
    }
  }
  return true;
}
