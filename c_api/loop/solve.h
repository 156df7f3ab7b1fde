/* What all stages of a solve share: its options, its vectors, and what is known of each right-hand
   side. */
#ifndef PCGRR_SOLVE_H
#define PCGRR_SOLVE_H

#include "passes/space.h"
#include "stopping/verdict.h"

/* Of one right-hand side, over all runs of CG. A figure that is not known is NaN. */
typedef struct pcgrr_record {
  /* In the caller's units. Whoever first changes the caller's guess measures its two norms. */
  double guess_norm, guess_residual, guess_preconditioned;
  double left_out; /* the part of the caller's b that CG is not given, as no x can reach it */

  /* In working units, which are 2^exponent times the caller's. */
  int exponent;
  pcgrr_findings findings;
  double reference, recursive, estimated_gap, true_gap;

  int64_t iterations, replacements, classical_iterations;
  double condition, null_space_share;
  double largest_eigenvalue; /* of M^-1 A, as far as a run that was paused has seen */
} pcgrr_record;

typedef struct pcgrr_solve {
  pcgrr_options options;
  pcgrr_communicator comm;
  pcgrr_space space;
  double rows; /* over all ranks */
  /* These have an item for each column. */
  pcgrr_record *records;
  pcgrr_result *results;
  int64_t *products;

  bool in_callback;
  int64_t confirmed_at; /* the iteration that `is_confirmed` is the caller's answer for, or -1 */
  bool is_confirmed;
  struct pcgrr_run *run; /* the loop's own state */
} pcgrr_solve;

void pcgrr_record_init(pcgrr_record *record);
/* Writes a column's verdict and figures to its result. */
void pcgrr_publish(const pcgrr_solve *solve, int c);

pcgrr_action pcgrr_call_monitor(pcgrr_solve *solve, pcgrr_selection changed, int64_t iteration);
/* True if the caller has no `confirm`, or that agrees to this iteration's x. */
bool pcgrr_is_confirmed(pcgrr_solve *solve, int64_t iteration);

/* Whether CG is still to run on it. */
static inline bool pcgrr_is_open(const pcgrr_record *record) {
  return record->findings.ending == OUTCOME_PROGRESS || record->findings.ending == OUTCOME_PAUSED;
}

/* Whether it has failed in a way that other operators might not. */
bool pcgrr_has_broken_down(const pcgrr_record *record);

/* Opens the columns that `wants` takes, if iterations are left. True if any column is open. */
bool pcgrr_reopen(pcgrr_solve *solve, pcgrr_selection columns,
                  bool (*wants)(const pcgrr_record *record));

/* The most iterations that any of these columns has taken. */
int64_t pcgrr_iterations_of(const pcgrr_solve *solve, pcgrr_selection columns);

#endif
