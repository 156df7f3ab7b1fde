/* The default: Algorithm 4's recurrences, with a step length that assumes no orthogonality and with
   group updates. The estimate and the criterion are in gap/calibrated.c. */
#include "methods/methods.h"

static void measure(pcgrr_pass *pass) {
  double *sums = pass->column->sums;
  pcgrr_measure_gamma_delta(pass);
  pcgrr_dot_into(pass, &sums[DOT_RP], R, P);
  pcgrr_dot_into(pass, &sums[DOT_WP], W, P);
  pcgrr_dot_into(pass, &sums[DOT_SU], S, U);
  pcgrr_dot_into(pass, &sums[DOT_SP], S, P);
}

/* alpha = (r, u + beta p) / (w + beta s, u + beta p) */
static void aim(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    const double *dot = column->sums, beta = column->beta;
    column->descent = column->gamma + beta * dot[DOT_RP];
    column->curvature =
        dot[DOT_WU] + beta * (dot[DOT_WP] + dot[DOT_SU]) + beta * beta * dot[DOT_SP];
  }
}

/* The rounding error of r_base - A d shrinks with d, so replacing stays safe to the end.
   The products serve all columns at once, so all of them take part. */
static void replace(pcgrr_solver *solver) {
  pcgrr_multiply(solver, V, D);
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_combine(&pass, R_BASE, -1, V, 1); /* r_base = r_base - A d */
    pcgrr_combine(&pass, X_BASE, 1, D, 1);  /* x_base = x_base + d */
    pcgrr_clear(&pass, D);
    pcgrr_copy(&pass, V, R);
    pcgrr_combine(&pass, V, -1, R_BASE, 1); /* the gap, kept to calibrate the model */
    pcgrr_dot_into(&pass, &column->sums[GAP_OLD_U], V, U);
    pcgrr_copy(&pass, R, R_BASE);
    pcgrr_pass_run(&pass);
    column->replace = true;
  }
  pcgrr_pipelined_derive(solver);
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_dot_into(&pass, &column->sums[GAP_NEW_U], V, U);
    measure(&pass);
    pcgrr_pass_run(&pass);
  }
}

/* Where the reduction outlasts the product, it gets its dots first and the stores go behind it. */
static void overlap(pcgrr_solver *solver) {
  FOR_ACTIVE (column, solver) {
    if (solver->stores_are_due) pcgrr_pass_fused(solver, column, HALF_STORES);
  }
  solver->stores_are_due = false;
  pcgrr_pipelined_overlap(solver);
}

static void advance(pcgrr_solver *solver) {
  bool any_replaces = false;
  FOR_ACTIVE (column, solver) {
    any_replaces |= column->replace;
  }
  solver->stores_are_due = solver->backend.entries && solver->idleness > 0 && !any_replaces;
  FOR_ACTIVE (column, solver) {
    if (solver->backend.entries) {
      pcgrr_pass_fused(solver, column, solver->stores_are_due ? HALF_DOTS : BOTH_HALVES);
    } else {
      pcgrr_pass pass = pcgrr_pass_on(solver, column);
      pcgrr_pipelined_update(&pass);
      measure(&pass);
      pcgrr_pass_run(&pass);
    }
  }
  if (any_replaces) replace(solver);
}

const pcgrr_recurrences pcgrr_pipelined_calibrated = {.sums = CALIBRATED_SUMS,
                                                      .grouped = true,
                                                      .derive = pcgrr_pipelined_derive,
                                                      .measure = measure,
                                                      .overlap = overlap,
                                                      .aim = aim,
                                                      .advance = advance};
