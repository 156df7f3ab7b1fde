/* The bookkeeping that all methods share, and the iteration's one reduction. */
#include <math.h>
#include <string.h>

#include "methods/methods.h"

void pcgrr_precondition(pcgrr_krylov *krylov, pcgrr_vector y, pcgrr_vector x) {
  if (y != x && !pcgrr_is_folded(krylov->space, y)) pcgrr_apply(krylov->preconditioner, y, x);
}

void pcgrr_multiply(pcgrr_krylov *krylov, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_space *space = krylov->space;
  if (space->folding != PCGRR_FOLD_DIAGONAL || !pcgrr_is_folded(space, x)) {
    pcgrr_apply(krylov->matrix, y, x);
    return;
  }
  const pcgrr_vector written_out = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, written_out, x);
  }
  pcgrr_apply(krylov->matrix, y, written_out);
  pcgrr_return(space, written_out);
}

/* With no preconditioner, m is w itself. */
void pcgrr_borrow_m_v(pcgrr_krylov *krylov) {
  if (krylov->v != NO_VECTOR) return;
  krylov->v = pcgrr_borrow(krylov->space);
  krylov->m = krylov->space->folding == PCGRR_FOLD_IDENTITY ? W : pcgrr_borrow(krylov->space);
}

void pcgrr_krylov_return_m_v(pcgrr_krylov *krylov) {
  pcgrr_return(krylov->space, krylov->v);
  if (krylov->m != W) pcgrr_return(krylov->space, krylov->m);
  krylov->m = krylov->v = NO_VECTOR;
  krylov->has_m = krylov->has_v = false;
}

static void clear_direction(pcgrr_space *space, int c) {
  pcgrr_clear(space, c, P);
  pcgrr_clear(space, c, S);
  pcgrr_clear(space, c, Q);
  pcgrr_clear(space, c, Z);
}

void pcgrr_krylov_start(pcgrr_krylov *krylov, int c, pcgrr_published published, double target,
                        int b_exponent) {
  pcgrr_space *space = krylov->space;
  pcgrr_scalars *column = krylov->columns[c];
  *column = (pcgrr_scalars){.target = target, .b_exponent = b_exponent, .published = published};
  pcgrr_calibrated_init(&column->calibrated);
  if (krylov->method->grouped) {
    pcgrr_clear(space, c, D);
    pcgrr_copy(space, c, R_BASE, R);
  } else { /* the paper's methods add their steps to x itself */
    pcgrr_copy(space, c, D, X_BASE);
    pcgrr_clear(space, c, X_BASE);
  }
  clear_direction(space, c);
}

void pcgrr_krylov_restart(pcgrr_krylov *krylov, int c, pcgrr_vector residual) {
  pcgrr_space *space = krylov->space;
  pcgrr_scalars *column = krylov->columns[c];
  /* Classical CG may be finishing for the default, whose floor needs small steps in a small d. */
  if (krylov->method->grouped || krylov->method->exact_curvature) {
    pcgrr_combine(space, c, X_BASE, 1, D, 1);
    pcgrr_clear(space, c, D);
    pcgrr_copy(space, c, R_BASE, residual);
  } else {
    pcgrr_combine(space, c, D, 1, X_BASE, 1);
    pcgrr_clear(space, c, X_BASE);
  }
  pcgrr_copy(space, c, R, residual);
  clear_direction(space, c);
  column->age = 0;
  column->replace = column->has_p = false;
  column->published.fresh = true;
  pcgrr_calibrated_restart(&column->calibrated);
  ++column->replacements;
}

/* r is replaced first, so that classical CG inherits no gap. */
void pcgrr_krylov_hand_over(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  pcgrr_krylov_return_m_v(krylov);
  pcgrr_multiply(krylov, R, D);
  FOR_ACTIVE (c, space) {
    pcgrr_scalars *column = krylov->columns[c];
    pcgrr_combine(space, c, R_BASE, -1, R, 1);
    pcgrr_combine(space, c, X_BASE, 1, D, 1);
    pcgrr_clear(space, c, D);
    pcgrr_copy(space, c, R, R_BASE);
    if (column->conjugacy == CONJUGACY_LOST) {
      clear_direction(space, c);
      column->age = 0;
    }
    column->replace = false;
    column->is_inherited = column->age > 0;
    column->published.method = PCGRR_METHOD_CG;
  }
  krylov->method = &pcgrr_classical;
}

