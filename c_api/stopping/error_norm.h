/* The energy norm of the error, from CG's scalars alone (Meurant, Papez and Tichy 2021). A step
   lowers its square by alpha (r, p), so the later steps' sum is a lower bound on an earlier error.
 */
#ifndef PCGRR_ERROR_NORM_H
#define PCGRR_ERROR_NORM_H

#include <stdbool.h>
#include <stddef.h>

typedef struct pcgrr_error_step {
  double gain;     /* by which the squared error fell */
  double residual; /* |r| before it */
} pcgrr_error_step;

typedef struct pcgrr_error_norm {
  pcgrr_error_step *steps; /* kept from solve to solve */
  size_t capacity, count;
  size_t next, updated_at; /* the first iterate that has no estimate yet, and `count` at the time */
  double gained;           /* by all steps: the squared norm of the correction to the guess */
  double reference; /* the squared norm that the error is relative to, as far as it is known */
  double gained_since_check;
  double accepted; /* the squared error of the last iterate that has an estimate, or NaN */
  double accepted_residual;
  double in_cycle; /* the gains since the last restart, or NaN before the first */
} pcgrr_error_norm;

/* What a check has measured of an iterate x, with its true residual r. */
typedef struct pcgrr_error_check {
  double energy;     /* (x, A x) */
  double x, moved;   /* |x|, and |x - x0| */
  double gap;        /* between r and the recursive residual */
  double x_dot_gap;  /* has the rounding error of `energy` */
  double residual;   /* |r| over |b| */
  double least_left; /* (r, M^-1 r) / |M^-1 A|, which the squared error cannot be below */
  double most_left;  /* the same over the least eigenvalue that has been seen */
} pcgrr_error_check;

/* Relative errors, or NaN while there is no estimate. */
typedef struct pcgrr_error_estimates {
  double error;
  double at_floor; /* should the solve be at its floor */
  double forecast; /* by the steps alone */
} pcgrr_error_estimates;

/* `of_guess` is (x0, b + r0), which the gains add to. */
void pcgrr_error_norm_start(pcgrr_error_norm *norm, double of_guess);
/* False if memory ran out. */
bool pcgrr_error_norm_step(pcgrr_error_norm *norm, pcgrr_error_step step);
/* From the steps alone. It says when a check is due, and no solve ends on it. */
double pcgrr_error_norm_forecast(const pcgrr_error_norm *norm);
pcgrr_error_estimates pcgrr_error_norm_check(const pcgrr_error_norm *norm, pcgrr_error_check check);
/* Later forecasts go on from what a check has found. */
void pcgrr_error_norm_rebase(pcgrr_error_norm *norm, pcgrr_error_check check);
/* The same for an earlier iterate, of which the steps so far say nothing. */
void pcgrr_error_norm_start_over(pcgrr_error_norm *norm, pcgrr_error_check check);

#endif
