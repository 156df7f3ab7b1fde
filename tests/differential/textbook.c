#include "differential/textbook.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "pcgrr/serial.h"

int order;

double dot(int64_t n, const double *x, const double *y) {
  double sums[ORDERS] = {0};
  for (int64_t i = 0; i < n; ++i) sums[i % (order + 1)] += x[i] * y[i];
  return sums[0] + sums[1] + sums[2] + sums[3];
}

static void sweep(const test_system *a, const double *r, double *u) {
  memset(u, 0, (size_t)a->n * sizeof *u);
  for (int64_t step = 0; step < 2 * a->n; ++step) {
    const int64_t row = step < a->n ? step : 2 * a->n - 1 - step;
    double product = 0;
    multiply_rows(a, row, row + 1, u, &product);
    u[row] += (r[row] - product) / *entry_at(a, row, row);
  }
}

static void precondition(const trial *t, const double *r, double *u);

course textbook_cg(const trial *t, const double *b, double *x, double tolerance,
                   const double *exact) {
  const int64_t n = t->system.n;
  double r[LONGEST], u[LONGEST], p[LONGEST] = {0}, s[LONGEST], gamma = 1;
  multiply_rows(&t->system, 0, n, x, r);
  for (int64_t i = 0; i < n; ++i) r[i] = b[i] - r[i];
  precondition(t, r, u);
  const double references[] = {sqrt(dot(n, b, b)), sqrt(dot(n, r, r)), sqrt(dot(n, u, u)), 1};
  const double target = tolerance * references[t->options.reference];
  course run = {.error = NAN};
  for (; run.iterations < t->options.max_iterations; ++run.iterations) {
    const double residual = sqrt(dot(n, r, r)), before = gamma;
    if (exact && isnan(run.error) && residual <= 3 * target)
      run.error = relative_error(n, x, exact);
    if ((run.has_met_target = residual <= target)) break;
    gamma = dot(n, r, u);
    for (int64_t i = 0; i < n; ++i) p[i] = u[i] + (run.iterations > 0 ? gamma / before : 0) * p[i];
    multiply_rows(&t->system, 0, n, p, s);
    const double alpha = gamma / dot(n, p, s);
    if (!(alpha > 0)) break;
    for (int64_t i = 0; i < n; ++i) x[i] += alpha * p[i], r[i] -= alpha * s[i];
    precondition(t, r, u);
  }
  return run;
}

static void precondition(const trial *t, const double *r, double *u) {
  const test_system *a = &t->system;
  if (t->kind == GAUSS_SEIDEL) {
    sweep(a, r, u);
  } else if (t->kind == LOOSE_SOLVE) {
    memset(u, 0, (size_t)a->n * sizeof *u);
    textbook_cg(&(trial){*a, JACOBI, {.max_iterations = 100}}, r, u, 0.1, NULL);
  } else {
    for (int64_t i = 0; i < a->n; ++i) u[i] = t->kind == JACOBI ? r[i] / *entry_at(a, i, i) : r[i];
  }
}

static int apply(void *context, const void *from, void *to) {
  const pcgrr_array *r = from, *u = to;
  for (int c = 0; c < r->columns; ++c)
    precondition(context, r->values + c * r->stride, u->values + c * u->stride);
  return 0;
}

pcgrr_operator preconditioner_of(trial *t) {
  return (pcgrr_operator){
      .size = sizeof(pcgrr_operator), .context = t, .apply = apply, .may_be_diagonal = 1};
}

double rounding_of_residual(const test_system *a, const double *x) {
  double norm = 0;
  for (int64_t i = 0; i < a->n; ++i) {
    double terms = 0;
    for (int64_t k = a->offsets[i]; k < a->offsets[i + 1]; ++k)
      terms += fabs(a->values[k] * x[a->columns[k]]);
    norm = hypot(norm, terms);
  }
  return DBL_EPSILON * norm;
}
