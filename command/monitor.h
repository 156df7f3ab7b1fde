/* What happens at each iteration: the history, the progress line and signals. */
#ifndef PCGRR_MONITOR_H
#define PCGRR_MONITOR_H

#include <stdio.h>

#include "pcgrr/pcgrr.h"

typedef struct monitor {
  FILE *history; /* or NULL */
  bool with_true_residual, with_error;
  bool shows_progress;
  double next_progress; /* the time of the next line */
} monitor;

/* From now on SIGINT, SIGTERM and SIGHUP end the solve in good order. */
void monitor_catch_signals(void);
void monitor_start(monitor *state, pcgrr_options *options);
void monitor_end(const monitor *state);

#endif
