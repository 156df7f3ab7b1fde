/* The stages of a solve, in the order in which they run. */
#ifndef PCGRR_DRIVER_H
#define PCGRR_DRIVER_H

#include "methods/methods.h"

/* workspace.c */
void pcgrr_reserve(pcgrr_solver *solver, int64_t rows, int columns);
void pcgrr_release(pcgrr_solver *solver);
/* Points each column to its places in the reduction, which depend on the method. */
void pcgrr_place_sums(pcgrr_solver *solver);
void pcgrr_find_entries(pcgrr_solver *solver, pcgrr_vector vector);

/* start.c: chooses the working units, and computes r, u and w. */
void pcgrr_start(pcgrr_solver *solver);

/* iterate.c */
void pcgrr_iterate(pcgrr_solver *solver);

/* stopping.c. Each returns whether it restarted a column, whose dots are then out of date. */
bool pcgrr_judge(pcgrr_solver *solver);
bool pcgrr_judge_troubled(pcgrr_solver *solver);
void pcgrr_watch_from(pcgrr_column *column, double true_residual);
/* Whether the residual of the saved iterate is at the floor. */
bool pcgrr_rounding_explains(const pcgrr_column *column, double residual);
/* Gives every column that ended without a verdict on x the best iterate known. */
void pcgrr_settle(pcgrr_solver *solver);

/* breakdown.c */
bool pcgrr_is_usable(const pcgrr_solver *solver, double quadratic_form);
/* Ends the troubled columns for which the operators are to blame. */
void pcgrr_diagnose(pcgrr_solver *solver);

/* fallback.c */
/* Sets beta to 0, and counts a lapse, if the old direction is of no more use. */
void pcgrr_check_conjugacy(const pcgrr_solver *solver, pcgrr_column *column);
/* True if it restarted the solve as classical CG. */
bool pcgrr_fall_back(pcgrr_solver *solver);

/* iterates.c */
/* Adds to a pass: out = the iterate, in the caller's units. */
void pcgrr_export_iterate(pcgrr_pass *pass, pcgrr_vector out);
void pcgrr_save_iterate(pcgrr_solver *solver, pcgrr_column *column, double residual, bool verified);
/* Now and then, so that a failure loses little. */
void pcgrr_checkpoint(pcgrr_solver *solver);
/* Sets the active columns' true residual and gap, and leaves b - Ax in V. `source` is D for the
   current iterate, or CALLER_X for the saved one. */
bool pcgrr_evaluate(pcgrr_solver *solver, pcgrr_vector source);
/* Starts afresh from the current iterate, whose true residual is in V. */
void pcgrr_restart(pcgrr_solver *solver, pcgrr_column *column);

/* results.c */
/* Freezes a column. `cause` may be NULL, for the status' usual text. */
void pcgrr_finish(pcgrr_column *column, pcgrr_status status, const char *cause);
double pcgrr_relative(const pcgrr_column *column, double norm);
void pcgrr_report_true_residual(pcgrr_column *column, double norm);
void pcgrr_summarize(const pcgrr_solver *solver, pcgrr_result *summary);

#endif
