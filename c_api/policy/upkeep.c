#include "policy/upkeep.h"

#include <math.h>

#include "policy/defaults.h"

static double share_of(int64_t max_iterations) {
  return KEPT_SHARE_OF_LIMIT * (double)max_iterations;
}

/* The next solve is unlikely to need less than the last, so a set-up that it would make due comes
   before it, and not in its middle. */
bool pcgrr_upkeep_pays(const pcgrr_upkeep *upkeep, int64_t max_iterations) {
  return upkeep->skips_left == 0 &&
         upkeep->extra_work + upkeep->last_extra_work < upkeep->setup_cost &&
         (double)upkeep->fresh_iterations < share_of(max_iterations);
}

double pcgrr_upkeep_allowance(const pcgrr_upkeep *upkeep, double digits, int columns,
                              int64_t max_iterations) {
  return fmin(upkeep->rate * digits + (upkeep->setup_cost - upkeep->extra_work) / columns,
              share_of(max_iterations));
}

void pcgrr_upkeep_note_setup(pcgrr_upkeep *upkeep) {
  upkeep->extra_work = upkeep->last_extra_work = 0;
  upkeep->was_reused = false;
  upkeep->skips_left -= upkeep->skips_left > 0;
}

void pcgrr_upkeep_note_fresh(pcgrr_upkeep *upkeep, const pcgrr_effort *effort) {
  if (effort->status != PCGRR_CONVERGED && effort->status != PCGRR_STAGNATED) return;
  upkeep->fresh_stagnates = effort->status == PCGRR_STAGNATED;
  if (effort->digits < LEAST_TELLING_DIGITS * effort->columns) return;
  upkeep->rate = effort->work / effort->digits;
  upkeep->fresh_iterations = effort->iterations;
}

void pcgrr_upkeep_note_reuse(pcgrr_upkeep *upkeep, const pcgrr_effort *effort) {
  upkeep->last_extra_work = fmax(0, effort->work - upkeep->rate * effort->digits);
  upkeep->extra_work += upkeep->last_extra_work;
  upkeep->was_reused = true;
  upkeep->skips = 0;
}

void pcgrr_upkeep_note_failure(pcgrr_upkeep *upkeep) {
  if (upkeep->was_reused) return;
  if (upkeep->skips < MOST_SKIPS) upkeep->skips = 2 * upkeep->skips + 1;
  upkeep->skips_left = upkeep->skips + 1; /* the set-up for the present matrix counts too */
}
