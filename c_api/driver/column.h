/* What the driver knows of one right-hand side, and the figures that callers see. */
#ifndef PCGRR_COLUMN_H
#define PCGRR_COLUMN_H

#include "pcgrr/pcgrr.h"
#include "stopping/watch.h"

/* Its norms are in working units. */
typedef struct pcgrr_column {
  pcgrr_result *result;
  int b_shift, x_shift; /* working units are 2^shift times the caller's */
  double rhs_norm, reference;
  pcgrr_watch watch;
  pcgrr_look look;  /* the last one */
  bool is_due;      /* a look is to decide its course */
  bool troubled;    /* its recurrences give no usable step */
  bool is_singular; /* and its direction is in the null space */
  bool defeated;    /* it has ended, but another method may do better */
} pcgrr_column;

/* `cause` may be NULL, for the status' usual text. */
void pcgrr_report_status(pcgrr_result *result, pcgrr_status status, const char *cause);
void pcgrr_report_true_residual(const pcgrr_column *column, double norm);
double pcgrr_relative(const pcgrr_column *column, double norm);
/* Makes `reference` the norm that all relative figures refer to. */
void pcgrr_refer_to(pcgrr_column *column, double reference);
/* The worst of each figure. */
void pcgrr_summarize(const pcgrr_result *results, int count, pcgrr_result *summary);

#endif
