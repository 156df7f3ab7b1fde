/* The paper's Algorithms 3 and 4: pipelined CG, and its replacement step as published.
   The estimate and the criterion are in gap/published.c. */
#include <math.h>

#include "methods/methods.h"

void pcgrr_pipelined_overlap(pcgrr_krylov *krylov) {
  pcgrr_borrow_m_v(krylov);
  if (!krylov->has_m) pcgrr_precondition(krylov, krylov->m, W);     /* m = M^-1 w */
  if (!krylov->has_v) pcgrr_multiply(krylov, krylov->v, krylov->m); /* v = A m */
  krylov->has_m = krylov->has_v = true;
}

void pcgrr_pipelined_update(pcgrr_krylov *krylov, int c, double alpha, double beta, double carry) {
  pcgrr_space *space = krylov->space;
  pcgrr_combine(space, c, Z, 1, krylov->v, carry); /* z = v + beta z */
  pcgrr_combine(space, c, Q, 1, krylov->m, carry); /* q = m + beta q */
  pcgrr_combine(space, c, S, 1, W, beta);          /* s = w + beta s */
  pcgrr_combine(space, c, P, 1, U, beta);          /* p = u + beta p */
  pcgrr_combine(space, c, D, alpha, P, 1);         /* x = x + alpha p */
  pcgrr_combine(space, c, R, -alpha, S, 1);        /* r = r - alpha s */
  pcgrr_combine(space, c, U, -alpha, Q, 1);        /* u = u - alpha q */
  pcgrr_combine(space, c, W, -alpha, Z, 1);        /* w = w - alpha z */
}

static void replace(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  const pcgrr_vector image = pcgrr_borrow(space);
  pcgrr_multiply(krylov, image, D);
  FOR_ACTIVE (c, space) {
    if (!krylov->columns[c]->replace) continue;
    pcgrr_ldexp(space, c, R, krylov->columns[c]->b_exponent, krylov->b);
    pcgrr_combine(space, c, R, -1, image, 1); /* r = b - A x */
  }
  pcgrr_return(space, image);
  pcgrr_multiply(krylov, S, P);     /* s = A p */
  pcgrr_precondition(krylov, Q, S); /* q = M^-1 s */
  pcgrr_multiply(krylov, Z, Q);     /* z = A q */
  pcgrr_compute_u_w(krylov);        /* u = M^-1 r, w = A u */
}

static void advance(pcgrr_krylov *krylov) {
  bool any_replaces = false;
  pcgrr_pipelined_overlap(krylov);
  FOR_ACTIVE (c, krylov->space) {
    const pcgrr_scalars *column = krylov->columns[c];
    pcgrr_sum_square(krylov, c, NORM_X, D);
    pcgrr_sum_square(krylov, c, NORM_U, U);
    pcgrr_sum_square(krylov, c, NORM_W, W);
    pcgrr_sum_square(krylov, c, NORM_M, krylov->m);
    pcgrr_pipelined_update(krylov, c, column->alpha, column->beta, column->beta);
    pcgrr_sum_square(krylov, c, NORM_P, P);
    pcgrr_sum_square(krylov, c, NORM_S, S);
    pcgrr_sum_square(krylov, c, NORM_Q, Q);
    pcgrr_sum_square(krylov, c, NORM_Z, Z);
    any_replaces |= column->replace;
  }
  pcgrr_krylov_return_m_v(krylov);
  if (any_replaces) replace(krylov);
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_measure_gamma_delta(krylov, c);
  }
}

void pcgrr_update_published_gap(const pcgrr_krylov *krylov, pcgrr_scalars *column) {
  pcgrr_published *model = &column->published;
  const double *sum = column->sums;
  const pcgrr_norms norms = {.x = sqrt(sum[NORM_X]),
                             .r = column->residual_old,
                             .p = sqrt(sum[NORM_P]),
                             .s = sqrt(sum[NORM_S]),
                             .u = sqrt(sum[NORM_U]),
                             .w = sqrt(sum[NORM_W]),
                             .q = sqrt(sum[NORM_Q]),
                             .z = sqrt(sum[NORM_Z]),
                             .m = sqrt(sum[NORM_M])};
  /* With no pipelining, the rounding of x is all that tells the loop of the floor. */
  if (!krylov->method->overlap) column->calibrated.calibration = 0;
  if (column->replace) {
    model->fresh = true;
    pcgrr_calibrated_replaced(&column->calibrated, 0);
  }
  pcgrr_published_step(model, norms, column->alpha, column->beta);
  column->replace = model->method == PCGRR_METHOD_P_CG_RR &&
                    pcgrr_published_wants_replacement(model, column->residual);
  column->estimated_gap = model->gap.residual;
}

const pcgrr_recurrences pcgrr_pipelined = {.initialize = pcgrr_compute_u_w,
                                           .measure = pcgrr_measure_gamma_delta,
                                           .overlap = pcgrr_pipelined_overlap,
                                           .update_gap = pcgrr_update_published_gap,
                                           .direction = pcgrr_direction_by_orthogonality,
                                           .advance = advance};
