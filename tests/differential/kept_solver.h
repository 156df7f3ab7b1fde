/* A solver that is kept over a trial's solves, on whichever backend is linked. */
#ifndef PCGRR_TEST_KEPT_SOLVER_H
#define PCGRR_TEST_KEPT_SOLVER_H

#include "differential/textbook.h"

/* Returns the number of preconditioners, from NONE on, that it applies as the textbook does. */
int open_backend(int argc, char **argv);
void close_backend(void);

void open_solver(void);
void close_solver(void);
/* The trial's null vectors have all rows. NULL on an error, and else a result for each column. */
const pcgrr_result *solve_trial(trial *t);

#endif
