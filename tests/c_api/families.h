/* Random SPD systems of the kinds that trouble CG, and their solutions by a direct method. */
#ifndef PCGRR_TEST_FAMILIES_H
#define PCGRR_TEST_FAMILIES_H

#include "support/systems.h"

typedef enum family {
  GRID,
  JUMPS,
  PENALTIES,
  SCALED_ROWS,
  KERNEL,
  LOW_RANK,
  BEAM,
  MESH,
  FAMILIES
} family;

int below(int count);
/* From 10^low to 10^high, evenly in the exponent. */
double decades(double low, double high);

/* Triangles with uneven weights, in `parts` pieces of equal size that each float; or with 0 in one
   piece that is held on a side. */
test_system mesh_system(int64_t nx, int64_t ny, int parts);
/* With penalties, x holds the boundary values; else 0. */
test_system random_system(family kind);
/* Cholesky in long double, for all MOST_SIDES right-hand sides. The caller frees the result. */
double *solve_directly(const test_system *system);
/* |x - exact| / |exact| */
double relative_error(int64_t n, const double *x, const double *exact);

#endif
