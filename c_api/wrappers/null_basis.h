/* A basis of a null space: the caller's vectors, checked against the matrix, and made fit to
   project on. */
#ifndef PCGRR_NULL_BASIS_H
#define PCGRR_NULL_BASIS_H

#include "loop/cg.h"
#include "wrappers/null_test.h"

typedef struct pcgrr_null_basis {
  int given_count; /* by pcgrr_solver_set_null_space() */
  const void *const *given;

  int count; /* in this solve */
  pcgrr_null_vector *vectors;
  /* Each empty row has a null vector of its own. This is 0 in just those rows, or NO_VECTOR. */
  pcgrr_vector nonempty;
  bool is_exact;  /* A maps the vectors to 0 but for rounding */
  double *factor; /* Cholesky's, of their Gram matrix */
  double *sums;
  int capacity, columns;
} pcgrr_null_basis;

/* Local, for each solve: takes the vectors that the caller has named, and sets `count`. */
void pcgrr_null_basis_reserve(pcgrr_null_basis *basis, pcgrr_solve *solve);
void pcgrr_null_basis_free(pcgrr_null_basis *basis);

/* These need all columns active. */
/* Local: adds the constants. */
void pcgrr_null_basis_add_constants(pcgrr_null_basis *basis, pcgrr_space *space);
/* Collective. False, with the cause in `message`, if a vector is unsuitable; or once halted. With
   `doubts`, it compares row by row also where the norms find nothing. */
bool pcgrr_null_basis_check(pcgrr_null_basis *basis, pcgrr_solve *solve, pcgrr_op *matrix,
                            bool doubts, char *message);
/* Leaves it with no vectors. */
void pcgrr_null_basis_clear(pcgrr_null_basis *basis, pcgrr_space *space);

/* Collective: takes out of y's active columns their part along the vectors. */
void pcgrr_project(const pcgrr_null_basis *basis, pcgrr_space *space, pcgrr_vector y);

#endif