static void overlap(void *argument) {
  pcgrr_krylov *krylov = argument;
  krylov->method->overlap(krylov);
}

static void clear_sums(pcgrr_krylov *krylov) {
  FOR_ACTIVE (c, krylov->space) {
    memset(krylov->columns[c]->sums, 0, SUMS * sizeof(double));
  }
}

/* The preconditioner and the operator run behind it. */
static bool reduce(pcgrr_krylov *krylov) {
  pcgrr_space *space = krylov->space;
  double *sums = space->message + FLAGS;
  pcgrr_run_pass(space);
  FOR_ACTIVE (c, space) {
    memcpy(sums + (ptrdiff_t)c_at * SUMS, krylov->columns[c]->sums, SUMS * sizeof(double));
  }
  if (!pcgrr_communicator_sum(space->comm, space->message, FLAGS + space->active.count * SUMS,
                              krylov->method->overlap ? overlap : NULL, krylov))
    return false;
  FOR_ACTIVE (c, space) {
    memcpy(krylov->columns[c]->sums, sums + (ptrdiff_t)c_at * SUMS, SUMS * sizeof(double));
  }
  return true;
}

bool pcgrr_krylov_rebuild(pcgrr_krylov *krylov) {
  clear_sums(krylov);
  krylov->nears_end = false;
  pcgrr_krylov_return_m_v(krylov);
  krylov->method->initialize(krylov);
  FOR_ACTIVE (c, krylov->space) {
    krylov->method->measure(krylov, c);
  }
  return reduce(krylov);
}

int64_t pcgrr_krylov_steps_ahead(const pcgrr_krylov *krylov) {
  double most = 0;
  if (krylov->steps == 0) return 0;
  FOR_ACTIVE (c, krylov->space) {
    const pcgrr_scalars *column = krylov->columns[c];
    most = fmax(most, pcgrr_calibrated_steps_ahead(&column->calibrated, krylov->steps,
                                                   column->target / column->residual));
  }
  return (int64_t)fmin(most, INT32_MAX);
}

bool pcgrr_krylov_step(pcgrr_krylov *krylov) {
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_scalars *column = krylov->columns[c];
    pcgrr_calibrated_see_quotient(&column->calibrated, 1 / column->alpha);
  }
  clear_sums(krylov);
  krylov->method->advance(krylov);
  ++krylov->steps;
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_scalars *column = krylov->columns[c];
    column->alpha_old = column->alpha;
    column->gamma_old = column->gamma;
    column->residual_old = column->residual;
    column->replacements += column->replace;
    column->has_p = column->is_inherited = false;
    ++column->age;
  }
  return reduce(krylov);
}

/* A step's gap can be estimated only now that its norms have been summed. */
void pcgrr_krylov_read(pcgrr_krylov *krylov, int c, bool stepped) {
  pcgrr_scalars *column = krylov->columns[c];
  column->gamma = column->sums[PCGRR_DOT_RU];
  column->residual = sqrt(column->sums[PCGRR_DOT_RR]);
  if (stepped) {
    pcgrr_calibrated_step(&column->calibrated, column->alpha, column->beta, column->gamma_old,
                          column->gamma);
    krylov->method->update_gap(krylov, column);
  }
  pcgrr_calibrated_see_quotient(&column->calibrated, column->sums[PCGRR_DOT_WU] / column->gamma);
}

void pcgrr_krylov_direction(pcgrr_krylov *krylov) {
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_scalars *column = krylov->columns[c];
    column->beta = column->age > 0 ? column->gamma / column->gamma_old : 0;
    column->conjugacy = CONJUGACY_SOUND;
  }
  krylov->method->direction(krylov);
  FOR_ACTIVE (c, krylov->space) {
    krylov->columns[c]->alpha = krylov->columns[c]->descent / krylov->columns[c]->curvature;
  }
}
