/* The one place that decides the status of a right-hand side. */
#ifndef PCGRR_VERDICT_H
#define PCGRR_VERDICT_H

#include "pcgrr/pcgrr.h"
#include "stopping/convergence.h"

/* What is known of the x that the caller gets, on the system that the caller posed. Whatever
   changes x after the loop measures `residual` again. The norms have the goal's units. */
typedef struct pcgrr_findings {
  pcgrr_outcome ending; /* why the loop ended; OUTCOME_PROGRESS until it has */
  const char *cause;    /* of a failure, if more is known than its status says */
  pcgrr_goal goal;
  double residual;     /* |b - Ax| by the caller's own operator, or NaN */
  double floor;        /* the largest residual that counts as met at the floor */
  double error;        /* the estimate, or NaN */
  double inconsistent; /* the part of b that no x can reach */
  bool is_confirmed;   /* by the caller's own test */
} pcgrr_findings;

typedef struct pcgrr_verdict {
  pcgrr_status status;
  pcgrr_test test;
  const char *message;
} pcgrr_verdict;

pcgrr_verdict pcgrr_verdict_of(const pcgrr_findings *findings);

#endif
