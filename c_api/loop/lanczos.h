/* Extreme eigenvalues from the Lanczos matrix that the CG coefficients define. */
#ifndef PCGRR_LANCZOS_H
#define PCGRR_LANCZOS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct pcgrr_lanczos_step {
  double alpha, beta;
} pcgrr_lanczos_step;

typedef struct pcgrr_lanczos {
  pcgrr_lanczos_step *steps; /* kept from solve to solve */
  size_t capacity, count;
  bool is_open; /* a restart would begin another matrix, so it closes this one */
} pcgrr_lanczos;

/* False if memory ran out. */
bool pcgrr_lanczos_add(pcgrr_lanczos *lanczos, pcgrr_lanczos_step step);
/* These are NaN with no steps. */
double pcgrr_lanczos_largest(const pcgrr_lanczos *lanczos);
double pcgrr_lanczos_condition(const pcgrr_lanczos *lanczos);

#endif
