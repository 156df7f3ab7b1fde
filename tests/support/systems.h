/* Whole test systems, the same on every rank, and residuals computed without pcgrr. */
#ifndef PCGRR_TEST_SYSTEMS_H
#define PCGRR_TEST_SYSTEMS_H

#include "pcgrr/pcgrr.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { MOST_SIDES = 8, VARIANTS = 5 };

typedef struct test_system {
  int64_t n;
  int64_t *offsets, *columns;
  double *values;
  int sides;
  double *b, *x; /* with room for MOST_SIDES columns; b starts random and x as 0 */
} test_system;

void seed_random(uint64_t seed);
double uniform(void); /* in [0, 1) */

test_system empty_system(int64_t n, int64_t entries);
/* The five-point Laplacian. Edge weights are 1, or up to `jump` in patches. */
test_system grid_system(int64_t nx, int64_t ny, bool neumann, double jump);
test_system diagonal_system(int64_t n, const double *diagonal);
/* Dense, with these eigenvalues and random eigenvectors. */
test_system spectrum_system(int64_t n, const double *eigenvalues);
/* L diag(stiffness) L, with L = tridiag(-1, 2, -1). */
test_system beam_system(int64_t n, const double *stiffness);
/* Cubic beam elements, clamped at one end, under their own weight. */
test_system cantilever_system(int64_t elements);
void free_system(test_system *system);

double *entry_at(const test_system *system, int64_t row, int64_t column);
void scale_values(double *values, int64_t count, double factor);
void clear_guess(test_system *system);
void multiply_rows(const test_system *system, int64_t first, int64_t end, const double *x,
                   double *y);
/* |b - Ax| / |b| for one right-hand side, in double precision, safe from overflow. */
double true_residual(const test_system *system, int side);
bool guess_is_finite(const test_system *system);

/* Rows [first, end). `offsets` needs room for one more than that many. */
pcgrr_csr rows_of(const test_system *system, int64_t first, int64_t end, int64_t *offsets);
pcgrr_csr all_rows(const test_system *system);

/* The default options with each of the four methods, and then with the published criterion. */
pcgrr_options variant_options(int variant);

#ifdef __cplusplus
}
#endif
#endif
