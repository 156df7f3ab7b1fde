/* The methods, and the pieces that several share. */
#ifndef PCGRR_METHODS_H
#define PCGRR_METHODS_H

#include "methods/krylov.h"

extern const pcgrr_recurrences pcgrr_classical, pcgrr_chronopoulos_gear, pcgrr_pipelined,
    pcgrr_pipelined_calibrated;

/* krylov.c */
/* y = M^-1 x, unless the passes form y themselves. */
void pcgrr_precondition(pcgrr_krylov *krylov, pcgrr_vector y, pcgrr_vector x);
/* y = A x, also for an x that the passes form themselves. */
void pcgrr_multiply(pcgrr_krylov *krylov, pcgrr_vector y, pcgrr_vector x);
/* Gives the method vectors for m and v, unless it has them. */
void pcgrr_borrow_m_v(pcgrr_krylov *krylov);

/* chronopoulos_gear.c */
void pcgrr_compute_u_w(pcgrr_krylov *krylov);
void pcgrr_measure_gamma_delta(pcgrr_krylov *krylov, int c);
void pcgrr_direction_by_orthogonality(pcgrr_krylov *krylov);

/* pipelined.c */
void pcgrr_pipelined_overlap(pcgrr_krylov *krylov);
/* `carry` is the beta of q and z. */
void pcgrr_pipelined_update(pcgrr_krylov *krylov, int c, double alpha, double beta, double carry);
void pcgrr_update_published_gap(const pcgrr_krylov *krylov, pcgrr_scalars *column);

/* pipelined_calibrated.c: |r| after the step that has its direction, or NaN if it is not known. */
double pcgrr_foreseen_residual(const pcgrr_krylov *krylov, const pcgrr_scalars *column);

static inline void pcgrr_sum_dot(pcgrr_krylov *krylov, int c, int place, pcgrr_vector x,
                                 pcgrr_vector y) {
  pcgrr_dot_into(krylov->space, c, &krylov->columns[c]->sums[place], x, y);
}

static inline void pcgrr_sum_square(pcgrr_krylov *krylov, int c, int place, pcgrr_vector x) {
  pcgrr_sum_dot(krylov, c, place, x, x);
}

#endif
