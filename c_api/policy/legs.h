/* A solve that changes its preconditioner on the way. Each leg is a solve of the core, and the
   caller sees them as one: in the limit, the counts, the monitor and the results. All of this is
   local, and decides from figures that are the same on all ranks. */
#ifndef PCGRR_POLICY_LEGS_H
#define PCGRR_POLICY_LEGS_H

#include "policy/upkeep.h"

#ifdef __cplusplus
extern "C" {
#endif

/* How the preconditioner of a leg could be bettered. */
typedef enum pcgrr_remedy {
  PCGRR_REMEDY_NONE,
  PCGRR_REMEDY_REBUILD, /* it was built for other values */
  PCGRR_REMEDY_MEND     /* it can be built with more caution */
} pcgrr_remedy;

/* Starts as zeros. */
typedef struct pcgrr_legs {
  pcgrr_options given;
  int columns, capacity;
  pcgrr_result *totals; /* of each right-hand side, over the legs that have ended */
  pcgrr_result *shown;  /* to the caller's monitor */
  double *digits;       /* that each right-hand side has to gain in this leg */
  int count;            /* of the legs that have ended */
  int64_t iterations;   /* in those */
  pcgrr_remedy remedy;
  pcgrr_upkeep *upkeep;
  bool is_interrupted, has_called_monitor;
  pcgrr_action request; /* the last of the caller's monitor on this rank */
} pcgrr_legs;

/* False if memory ran out. */
bool pcgrr_legs_begin(pcgrr_legs *legs, const pcgrr_options *options, int columns);
void pcgrr_legs_free(pcgrr_legs *legs);

/* The options for the next leg. `upkeep` is NULL unless the preconditioner is one to keep. */
pcgrr_options pcgrr_legs_open(pcgrr_legs *legs, pcgrr_remedy remedy, pcgrr_upkeep *upkeep);
/* Takes the results of the leg, and turns `summary` into that of all legs so far. True if the
   remedy is needed, and another leg follows. */
bool pcgrr_legs_close(pcgrr_legs *legs, const pcgrr_result *const *columns, pcgrr_result *summary);

/* A leg goes on from the present x, unless an option refers to the guess, or that x cannot be
   trusted. Then it starts from the caller's guess. The first function tells that in advance. */
bool pcgrr_legs_may_need_guess(const pcgrr_legs *legs);
bool pcgrr_legs_need_guess(const pcgrr_legs *legs);

#ifdef __cplusplus
}
#endif
#endif
