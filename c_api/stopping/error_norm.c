#include "stopping/error_norm.h"

#include <math.h>

#include "support.h"

/* The share of an error that may still lie in the steps to come. */
static const double UNSEEN = 0.25;
/* The sum is a lower bound on the squared error, and is too low as CG enters a plateau. */
static const double CAUTION = 2;
/* How the gains have understated the error is judged over this much progress. */
static const double MEMORY = 1e-4;

/* A sum of gains is good to this share. From a poor guess, the solution's energy is less than that.
 */
static const double CANCELLATION = 1e-6;
/* The solution counts as at most this many times as stiff as the correction to the guess. */
static const double STIFFER = 16;

/* A guess is poor if its error has this many times the solution's energy. Rounding then brings back
   eigenvalues that CG had done with, but it has seen the least of them, which gives an upper bound.
 */
static const double POOR = 1e4;

/* An update reads its whole window, so a long one is read less often. */
enum { UPDATES_IN_A_WINDOW = 64 };

void pcgrr_error_norm_start(pcgrr_error_norm *norm, double of_guess) {
  *norm = (pcgrr_error_norm){.steps = norm->steps,
                             .capacity = norm->capacity,
                             .reference = of_guess,
                             .accepted = NAN,
                             .in_cycle = NAN};
}

/* The most that an error has exceeded its step's gain, since it was 1 / MEMORY times as large. */
static double understatement(const pcgrr_error_norm *norm) {
  double sum = 0, at_next = 0, most = 1;
  for (size_t j = norm->count; j-- > 0;) {
    sum += norm->steps[j].gain;
    most = fmax(most, sum / norm->steps[j].gain);
    if (j == norm->next) at_next = sum;
    if (j < norm->next && at_next <= MEMORY * sum) break;
  }
  return most;
}

static void update(pcgrr_error_norm *norm) {
  const size_t last = norm->count - 1;
  const double gain = norm->steps[last].gain, needed = understatement(norm) * gain / UNSEEN;
  double sum = 0;
  for (size_t j = last; j-- > norm->next;) {
    sum += norm->steps[j].gain;
    if (sum < needed) continue;
    norm->accepted = CAUTION * (sum + gain);
    norm->accepted_residual = norm->steps[j].residual;
    norm->next = j + 1;
    return;
  }
}

bool pcgrr_error_norm_step(pcgrr_error_norm *norm, pcgrr_error_step step) {
  if (!(step.gain > 0)) return true;
  pcgrr_error_step *steps = pcgrr_grow(norm->steps, &norm->capacity, norm->count, sizeof step);
  if (!steps) return false;
  norm->steps = steps;
  norm->steps[norm->count++] = step;
  norm->gained += step.gain;
  norm->gained_since_check += step.gain;
  norm->in_cycle += step.gain;
  if ((norm->count - norm->updated_at) * UPDATES_IN_A_WINDOW < norm->count - norm->next)
    return true;
  norm->updated_at = norm->count;
  update(norm);
  return true;
}

static double relative(double squared, double energy) {
  const double share = sqrt(squared / energy);
  return share < DBL_EPSILON ? DBL_EPSILON : share;
}

double pcgrr_error_norm_forecast(const pcgrr_error_norm *norm) {
  const double gained = norm->gained_since_check;
  return relative(norm->accepted, fmax(norm->reference + gained, CANCELLATION * gained));
}

/* Where x runs away along a null vector, rounding makes up all of (x, A x). */
static double sure_energy(pcgrr_error_check check) {
  return fmax(0, check.energy - 4 * fabs(check.x_dot_gap));
}

/* Penalty rows that the guess has right hold nearly all of the energy, and would hide any error in
   the other rows. The correction has no part in them. */
static double reference_of(const pcgrr_error_norm *norm, pcgrr_error_check check) {
  const double ratio = check.x / check.moved;
  return fmin(sure_energy(check), STIFFER * norm->gained * ratio * ratio);
}

static double at_least(double estimate, double bound) {
  return estimate < bound ? bound : estimate;
}

/* The gains know nothing of the gap, which is allowed for. At the floor each restart begins with
   nothing but rounding, so its gains measure that. */
pcgrr_error_estimates pcgrr_error_norm_check(const pcgrr_error_norm *norm,
                                             pcgrr_error_check check) {
  /* An x with a larger residual than 0 has may be on its way to infinity, with no solution to find.
   */
  if (!(check.least_left >= 0 && check.residual <= 1))
    return (pcgrr_error_estimates){NAN, NAN, relative(norm->accepted, reference_of(norm, check))};
  const double bound =
      norm->gained > POOR * sure_energy(check) ? check.most_left : check.least_left;
  const double by_gap = fmax(1, 4 * check.gap / norm->accepted_residual);
  return (pcgrr_error_estimates){
      relative(at_least(norm->accepted * by_gap * by_gap, bound), reference_of(norm, check)),
      relative(at_least(norm->in_cycle / UNSEEN, check.least_left), sure_energy(check)),
      relative(norm->accepted, reference_of(norm, check))};
}

void pcgrr_error_norm_rebase(pcgrr_error_norm *norm, pcgrr_error_check check) {
  norm->reference = reference_of(norm, check);
  norm->gained_since_check = 0;
}

void pcgrr_error_norm_start_over(pcgrr_error_norm *norm, pcgrr_error_check check) {
  const double gained = check.moved > 0 ? norm->gained : 0;
  pcgrr_error_norm_start(norm, reference_of(norm, check));
  norm->gained = gained;
}
