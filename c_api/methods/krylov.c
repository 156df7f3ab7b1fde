/* The bookkeeping that all methods share, and the iteration's one reduction. */
#include "methods/krylov.h"

#include <math.h>
#include <string.h>

static void clear_direction(pcgrr_space *space, int c) {
  pcgrr_clear(space, c, P);
  pcgrr_clear(space, c, S);
  pcgrr_clear(space, c, Q);
  pcgrr_clear(space, c, Z);
}

void pcgrr_krylov_start(pcgrr_krylov *krylov, int c, pcgrr_published published, double target,
                        int b_shift) {
  pcgrr_space *space = krylov->space;
  pcgrr_scalars *column = &krylov->columns[c];
  *column = (pcgrr_scalars){.sums = krylov->sums + FLAGS + (ptrdiff_t)c * SUMS,
                            .target = target,
                            .b_shift = b_shift,
                            .published = published};
  memset(column->sums, 0, SUMS * sizeof(double));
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

void pcgrr_krylov_restart(pcgrr_krylov *krylov, int c) {
  pcgrr_space *space = krylov->space;
  pcgrr_scalars *column = &krylov->columns[c];
  /* Classical CG may be finishing for the default, whose floor needs small steps in a small d. */
  if (krylov->method->grouped || krylov->method->exact_curvature) {
    pcgrr_combine(space, c, X_BASE, 1, D, 1);
    pcgrr_clear(space, c, D);
    pcgrr_copy(space, c, R_BASE, V);
  }
  pcgrr_copy(space, c, R, V);
  clear_direction(space, c);
  column->age = 0;
  column->replace = false;
  column->published.fresh = true;
  pcgrr_calibrated_restart(&column->calibrated);
  ++column->replacements;
}

static void overlap(void *argument) {
  pcgrr_krylov *krylov = argument;
  krylov->method->overlap(krylov);
}

static int sum_count(const pcgrr_krylov *krylov) {
  return FLAGS + krylov->space->column_count * SUMS;
}

static void clear_sums(pcgrr_krylov *krylov) {
  memset(krylov->sums, 0, (size_t)sum_count(krylov) * sizeof(double));
}

/* The preconditioner and the operator run behind it. */
static bool reduce(pcgrr_krylov *krylov) {
  pcgrr_run_pass(krylov->space);
  return pcgrr_team_sum(krylov->space->team, krylov->sums, sum_count(krylov),
                        krylov->method->overlap ? overlap : NULL, krylov);
}

bool pcgrr_krylov_rebuild(pcgrr_krylov *krylov) {
  clear_sums(krylov);
  krylov->nears_end = false;
  pcgrr_krylov_lend_scratch(krylov);
  krylov->method->derive(krylov);
  FOR_ACTIVE (c, krylov->space) {
    krylov->method->measure(krylov, c);
  }
  return reduce(krylov);
}

/* The first steps say little of the rate. */
static void foretell(const pcgrr_krylov *krylov) {
  enum { INTERVAL = 4 };
  if (krylov->steps == 0 || krylov->steps % INTERVAL != 0) return;
  double most = 0;
  FOR_ACTIVE (c, krylov->space) {
    const pcgrr_scalars *column = &krylov->columns[c];
    most = fmax(most, pcgrr_calibrated_steps_ahead(&column->calibrated, krylov->steps,
                                                   column->target / column->residual));
  }
  pcgrr_foretell(krylov->operators, (int64_t)fmin(most, INT32_MAX));
}

bool pcgrr_krylov_step(pcgrr_krylov *krylov) {
  foretell(krylov);
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_scalars *column = &krylov->columns[c];
    pcgrr_calibrated_see_quotient(&column->calibrated, 1 / column->alpha);
  }
  clear_sums(krylov);
  krylov->method->advance(krylov);
  ++krylov->steps;
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_scalars *column = &krylov->columns[c];
    column->alpha_old = column->alpha;
    column->gamma_old = column->gamma;
    column->residual_old = column->residual;
    column->replacements += column->replace;
    ++column->age;
  }
  return reduce(krylov);
}

/* A step's gap can be estimated only now that its norms have been summed. */
void pcgrr_krylov_read(pcgrr_krylov *krylov, int c, bool stepped) {
  pcgrr_scalars *column = &krylov->columns[c];
  column->gamma = column->sums[PCGRR_DOT_RU];
  column->residual = sqrt(column->sums[PCGRR_DOT_RR]);
  if (stepped) {
    pcgrr_calibrated_step(&column->calibrated, column->alpha, column->beta, column->gamma_old,
                          column->gamma);
    krylov->method->follow(krylov, column);
  }
  pcgrr_calibrated_see_quotient(&column->calibrated, column->sums[PCGRR_DOT_WU] / column->gamma);
}

void pcgrr_krylov_aim(pcgrr_krylov *krylov) {
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_scalars *column = &krylov->columns[c];
    column->beta = column->age > 0 ? column->gamma / column->gamma_old : 0;
    column->lapsed = false;
  }
  krylov->method->aim(krylov);
  FOR_ACTIVE (c, krylov->space) {
    krylov->columns[c].alpha = krylov->columns[c].descent / krylov->columns[c].curvature;
  }
}
