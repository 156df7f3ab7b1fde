/* The matrix and the preconditioner, applied to all columns of a space. */
#ifndef PCGRR_OPERATORS_H
#define PCGRR_OPERATORS_H

#include "passes/space.h"

typedef struct pcgrr_operators {
  pcgrr_space *space;
  pcgrr_operator matrix, preconditioner;
  int matrix_shift, preconditioner_shift; /* each works at 2^shift times its size */
} pcgrr_operators;

/* y = A x, by the shortcut if there is one. A folded x is first written out in T. */
void pcgrr_multiply(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x);
/* The same by the caller's own operator. */
void pcgrr_multiply_truly(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x);
/* y = M^-1 x */
void pcgrr_precondition(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x);
/* The same by the caller's own preconditioner, folded or not. */
void pcgrr_precondition_truly(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x);

void pcgrr_foretell(const pcgrr_operators *operators, int64_t steps_ahead);

static inline bool pcgrr_has_shortcuts(const pcgrr_operators *operators) {
  return operators->matrix.shortcut || operators->preconditioner.shortcut;
}

static inline void pcgrr_drop_shortcuts(pcgrr_operators *operators) {
  operators->matrix.shortcut = operators->preconditioner.shortcut = NULL;
}

#endif
