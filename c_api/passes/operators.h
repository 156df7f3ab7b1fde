/* The matrix and the preconditioner, applied to the active columns of a space. */
#ifndef PCGRR_OPERATORS_H
#define PCGRR_OPERATORS_H

#include "operators/shortcut.h"
#include "passes/space.h"

/* One of the caller's operators, and the faster ways to apply it that this solve has. */
typedef struct pcgrr_map {
  pcgrr_operator given;
  pcgrr_shortcut *shortcut; /* ours; `given.shortcut` is the caller's */
  bool is_probed;           /* the caller's shortcut has passed a probe */
  int shift;                /* it works at 2^shift times its size */
} pcgrr_map;

/* Stands in for the preconditioner, and builds on pcgrr_precondition_inner(). */
typedef struct pcgrr_wrapper {
  void (*apply)(void *context, pcgrr_vector y, pcgrr_vector x);
  void *context;
} pcgrr_wrapper;

typedef struct pcgrr_operators {
  pcgrr_space *space;
  pcgrr_map matrix, preconditioner;
  pcgrr_folding inner; /* what the caller's preconditioner is known to be */
  pcgrr_wrapper wrapper;
  struct pcgrr_environment *environment; /* the caller's, in which its operators run */
  /* These have room for every column. */
  int64_t *products;
  const double **from;
  double **to;
  pcgrr_update *updates;
} pcgrr_operators;

/* y = A x, by the shortcut if there is one. A folded x is first written out in T. */
void pcgrr_multiply(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x);
/* The same by the caller's own operator. */
void pcgrr_multiply_truly(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x);
/* y = M^-1 x */
void pcgrr_precondition(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x);
/* The same without the wrapper. */
void pcgrr_precondition_inner(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x);
/* The same by the caller's own preconditioner, folded or not. */
void pcgrr_precondition_truly(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x);
/* y = M^-1 x, and then image = A y. */
void pcgrr_precondition_and_multiply(pcgrr_operators *operators, pcgrr_vector image, pcgrr_vector y,
                                     pcgrr_vector x);
/* y = of_x x + of_y y + of_residual M^-1 (b - A x), with the factors of `step` and the inner M. */
void pcgrr_relax(pcgrr_operators *operators, pcgrr_update step, pcgrr_vector y, pcgrr_vector x,
                 pcgrr_vector b, const pcgrr_vector scratch[2]);

/* y = the map of x, by the caller's `apply` or else by the fastest way. */
void pcgrr_apply(pcgrr_operators *operators, const pcgrr_map *map, bool truly, pcgrr_vector y,
                 pcgrr_vector x);

static inline bool pcgrr_is_unshifted(const pcgrr_operators *operators) {
  return operators->matrix.shift == 0 && operators->preconditioner.shift == 0;
}

static inline void pcgrr_unshift(pcgrr_operators *operators) {
  operators->matrix.shift = operators->preconditioner.shift = 0;
  operators->space->diagonal.scale = 1;
}

/* Whether applying it leaves the columns that are not active alone. */
static inline bool pcgrr_selects_columns(const pcgrr_map *map) {
  return map->given.apply_columns && !map->given.shortcut;
}

#endif
