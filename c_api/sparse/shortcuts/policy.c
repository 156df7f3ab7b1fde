#include "sparse/shortcuts/policy.h"

#include <math.h>

/* A forecast must promise so many times the uses that repay a copy, as it may be wrong. With no
   such promise, a solve gets a copy once that adds a few per cent to the time that it has taken. */
static const double MARGIN_OF_A_FORECAST = 1.5, LONG_SOLVE = 10;

bool pcgrr_copy_repays(pcgrr_policy *policy, int64_t uses_ahead) {
  if ((double)policy->uses >= LONG_SOLVE * policy->break_even) return true;
  if (policy->has_guessed) return (double)uses_ahead >= MARGIN_OF_A_FORECAST * policy->break_even;
  policy->has_guessed = uses_ahead > 0 || !policy->awaits_guess;
  /* The last solve tells more than a guess, and values that have lasted are likely to last. */
  const int64_t expected = policy->last_uses > 0 ? policy->last_uses : uses_ahead;
  return (double)expected + (double)policy->earlier_uses >= policy->break_even;
}

enum { SAMPLED_ROWS = 64 };

/* The share of its diagonal that a row sums to. */
static double share_left(const pcgrr_rows *rows, int64_t row) {
  double sum = 0, diagonal = 0;
  for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k) {
    sum += rows->values[k];
    diagonal += rows->columns[k] == row ? rows->values[k] : 0;
  }
  return diagonal != 0 ? fabs(sum / diagonal) : 1;
}

/* A mass term keeps the spectrum of D^-1 A above that share, and it ends near 2. Rows on a boundary
   have a share without one, so the least counts. */
double pcgrr_steps_for_a_digit(const pcgrr_rows *rows) {
  const double least_share = 1e-6, greatest_share = 0.99;
  double share = greatest_share;
  for (int64_t k = 0; k < SAMPLED_ROWS && rows->count > 0; ++k) {
    const uint64_t scattered = (uint64_t)(k + 1) * 0x9E3779B97F4A7C15U >> 32;
    share = fmin(share, share_left(rows, (int64_t)(scattered * (uint64_t)rows->count >> 32)));
  }
  const double root_of_condition = sqrt(2 / fmax(share, least_share) - 1);
  return log(10) / log((root_of_condition + 1) / (root_of_condition - 1));
}

/* Multigrid takes about this many iterations for a digit. Any smoother gains its first digits as
   fast, if b is rough. */
static const double STEPS_OF_MULTIGRID = 1.2, EASY_DIGITS = 2;

int64_t pcgrr_expected_steps(double digits, double steps_for_a_digit, double rows, double passes,
                             bool is_multigrid) {
  const double slow = fmin(steps_for_a_digit, cbrt(rows) / 2) / fmax(passes, 1),
               fast = fmin(slow, STEPS_OF_MULTIGRID);
  const double easy = is_multigrid ? digits : fmin(digits, EASY_DIGITS);
  return (int64_t)fmax(1, ceil(easy * fast + (digits - easy) * slow));
}
