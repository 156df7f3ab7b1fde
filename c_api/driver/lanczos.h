/* A condition estimate from the Lanczos matrix that the CG coefficients define. */
#ifndef PCGRR_LANCZOS_H
#define PCGRR_LANCZOS_H

#include <stddef.h>

/* Only so many steps are kept, so that the storage does not depend on the solve. */
enum { LANCZOS_CAPACITY = 32768 };

typedef struct pcgrr_lanczos_step {
  double alpha, beta;
} pcgrr_lanczos_step;

typedef struct pcgrr_lanczos {
  size_t count;
  pcgrr_lanczos_step steps[LANCZOS_CAPACITY];
} pcgrr_lanczos;

/* The largest eigenvalue over the smallest, or NaN with no steps. */
double pcgrr_lanczos_condition(const pcgrr_lanczos_step *steps, size_t count);

#endif
