/* The paper's Algorithm 1: classical CG, with two reductions an iteration. */
#include "methods/methods.h"

static void derive(pcgrr_krylov *krylov) { pcgrr_precondition(krylov->operators, U, R); }

static void measure(pcgrr_krylov *krylov, int c) {
  pcgrr_sum_dot(krylov, c, PCGRR_DOT_RU, R, U);
  pcgrr_sum_square(krylov, c, PCGRR_DOT_RR, R);
}

static void aim(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, P, 1, U, krylov->columns[c].beta); /* p = u + beta p */
  }
  pcgrr_multiply(krylov->operators, S, P); /* s = A p */
  pcgrr_clear_probes(space);
  FOR_ACTIVE (c, space) {
    pcgrr_dot_into(space, c, space->strands[c].probes, S, P);
  }
  pcgrr_reduce_probes(space);
  FOR_ACTIVE (c, space) {
    krylov->columns[c].descent = krylov->columns[c].gamma;
    krylov->columns[c].curvature = space->strands[c].probes[0];
  }
}

static void advance(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  FOR_ACTIVE (c, space) {
    const double alpha = krylov->columns[c].alpha;
    pcgrr_sum_square(krylov, c, NORM_X, D);
    pcgrr_sum_square(krylov, c, NORM_P, P);
    pcgrr_sum_square(krylov, c, NORM_S, S);
    pcgrr_combine(space, c, D, alpha, P, 1);  /* x = x + alpha p */
    pcgrr_combine(space, c, R, -alpha, S, 1); /* r = r - alpha s */
  }
  derive(krylov); /* u = M^-1 r */
  FOR_ACTIVE (c, space) {
    measure(krylov, c);
  }
}

const pcgrr_recurrences pcgrr_classical = {.exact_curvature = true,
                                           .derive = derive,
                                           .measure = measure,
                                           .follow = pcgrr_follow_published,
                                           .aim = aim,
                                           .advance = advance};
