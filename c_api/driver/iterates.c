#include "driver/iterates.h"

#include <math.h>

#include "methods/methods.h"

void pcgrr_export_iterate(const pcgrr_krylov *krylov, const pcgrr_column *column, int c,
                          pcgrr_iterate which, pcgrr_vector out) {
  pcgrr_space *space = krylov->space;
  if (which == ITERATE_NEXT) {
    pcgrr_copy(space, c, out, U);
    pcgrr_combine(space, c, out, krylov->columns[c].beta, P, 1);
    pcgrr_combine(space, c, out, 1, D, krylov->columns[c].alpha);
  } else {
    pcgrr_copy(space, c, out, D);
  }
  pcgrr_combine(space, c, out, 1, X_BASE, 1);
  pcgrr_shift(space, c, out, -column->x_shift, out);
}

/* By way of T, so that a vector operation that fails cannot leave half a sum in x. */
void pcgrr_keep(const pcgrr_krylov *krylov, const pcgrr_column *column, int c,
                pcgrr_iterate which) {
  const pcgrr_vector staged = krylov->space->tier == TIER_REQUIRED ? T : CALLER_X;
  pcgrr_export_iterate(krylov, column, c, which, staged);
  pcgrr_shift(krylov->space, c, CALLER_X, 0, staged);
}

void pcgrr_return_to_best(const pcgrr_krylov *krylov, const pcgrr_column *column, int c) {
  pcgrr_shift(krylov->space, c, X_BASE, column->x_shift, CALLER_X);
  pcgrr_clear(krylov->space, c, D);
  pcgrr_clear(krylov->space, c, R);
}

bool pcgrr_look_at(pcgrr_krylov *krylov, pcgrr_column *columns, pcgrr_iterate which) {
  pcgrr_space *space = krylov->space;
  pcgrr_krylov_lend_scratch(krylov);
  FOR_ACTIVE (c, space) {
    /* By way of the caller's units, so that what is judged is what the caller would get. */
    pcgrr_export_iterate(krylov, &columns[c], c, which, T);
    pcgrr_shift(space, c, T, columns[c].x_shift, T);
  }
  pcgrr_multiply_truly(krylov->operators, V, T);
  pcgrr_clear_probes(space);
  FOR_ACTIVE (c, space) {
    const pcgrr_scalars *scalars = &krylov->columns[c];
    pcgrr_combine(space, c, V, ldexp(1, columns[c].b_shift), CALLER_B, -1);
    pcgrr_copy(space, c, T, V);
    pcgrr_combine(space, c, T, -1, R, 1);
    if (which == ITERATE_CURRENT) continue;
    pcgrr_combine(space, c, T, scalars->alpha, W, 1);
    pcgrr_combine(space, c, T, scalars->alpha * scalars->beta, S, 1);
  }
  if (!pcgrr_norms_of(space, (pcgrr_vector[]){T, V}, 2, 1U << 0)) return false;
  FOR_ACTIVE (c, space) {
    const pcgrr_scalars *scalars = &krylov->columns[c];
    const double *norms = space->strands[c].probes;
    columns[c].look =
        (pcgrr_look){.recursive = which == ITERATE_NEXT ? pcgrr_foreseen_residual(krylov, scalars)
                                                        : scalars->residual,
                     .residual = norms[1],
                     .gap = norms[0],
                     .broke_down = columns[c].troubled,
                     .is_singular = columns[c].troubled && columns[c].is_singular};
  }
  return true;
}
