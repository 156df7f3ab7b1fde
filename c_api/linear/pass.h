/* A pass is a list of vector operations on one column. The fast tier runs the whole list on one
   cache-sized block of rows after another; the required tier runs it through the vtable. */
#ifndef PCGRR_PASS_H
#define PCGRR_PASS_H

#include "solver.h"

enum { MOST_STEPS = 24 };

typedef enum pcgrr_step_kind { STEP_COMBINE, STEP_WEIGH, STEP_DOT } pcgrr_step_kind;

typedef struct pcgrr_step {
  pcgrr_step_kind kind;
  pcgrr_vector x, y;
  double a, b;
  double *sum;
} pcgrr_step;

typedef struct pcgrr_pass {
  pcgrr_solver *solver;
  const pcgrr_column *column;
  int count;
  pcgrr_step steps[MOST_STEPS];
} pcgrr_pass;

pcgrr_pass pcgrr_pass_on(pcgrr_solver *solver, const pcgrr_column *column);

/* y = a x + b y. It does nothing to a folded u or q, which follow r and s by themselves. */
void pcgrr_combine(pcgrr_pass *pass, pcgrr_vector y, double a, pcgrr_vector x, double b);
/* y = 2^shift x, also where 2^shift is no double. */
void pcgrr_shift(pcgrr_pass *pass, pcgrr_vector y, int shift, pcgrr_vector x);
/* y = M x, for a folded diagonal. */
void pcgrr_weigh(pcgrr_pass *pass, pcgrr_vector y, pcgrr_vector x);
/* *sum = this rank's part of (x, y). */
void pcgrr_dot_into(pcgrr_pass *pass, double *sum, pcgrr_vector x, pcgrr_vector y);

static inline void pcgrr_copy(pcgrr_pass *pass, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_combine(pass, y, 1, x, 0);
}

static inline void pcgrr_clear(pcgrr_pass *pass, pcgrr_vector y) {
  pcgrr_combine(pass, y, 0, y, 0);
}

void pcgrr_pass_run(pcgrr_pass *pass);

/* The default method's updates and dots through the kernel written for them. Fast tier only. */
void pcgrr_pass_fused(pcgrr_solver *solver, const pcgrr_column *column, pcgrr_half half);

/* The vector that holds another's entries. */
pcgrr_vector pcgrr_storage(const pcgrr_solver *solver, pcgrr_vector vector);

static inline bool pcgrr_is_folded(const pcgrr_solver *solver, pcgrr_vector vector) {
  return solver->folding != FOLD_NOTHING && (vector == U || vector == Q);
}

#endif
