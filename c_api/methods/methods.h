/* A method is its recurrences. The driver owns the loop, the reduction and every safeguard. */
#ifndef PCGRR_METHODS_H
#define PCGRR_METHODS_H

#include "linear/collective.h"
#include "linear/pass.h"

struct pcgrr_recurrences {
  int sums;             /* a column's places in the reduction */
  bool grouped;         /* it has group updates and the calibrated criterion */
  bool exact_curvature; /* `aim` forms p and A p themselves */
  /* Computes from r and p the vectors that depend on them. */
  void (*derive)(pcgrr_solver *solver);
  /* Adds to a pass the dots that the next step needs. */
  void (*measure)(pcgrr_pass *pass);
  /* Runs while the reduction is in flight; may be NULL. */
  void (*overlap)(pcgrr_solver *solver);
  /* Sets each column's descent and curvature, given its beta. */
  void (*aim)(pcgrr_solver *solver);
  /* Takes the step, and leaves the local sums for the next reduction. */
  void (*advance)(pcgrr_solver *solver);
};

extern const pcgrr_recurrences pcgrr_classical, pcgrr_chronopoulos_gear, pcgrr_pipelined,
    pcgrr_pipelined_calibrated;

/* Runs the method's `measure` on every active column. */
void pcgrr_measure_all(pcgrr_solver *solver);

/* Pieces that several methods share. */
void pcgrr_derive_u_w(pcgrr_solver *solver);
void pcgrr_measure_gamma_delta(pcgrr_pass *pass);
void pcgrr_aim_by_orthogonality(pcgrr_solver *solver);
void pcgrr_pipelined_derive(pcgrr_solver *solver);
void pcgrr_pipelined_overlap(pcgrr_solver *solver);
void pcgrr_pipelined_update(pcgrr_pass *pass);

static inline void pcgrr_square_into(pcgrr_pass *pass, int place, pcgrr_vector vector) {
  pcgrr_dot_into(pass, &pass->column->sums[place], vector, vector);
}

#endif
