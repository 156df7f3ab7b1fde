/* The default: Algorithm 4's recurrences, with a step length that assumes no orthogonality and with
   group updates. The estimate and the criterion are in gap/calibrated.c. */
#include <math.h>

#include "methods/methods.h"
#include "passes/fused.h"

/* beta may differ by this share from the value that makes the new p conjugate to the old one. */
static const double EARLY_MISS = 1e-6, LATE_MISS = 0.3;
/* It is late once the residual has fallen by this factor. */
static const double LATE = 1e-7;
/* A step this many times 1 / |M^-1 A| magnifies the recurrences' rounding as much, and then again.
 */
static const double WIDEST_STEP = 300;

/* A replacement may move r by this share. After more, r and the old direction no longer match. */
static const double TOLERATED_CHANGE = 0.01;

/* First steps whose gap is this share of r already have left more error in x than they removed. */
static const double SPOILT = 1e-6;
enum { FEW_STEPS = 6 };

/* By the last step, in the preconditioner's norm; 0 if it made no replacement. */
static double removed_gap(const pcgrr_scalars *column) {
  return sqrt(fabs(column->sums[GAP_OLD_U] - column->sums[GAP_NEW_U]));
}

static void measure(pcgrr_krylov *krylov, int c) {
  pcgrr_measure_gamma_delta(krylov, c);
  pcgrr_sum_dot(krylov, c, PCGRR_DOT_RP, R, P);
  pcgrr_sum_dot(krylov, c, PCGRR_DOT_WP, W, P);
  pcgrr_sum_dot(krylov, c, PCGRR_DOT_SU, S, U);
  pcgrr_sum_dot(krylov, c, PCGRR_DOT_SP, S, P);
}

static pcgrr_conjugacy judge_conjugacy(const pcgrr_scalars *column) {
  const pcgrr_calibrated *model = &column->calibrated;
  if (removed_gap(column) > TOLERATED_CHANGE * sqrt(fabs(column->gamma))) return CONJUGACY_LOST;
  const double conjugate = -column->sums[PCGRR_DOT_SU] / column->sums[PCGRR_DOT_SP];
  const double miss = fabs(conjugate / column->beta - 1);
  const bool is_losing =
      miss > EARLY_MISS || fabs(column->alpha) * model->operator_norm > WIDEST_STEP;
  return miss > LATE_MISS || (is_losing && model->norm.r > LATE * model->first_r) ? CONJUGACY_FADING
                                                                                  : CONJUGACY_SOUND;
}

/* alpha = (r, u + beta p) / (w + beta s, u + beta p) */
static void direction(pcgrr_krylov *krylov) {
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_scalars *column = krylov->columns[c];
    const double *dot = column->sums;
    if (column->age > 0 && !column->near_floor) column->conjugacy = judge_conjugacy(column);
    if (column->conjugacy != CONJUGACY_SOUND && column->replacements == 0 &&
        column->age <= FEW_STEPS && pcgrr_calibrated_gap_ratio(&column->calibrated) > SPOILT)
      column->conjugacy = CONJUGACY_SPOILT;
    const double beta = column->beta;
    column->descent = column->gamma + beta * dot[PCGRR_DOT_RP];
    column->curvature = dot[PCGRR_DOT_WU] + beta * (dot[PCGRR_DOT_WP] + dot[PCGRR_DOT_SU]) +
                        beta * beta * dot[PCGRR_DOT_SP];
  }
}

static void update(pcgrr_krylov *krylov, pcgrr_half half) {
  pcgrr_batch batch;
  pcgrr_batch_start(&batch, krylov->space, half, krylov->m, krylov->v);
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_scalars *column = krylov->columns[c];
    const double carry = krylov->lacks_q_z ? 0 : column->beta;
    if (krylov->space->tier != TIER_REQUIRED) {
      pcgrr_batch_add(&batch, c, column->alpha, column->beta, carry, column->sums);
    } else {
      pcgrr_pipelined_update(krylov, c, column->alpha, column->beta, carry);
      measure(krylov, c);
    }
  }
  pcgrr_batch_run(&batch);
  krylov->stores_are_due = half == PCGRR_HALF_DOTS;
  krylov->has_m = krylov->space->folding == PCGRR_FOLD_DIAGONAL;
  krylov->has_v = krylov->lacks_q_z = false;
}

/* The rounding error of r_base - A d shrinks with d, so replacing stays safe to the end.
   The products serve all columns at once, so all of them take part. */
