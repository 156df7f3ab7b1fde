/* The paper's Algorithm 2: Chronopoulos/Gear CG, with one blocking reduction an iteration. */
#include "methods/methods.h"

void pcgrr_compute_u_w(pcgrr_krylov *krylov) {
  pcgrr_precondition(krylov, U, R); /* u = M^-1 r */
  pcgrr_multiply(krylov, W, U);     /* w = A u */
}

void pcgrr_measure_gamma_delta(pcgrr_krylov *krylov, int c) {
  pcgrr_sum_dot(krylov, c, PCGRR_DOT_RU, R, U); /* gamma = (r, u) */
  pcgrr_sum_dot(krylov, c, PCGRR_DOT_WU, W, U); /* delta = (w, u) */
  pcgrr_sum_square(krylov, c, PCGRR_DOT_RR, R);
}

/* alpha = 1 / (delta / gamma - beta / alpha_old) */
void pcgrr_direction_by_orthogonality(pcgrr_krylov *krylov) {
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_scalars *column = krylov->columns[c];
    column->descent = column->gamma;
    column->curvature = column->sums[PCGRR_DOT_WU];
    if (column->age > 0) column->curvature -= column->beta * column->gamma / column->alpha_old;
  }
}

static void advance(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  FOR_ACTIVE (c, space) {
    const double alpha = krylov->columns[c]->alpha, beta = krylov->columns[c]->beta;
    pcgrr_sum_square(krylov, c, NORM_X, D);
    pcgrr_sum_square(krylov, c, NORM_U, U);
    pcgrr_combine(space, c, P, 1, U, beta);   /* p = u + beta p */
    pcgrr_combine(space, c, S, 1, W, beta);   /* s = w + beta s */
    pcgrr_combine(space, c, D, alpha, P, 1);  /* x = x + alpha p */
    pcgrr_combine(space, c, R, -alpha, S, 1); /* r = r - alpha s */
    pcgrr_sum_square(krylov, c, NORM_P, P);
    pcgrr_sum_square(krylov, c, NORM_S, S);
  }
  pcgrr_compute_u_w(krylov);
  FOR_ACTIVE (c, space) {
    pcgrr_measure_gamma_delta(krylov, c);
  }
}

const pcgrr_recurrences pcgrr_chronopoulos_gear = {.initialize = pcgrr_compute_u_w,
                                                   .measure = pcgrr_measure_gamma_delta,
                                                   .update_gap = pcgrr_update_published_gap,
                                                   .direction = pcgrr_direction_by_orthogonality,
                                                   .advance = advance};
