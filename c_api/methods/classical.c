/* The paper's Algorithm 1: classical CG, with two reductions an iteration. */
#include <math.h>

#include "methods/methods.h"

static void initialize(pcgrr_krylov *krylov) { pcgrr_precondition(krylov, U, R); }

static void measure(pcgrr_krylov *krylov, int c) {
  pcgrr_sum_dot(krylov, c, PCGRR_DOT_RU, R, U);
  pcgrr_sum_square(krylov, c, PCGRR_DOT_RR, R);
}

/* An inherited direction is dropped if (r, p) is further than this share from (r, u). */
static const double TOLERATED_DEFECT = 0.01;

enum { CURVATURE, DESCENT };

static void try_direction(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  FOR_ACTIVE (c, space) {
    pcgrr_scalars *column = krylov->columns[c];
    if (!column->has_p) pcgrr_combine(space, c, P, 1, U, column->beta); /* p = u + beta p */
    column->has_p = true;
  }
  pcgrr_multiply(krylov, S, P); /* s = A p */
  pcgrr_clear_probes(space);
  FOR_ACTIVE (c, space) {
    pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[CURVATURE], S, P);
    if (krylov->columns[c]->is_inherited)
      pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[DESCENT], R, P);
  }
  pcgrr_reduce_probes(space);
}

/* Classical CG would carry a defect in (r, p) to its end, so the first step after a hand-over takes
   it out. */
static void direction(pcgrr_krylov *krylov) {
  for (bool is_new = true; is_new && !krylov->space->comm->halted;) {
    try_direction(krylov);
    is_new = false;
    FOR_ACTIVE (c, krylov->space) {
      pcgrr_scalars *column = krylov->columns[c];
      const double *probes = pcgrr_probes(krylov->space, c);
      column->descent = column->is_inherited ? probes[DESCENT] : column->gamma;
      column->curvature = probes[CURVATURE];
      if (!column->is_inherited || fabs(column->descent / column->gamma - 1) <= TOLERATED_DEFECT)
        continue;
      column->beta = 0;
      column->age = 0;
      column->has_p = column->is_inherited = false;
      is_new = true;
    }
  }
}

static void advance(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  FOR_ACTIVE (c, space) {
    const double alpha = krylov->columns[c]->alpha;
    pcgrr_sum_square(krylov, c, NORM_X, D);
    pcgrr_sum_square(krylov, c, NORM_P, P);
    pcgrr_sum_square(krylov, c, NORM_S, S);
    pcgrr_combine(space, c, D, alpha, P, 1);  /* x = x + alpha p */
    pcgrr_combine(space, c, R, -alpha, S, 1); /* r = r - alpha s */
  }
  initialize(krylov); /* u = M^-1 r */
  FOR_ACTIVE (c, space) {
    measure(krylov, c);
  }
}

const pcgrr_recurrences pcgrr_classical = {.exact_curvature = true,
                                           .initialize = initialize,
                                           .measure = measure,
                                           .update_gap = pcgrr_update_published_gap,
                                           .direction = direction,
                                           .advance = advance};
