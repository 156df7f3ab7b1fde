/* The coefficients of Chebyshev's iteration for M^-1 A, with its spectrum in an interval. */
#ifndef PCGRR_CHEBYSHEV_H
#define PCGRR_CHEBYSHEV_H

#include "kernels/formats.h"

typedef struct pcgrr_chebyshev {
  double centre, radius;
  double rho; /* 0 before the first step */
  bool has_previous;
} pcgrr_chebyshev;

static inline pcgrr_chebyshev pcgrr_chebyshev_on(double low, double high) {
  return (pcgrr_chebyshev){.centre = (high + low) / 2, .radius = (high - low) / 2};
}

/* The first step from 0 needs no product: it is this factor times M^-1 b. */
static inline double pcgrr_chebyshev_from_zero(pcgrr_chebyshev *iteration) {
  iteration->rho = iteration->radius / iteration->centre;
  return 1 / iteration->centre;
}

/* Any other step, from the iterate x and the one before it, which is in y. */
static inline pcgrr_update pcgrr_chebyshev_step(pcgrr_chebyshev *iteration) {
  const double rho = iteration->rho;
  const bool has_previous = iteration->has_previous;
  iteration->has_previous = true;
  if (rho == 0)
    return (pcgrr_update){.of_x = 1, .of_residual = pcgrr_chebyshev_from_zero(iteration)};
  iteration->rho = 1 / (2 * iteration->centre / iteration->radius - rho);
  const double momentum = iteration->rho * rho;
  return (pcgrr_update){.of_x = 1 + momentum,
                        .of_y = has_previous ? -momentum : 0,
                        .of_residual = 2 * iteration->rho / iteration->radius};
}

/* The steps of the fourth kind, from 0 on, for a spectrum in [0, high]. */
static inline pcgrr_update pcgrr_fourth_kind_step(int step, double high) {
  const double momentum = step > 0 ? (2.0 * step - 1) / (2.0 * step + 3) : 0;
  return (pcgrr_update){.of_x = 1 + momentum,
                        .of_y = -momentum,
                        .of_residual = (8.0 * step + 4) / (2.0 * step + 3) / high};
}

#endif
