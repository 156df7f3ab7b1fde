/* The paper's Algorithm 2: Chronopoulos/Gear CG, with one blocking reduction an iteration. */
#include "methods/methods.h"

void pcgrr_derive_u_w(pcgrr_solver *solver) {
  pcgrr_precondition(solver, U, R); /* u = M^-1 r */
  pcgrr_multiply(solver, W, U);     /* w = A u */
}

void pcgrr_measure_gamma_delta(pcgrr_pass *pass) {
  pcgrr_dot_into(pass, &pass->column->sums[DOT_RU], R, U); /* gamma = (r, u) */
  pcgrr_dot_into(pass, &pass->column->sums[DOT_WU], W, U); /* delta = (w, u) */
  pcgrr_square_into(pass, DOT_RR, R);
}

/* alpha = 1 / (delta / gamma - beta / alpha_old) */
void pcgrr_aim_by_orthogonality(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    column->descent = column->gamma;
    column->curvature = column->sums[DOT_WU];
    if (column->age > 0) column->curvature -= column->beta * column->gamma / column->alpha;
  }
}

static void advance(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_square_into(&pass, NORM_X, D);
    pcgrr_square_into(&pass, NORM_U, U);
    pcgrr_combine(&pass, P, 1, U, column->beta);   /* p = u + beta p */
    pcgrr_combine(&pass, S, 1, W, column->beta);   /* s = w + beta s */
    pcgrr_combine(&pass, D, column->alpha, P, 1);  /* x = x + alpha p */
    pcgrr_combine(&pass, R, -column->alpha, S, 1); /* r = r - alpha s */
    pcgrr_square_into(&pass, NORM_P, P);
    pcgrr_square_into(&pass, NORM_S, S);
    pcgrr_pass_run(&pass);
  }
  pcgrr_derive_u_w(solver);
  pcgrr_measure_all(solver);
}

const pcgrr_recurrences pcgrr_chronopoulos_gear = {.sums = PUBLISHED_SUMS,
                                                   .derive = pcgrr_derive_u_w,
                                                   .measure = pcgrr_measure_gamma_delta,
                                                   .aim = pcgrr_aim_by_orthogonality,
                                                   .advance = advance};
