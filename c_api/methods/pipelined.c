/* The paper's Algorithms 3 and 4: pipelined CG, and its replacement step as published.
   The estimate and the criterion are in gap/published.c. */
#include "methods/methods.h"

void pcgrr_pipelined_overlap(pcgrr_solver *solver) {
  pcgrr_precondition(solver, M, W); /* m = M^-1 w */
  pcgrr_multiply(solver, V, M);     /* v = A m */
}

void pcgrr_pipelined_update(pcgrr_pass *pass) {
  const double alpha = pass->column->alpha, beta = pass->column->beta;
  pcgrr_combine(pass, Z, 1, V, beta);   /* z = v + beta z */
  pcgrr_combine(pass, Q, 1, M, beta);   /* q = m + beta q */
  pcgrr_combine(pass, S, 1, W, beta);   /* s = w + beta s */
  pcgrr_combine(pass, P, 1, U, beta);   /* p = u + beta p */
  pcgrr_combine(pass, D, alpha, P, 1);  /* x = x + alpha p */
  pcgrr_combine(pass, R, -alpha, S, 1); /* r = r - alpha s */
  pcgrr_combine(pass, U, -alpha, Q, 1); /* u = u - alpha q */
  pcgrr_combine(pass, W, -alpha, Z, 1); /* w = w - alpha z */
}

void pcgrr_pipelined_derive(pcgrr_solver *solver) {
  pcgrr_multiply(solver, S, P);     /* s = A p */
  pcgrr_precondition(solver, Q, S); /* q = M^-1 s */
  pcgrr_multiply(solver, Z, Q);     /* z = A q */
  pcgrr_derive_u_w(solver);         /* u = M^-1 r, w = A u */
}

static void replace(pcgrr_solver *solver) {
  pcgrr_multiply(solver, V, D);
  FOR_ACTIVE (column, solver) {
    if (!column->replace) continue;
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_shift(&pass, R, column->b_shift, CALLER_B);
    pcgrr_combine(&pass, R, -1, V, 1); /* r = b - A x */
    pcgrr_pass_run(&pass);
  }
  pcgrr_pipelined_derive(solver);
  pcgrr_measure_all(solver);
}

static void advance(pcgrr_solver *solver) {
  bool any_replaces = false;
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_square_into(&pass, NORM_X, D);
    pcgrr_square_into(&pass, NORM_U, U);
    pcgrr_square_into(&pass, NORM_W, W);
    pcgrr_square_into(&pass, NORM_M, M);
    pcgrr_pipelined_update(&pass);
    pcgrr_square_into(&pass, NORM_P, P);
    pcgrr_square_into(&pass, NORM_S, S);
    pcgrr_square_into(&pass, NORM_Q, Q);
    pcgrr_square_into(&pass, NORM_Z, Z);
    pcgrr_measure_gamma_delta(&pass);
    pcgrr_pass_run(&pass);
    any_replaces |= column->replace;
  }
  if (any_replaces) replace(solver);
}

const pcgrr_recurrences pcgrr_pipelined = {.sums = PUBLISHED_SUMS,
                                           .derive = pcgrr_pipelined_derive,
                                           .measure = pcgrr_measure_gamma_delta,
                                           .overlap = pcgrr_pipelined_overlap,
                                           .aim = pcgrr_aim_by_orthogonality,
                                           .advance = advance};