static void replace(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  pcgrr_krylov_return_m_v(krylov);
  const pcgrr_vector gap = pcgrr_borrow(space);
  pcgrr_multiply(krylov, gap, D);
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, R_BASE, -1, gap, 1); /* r_base = r_base - A d */
    pcgrr_combine(space, c, X_BASE, 1, D, 1);    /* x_base = x_base + d */
    pcgrr_clear(space, c, D);
    pcgrr_copy(space, c, gap, R);
    pcgrr_combine(space, c, gap, -1, R_BASE, 1); /* kept to calibrate the model */
    pcgrr_sum_dot(krylov, c, GAP_OLD_U, gap, U);
    pcgrr_copy(space, c, R, R_BASE);
    krylov->columns[c]->replace = true;
  }
  pcgrr_compute_u_w(krylov);    /* u = M^-1 r, w = A u */
  pcgrr_multiply(krylov, S, P); /* s = A p */
  FOR_ACTIVE (c, space) {
    pcgrr_sum_dot(krylov, c, GAP_NEW_U, gap, U);
    measure(krylov, c);
  }
  pcgrr_return(space, gap);
  krylov->lacks_q_z = true;
}

/* Once beta is known, the new q and z take the place of m and v. That saves a replacement one
   application of each operator. */
static void compute_q_z(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  pcgrr_krylov_return_m_v(krylov);
  const pcgrr_vector s = pcgrr_borrow(space), q = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, s, W);
    pcgrr_combine(space, c, s, krylov->columns[c]->beta, S, 1);
  }
  pcgrr_precondition(krylov, q, s); /* q = M^-1 s */
  pcgrr_multiply(krylov, s, q);     /* z = A q */
  krylov->v = s;
  krylov->m = space->folding == PCGRR_FOLD_IDENTITY ? W : q;
  if (krylov->m != q) pcgrr_return(space, q);
}

/* Where the reduction outlasts the product, it gets its dots first and the stores go behind it. */
static void overlap(pcgrr_krylov *krylov) {
  if (krylov->stores_are_due) update(krylov, PCGRR_HALF_STORES);
  bool would_be_wasted = krylov->lacks_q_z || krylov->nears_end;
  FOR_ACTIVE (c, krylov->space) {
    would_be_wasted |= krylov->columns[c]->expects_check;
  }
  if (!would_be_wasted) pcgrr_pipelined_overlap(krylov);
}

/* Whether three more steps at the rate of the last would meet the target: this one, the one that
   can then be foreseen, and one to spare. */
static bool nears_end(const pcgrr_scalars *column) {
  const double rate = column->age > 0 ? column->residual / column->residual_old : 0.5;
  return column->residual * rate * rate * rate <= column->target;
}

static void advance(pcgrr_krylov *krylov) {
  const pcgrr_space *space = krylov->space;
  bool replaces = false, ends = true;
  FOR_ACTIVE (c, space) {
    replaces |= krylov->columns[c]->replace;
    ends &= nears_end(krylov->columns[c]);
  }
  (krylov->lacks_q_z ? compute_q_z : pcgrr_pipelined_overlap)(krylov);
  const bool splits = space->tier == TIER_HOST && space->comm->idleness > 0 && !replaces && !ends &&
                      !krylov->lacks_q_z;
  update(krylov, splits ? PCGRR_HALF_DOTS : PCGRR_BOTH_HALVES);
  if (replaces) replace(krylov);
  krylov->nears_end = ends;
  FOR_ACTIVE (c, space) {
    if (!ends) continue;
    pcgrr_sum_dot(krylov, c, AHEAD_RW, R, W);
    pcgrr_sum_dot(krylov, c, AHEAD_RS, R, S);
    pcgrr_sum_dot(krylov, c, AHEAD_WW, W, W);
    pcgrr_sum_dot(krylov, c, AHEAD_WS, W, S);
    pcgrr_sum_dot(krylov, c, AHEAD_SS, S, S);
  }
}

/* |r - alpha (w + beta s)| */
double pcgrr_foreseen_residual(const pcgrr_krylov *krylov, const pcgrr_scalars *column) {
  if (!krylov->nears_end) return NAN;
  const double *dot = column->sums, alpha = column->alpha, beta = column->beta;
  const double along = dot[AHEAD_RW] + beta * dot[AHEAD_RS];
  const double squared = dot[AHEAD_WW] + beta * (2 * dot[AHEAD_WS] + beta * dot[AHEAD_SS]);
  return sqrt(fabs(dot[PCGRR_DOT_RR] - alpha * (2 * along - alpha * squared)));
}

static void update_gap(const pcgrr_krylov *krylov, pcgrr_scalars *column) {
  pcgrr_calibrated *model = &column->calibrated;
  if (column->replace) pcgrr_calibrated_replaced(model, removed_gap(column));
  column->replace = pcgrr_calibrated_wants_replacement(model, krylov->steps, column->replacements,
                                                       column->target / column->residual);
  column->estimated_gap = pcgrr_calibrated_gap_ratio(model) * column->residual;
}

const pcgrr_recurrences pcgrr_pipelined_calibrated = {.grouped = true,
                                                      .initialize = pcgrr_compute_u_w,
                                                      .measure = measure,
                                                      .overlap = overlap,
                                                      .update_gap = update_gap,
                                                      .direction = direction,
                                                      .advance = advance};
