/* When a copy repays its making. Counts decide, never a clock, so that every run takes the same
   kernels. A wrong guess here costs time only. */
#ifndef PCGRR_POLICY_H
#define PCGRR_POLICY_H

#include "sparse/sparse.h"

/* The same on all ranks. Uses are counted in vectors. */
typedef struct pcgrr_policy {
  double break_even;    /* the uses whose savings pay for a copy */
  int64_t earlier_uses; /* of the same values, in all solves before this */
  int64_t last_uses;    /* in the solve before this */
  int64_t uses;         /* in this solve */
  bool awaits_guess;    /* from the tolerance, which may come after the first residual */
  bool has_guessed;     /* so that all further counts of uses ahead are forecasts */
} pcgrr_policy;

/* The uses ahead are 0 if not known.  The first call comes before the first iteration. */
bool pcgrr_copy_repays(pcgrr_policy *policy, int64_t uses_ahead);

/* Guesses from a few rows how many iterations CG with Jacobi takes for a digit, if the matrix' size
   does not limit them. */
double pcgrr_steps_for_a_digit(const pcgrr_rows *rows);
/* The iterations for so many digits, with a preconditioner that passes so often over a matrix of so
   many rows on all ranks. */
int64_t pcgrr_expected_steps(double digits, double steps_for_a_digit, double rows, double passes,
                             bool is_multigrid);

#endif
