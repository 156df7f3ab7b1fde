/* Whether a preconditioner that was built for earlier values still pays. It is rebuilt once the
   iterations that it has taken beyond the rate of a new one have cost as much as a set-up. Only
   counts and norms enter, so all ranks decide alike, and a run repeats. */
#ifndef PCGRR_POLICY_UPKEEP_H
#define PCGRR_POLICY_UPKEEP_H

#include "pcgrr/pcgrr.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Starts as zeros, but for the cost. Work is in iterations, summed over the right-hand sides. */
typedef struct pcgrr_upkeep {
  double setup_cost;
  /* Of a preconditioner on the values that it was built for: */
  double rate; /* iterations for each digit of the residual; 0 until it is known */
  int64_t fresh_iterations;
  bool fresh_stagnates;
  /* Since the last set-up: */
  double extra_work, last_extra_work;
  bool was_reused;
  /* Where even the first reuse fails, the next 1, 3, 7 ... matrices get a set-up at once. */
  int skips, skips_left;
} pcgrr_upkeep;

/* What one preconditioner did in one solve. */
typedef struct pcgrr_effort {
  double work, digits; /* both summed over the right-hand sides; the digits are those asked for */
  int columns;
  int64_t iterations;
  pcgrr_status status;
} pcgrr_effort;

/* Whether to start a solve with the kept preconditioner. */
bool pcgrr_upkeep_pays(const pcgrr_upkeep *upkeep, int64_t max_iterations);
/* The iterations that one of `columns` right-hand sides may take with it, to gain `digits`. */
double pcgrr_upkeep_allowance(const pcgrr_upkeep *upkeep, double digits, int columns,
                              int64_t max_iterations);

void pcgrr_upkeep_note_setup(pcgrr_upkeep *upkeep);
void pcgrr_upkeep_note_fresh(pcgrr_upkeep *upkeep, const pcgrr_effort *effort);
void pcgrr_upkeep_note_reuse(pcgrr_upkeep *upkeep, const pcgrr_effort *effort);
/* The kept preconditioner had to be replaced in mid-solve. */
void pcgrr_upkeep_note_failure(pcgrr_upkeep *upkeep);

#ifdef __cplusplus
}
#endif
#endif
