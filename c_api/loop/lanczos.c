#include "loop/lanczos.h"

#include <float.h>
#include <math.h>

#include "support.h"

enum { BISECTIONS = 30 };

/* The matrix is L D L^T, with D = 1 / alpha and L's subdiagonal sqrt(beta). Counting the negative
   pivots of its shift in that form keeps the relative accuracy of small eigenvalues. */
static size_t eigenvalues_below(const pcgrr_lanczos_step *steps, size_t count, double shift) {
  size_t below = 0;
  double carried = -shift;
  for (size_t i = 0; i < count; ++i) {
    const double diagonal = 1 / steps[i].alpha;
    double pivot = diagonal + carried;
    if (pivot == 0) pivot = -DBL_EPSILON * diagonal;
    below += pivot < 0;
    if (i + 1 < count) carried = steps[i + 1].beta * diagonal * (carried / pivot) - shift;
  }
  return below;
}

/* The eigenvalue with `rank` others below it, by bisection of its exponent. */
static double eigenvalue(const pcgrr_lanczos_step *steps, size_t count, size_t rank, double bound) {
  double low = ldexp(bound, -200), high = bound;
  for (int i = 0; i < BISECTIONS; ++i) {
    const double middle = sqrt(low) * sqrt(high);
    if (eigenvalues_below(steps, count, middle) > rank) {
      high = middle;
    } else {
      low = middle;
    }
  }
  return high;
}

static double trace_of(const pcgrr_lanczos *lanczos) {
  const pcgrr_lanczos_step *steps = lanczos->steps;
  double trace = 0;
  for (size_t i = 0; i < lanczos->count; ++i)
    trace += 1 / steps[i].alpha + (i > 0 ? steps[i].beta / steps[i - 1].alpha : 0);
  return trace;
}

double pcgrr_lanczos_largest(const pcgrr_lanczos *lanczos) {
  if (lanczos->count == 0) return NAN;
  return eigenvalue(lanczos->steps, lanczos->count, lanczos->count - 1, trace_of(lanczos));
}

double pcgrr_lanczos_condition(const pcgrr_lanczos *lanczos) {
  if (lanczos->count == 0) return NAN;
  return pcgrr_lanczos_largest(lanczos) /
         eigenvalue(lanczos->steps, lanczos->count, 0, trace_of(lanczos));
}

bool pcgrr_lanczos_add(pcgrr_lanczos *lanczos, pcgrr_lanczos_step step) {
  pcgrr_lanczos_step *steps =
      pcgrr_grow(lanczos->steps, &lanczos->capacity, lanczos->count, sizeof step);
  if (!steps) return false;
  lanczos->steps = steps;
  steps[lanczos->count++] = step;
  return true;
}
