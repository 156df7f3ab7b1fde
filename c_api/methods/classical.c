/* The paper's Algorithm 1: classical CG, with two reductions an iteration. */
#include "methods/methods.h"

static void derive(pcgrr_solver *solver) { pcgrr_precondition(solver, U, R); }

static void measure(pcgrr_pass *pass) {
  pcgrr_dot_into(pass, &pass->column->sums[DOT_RU], R, U);
  pcgrr_square_into(pass, DOT_RR, R);
}

static void aim(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_combine(&pass, P, 1, U, column->beta); /* p = u + beta p */
    pcgrr_pass_run(&pass);
  }
  pcgrr_multiply(solver, S, P); /* s = A p */
  pcgrr_clear_probes(solver);
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_dot_into(&pass, &column->probes[0], S, P);
    pcgrr_pass_run(&pass);
  }
  pcgrr_reduce_probes(solver);
  FOR_ACTIVE (column, solver) {
    column->descent = column->gamma;
    column->curvature = column->probes[0];
  }
}

static void advance(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_square_into(&pass, NORM_X, D);
    pcgrr_square_into(&pass, NORM_P, P);
    pcgrr_square_into(&pass, NORM_S, S);
    pcgrr_combine(&pass, D, column->alpha, P, 1);  /* x = x + alpha p */
    pcgrr_combine(&pass, R, -column->alpha, S, 1); /* r = r - alpha s */
    pcgrr_pass_run(&pass);
  }
  derive(solver); /* u = M^-1 r */
  pcgrr_measure_all(solver);
}

const pcgrr_recurrences pcgrr_classical = {.sums = PUBLISHED_SUMS,
                                           .exact_curvature = true,
                                           .derive = derive,
                                           .measure = measure,
                                           .aim = aim,
                                           .advance = advance};
