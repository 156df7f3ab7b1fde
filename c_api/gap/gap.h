/* Estimates of the gap between b - Ax and the recursive residual, and the replacement criteria. */
#ifndef PCGRR_GAP_H
#define PCGRR_GAP_H

#include "pcgrr/pcgrr.h"

/* How far four recurrences have drifted, or the local rounding errors that drive them. */
typedef struct pcgrr_gaps {
  double residual; /* f: b - Ax - r */
  double s;        /* g: Ap - s */
  double w;        /* h: Au - w */
  double z;        /* j: Aq - z */
} pcgrr_gaps;

/* The paper's four coupled recurrences, over one step. */
pcgrr_gaps pcgrr_gaps_step(pcgrr_gaps gap, pcgrr_gaps local, double alpha, double beta);

/* Norms of the vectors that one step read and made. */
typedef struct pcgrr_norms {
  double x, r, p, s, u, w, q, z, m;
} pcgrr_norms;

/* The paper's estimate, from the norms of vectors. */
typedef struct pcgrr_published {
  pcgrr_method method;
  double tau, root_n, longest_row, rhs_norm;
  double matrix_norm; /* the paper's theta */
  bool learns_matrix_norm;
  bool fresh; /* the vectors were computed, not updated, before the next step */
  bool was_below;
  pcgrr_norms before;
  pcgrr_gaps gap;
} pcgrr_published;

void pcgrr_published_step(pcgrr_published *model, pcgrr_norms norm, double alpha, double beta);
/* Whether the estimate has just risen through tau |r|. Call it once after each step. */
bool pcgrr_published_wants_replacement(pcgrr_published *model, double residual);

/* The same recurrences in the norms of the preconditioned system, where every size follows from
   the scalars of the iteration and nothing depends on units. */
typedef struct pcgrr_calibrated {
  double operator_norm, condition; /* lower bounds */
  struct {
    double r, p, s, d;
  } norm;
  double travel_squared, travel_along_p; /* |x - x0|^2 and (x - x0, p) */
  double first_r, calibration;
  int64_t steps_since_replacement, roundings_of_x;
  pcgrr_gaps gap, gap_after_replacement;
} pcgrr_calibrated;

void pcgrr_calibrated_init(pcgrr_calibrated *model);
/* Forgets the gaps, as all vectors were computed afresh. */
void pcgrr_calibrated_restart(pcgrr_calibrated *model);
/* `quotient` is a Rayleigh quotient of the preconditioned operator. */
void pcgrr_calibrated_see_quotient(pcgrr_calibrated *model, double quotient);
void pcgrr_calibrated_step(pcgrr_calibrated *model, double alpha, double beta, double gamma,
                           double gamma_next);
/* A replacement ended the last step, and found this gap. */
void pcgrr_calibrated_replaced(pcgrr_calibrated *model, double real_gap);
/* `remaining` is the factor by which the residual must still fall: 0 on the way to the floor.
   These are the steps that it would take at the mean rate so far. */
double pcgrr_calibrated_steps_ahead(const pcgrr_calibrated *model, int64_t iterations,
                                    double remaining);
bool pcgrr_calibrated_wants_replacement(const pcgrr_calibrated *model, int64_t iterations,
                                        int64_t replacements, double remaining);
/* The gap over the residual, with the rounding of x, which no replacement removes. */
double pcgrr_calibrated_gap_ratio(const pcgrr_calibrated *model);

#endif
