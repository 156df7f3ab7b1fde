/* The polynomial, the guess history, the error tolerance, accept_floor and null spaces, in every
 * combination, against a direct solve and a textbook CG.
 *
 *   combinations [FIRST_SEED [COUNT]]
 *
 * The low five bits of a seed choose the options. Its solver is kept over a few solves, between
 * which the load drifts and the matrix may change.
 */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "differential/kept_solver.h"

enum {
  POLYNOMIAL = 1,
  HISTORY = 2,
  ERROR = 4,
  FLOOR = 8,
  SINGULAR = 16,
  MOST_PARTS = 3,
  ROUNDS = 4
};
typedef enum naming { EXACT, MIXED, SIX_DIGITS, UNNAMED, NAMINGS } naming;

typedef struct run {
  trial t;
  int parts; /* that float, each with its constants in the null space */
  naming named;
  double null_vectors[MOST_PARTS * LONGEST], loads[2 * LONGEST];
} run;

static int solves, ended_early;

static void remove_means(const run *r, double *x) {
  const int64_t rows = r->parts > 0 ? r->t.system.n / r->parts : 0;
  for (int pass = 0; pass < 2 * r->parts; ++pass) {
    double *part = x + pass / 2 * rows, sum = 0;
    for (int64_t i = 0; i < rows; ++i) sum += part[i];
    for (int64_t i = 0; i < rows; ++i) part[i] -= sum / (double)rows;
  }
}

/* A spring on one node of each part changes no solution of a consistent system but by a constant.
 */
static double *solve_exactly(run *r) {
  const test_system *a = &r->t.system;
  double diagonals[MOST_PARTS];
  for (int k = 0; k < r->parts; ++k) {
    double *diagonal = entry_at(a, k * a->n / r->parts, k * a->n / r->parts);
    diagonals[k] = *diagonal;
    *diagonal *= 2;
  }
  double *exact = solve_directly(a);
  for (int k = 0; k < r->parts; ++k)
    *entry_at(a, k * a->n / r->parts, k * a->n / r->parts) = diagonals[k];
  for (int c = 0; c < a->sides; ++c) remove_means(r, exact + c * a->n);
  return exact;
}

static void name_null_space(run *r) {
  const int64_t n = r->t.system.n;
  r->named = (naming)below(NAMINGS);
  for (int k = 0; k < r->parts; ++k) {
    double weights[MOST_PARTS];
    for (int j = 0; j < r->parts; ++j) weights[j] = (j == k) + (r->named == MIXED) * 1e4 / (j + 1);
    for (int64_t i = 0; i < n; ++i)
      r->null_vectors[k * n + i] =
          weights[i * r->parts / n] * (1 + (r->named == SIX_DIGITS) * 1e-6 * uniform());
  }
  r->t.options.null_vector_count = r->named == UNNAMED ? 0 : r->parts;
  r->t.options.null_vectors = r->null_vectors;
}

static void choose(run *r, int seed, int inverses) {
  static const family REGULAR[] = {GRID, MESH, JUMPS, PENALTIES, SCALED_ROWS, LOW_RANK, BEAM};
  const family kind = REGULAR[below(sizeof REGULAR / sizeof *REGULAR)];
  pcgrr_options *options = &r->t.options;
  r->parts = seed & SINGULAR ? 1 + below(MOST_PARTS) : 0;
  r->t.system = r->parts ? mesh_system(4 + below(8), 4 + below(8), r->parts) : random_system(kind);
  r->t.system.sides = below(3) ? 1 : 2 + below(2);
  r->t.kind = (inverse)below(inverses);
  *options = pcgrr_default_options();
  options->max_iterations = 5 * (int64_t)LIMIT;
  options->reference = (pcgrr_reference)below(3);
  options->columns_at_once = below(2);
  options->polynomial_degree = seed & POLYNOMIAL ? 3 + 2 * below(4) : 0;
  options->guess_history = seed & HISTORY ? 1 + below(4) : 0;
  options->error_tolerance = seed & ERROR ? decades(-8, -3) : 0;
  options->accept_floor = (seed & FLOOR) != 0;
  options->tolerance = seed & ERROR && below(2) ? 0 : decades(seed & FLOOR ? -17 : -10, -5);
  if (r->parts > 0) name_null_space(r);
  memcpy(r->loads, r->t.system.b, 2 * (size_t)r->t.system.n * sizeof(double));
}

/* Penalty rows, which the guess of the first round has right, keep their load. */
static void drift(run *r, int round) {
  test_system *a = &r->t.system;
  const int64_t row = 1 + below((int)a->n - 1), other = a->columns[a->offsets[row]];
  const double spring = below(2) ? decades(-3, 2) * fabs(*entry_at(a, row, other)) : 0;
  if (round > 0 && other != row) {
    *entry_at(a, row, row) += spring;
    *entry_at(a, other, other) += spring;
    *entry_at(a, row, other) = *entry_at(a, other, row) -= spring;
  }
  for (int c = 0; c < a->sides; ++c) {
    for (int64_t i = 0; i < a->n; ++i)
      a->b[c * a->n + i] =
          r->loads[i] * cos(0.01 * round + c) + r->loads[a->n + i] * sin(0.01 * round + c);
    remove_means(r, a->b + c * a->n);
  }
}

static double energy_of(const run *r, const double *x, const double *less) {
  const test_system *a = &r->t.system;
  double difference[LONGEST] = {0}, image[LONGEST];
  for (int64_t i = 0; i < a->n; ++i) difference[i] = x[i] - (less ? less[i] : 0);
  remove_means(r, difference);
  multiply_rows(a, 0, a->n, difference, image);
  return sqrt(fabs(dot(a->n, difference, image)));
}

static double residual_of(const run *r, const double *b, const double *x) {
  const test_system *a = &r->t.system;
  double residual[LONGEST];
  multiply_rows(a, 0, a->n, x, residual);
  for (int64_t i = 0; i < a->n; ++i) residual[i] = b[i] - residual[i];
  return sqrt(dot(a->n, residual, residual));
}

static const char *judge_claim(const run *r, const double *b, const double *x, const double *exact,
                               const pcgrr_result *ours) {
  const pcgrr_options *options = &r->t.options;
  const double size = sqrt(dot(r->t.system.n, b, b)), residual = residual_of(r, b, x);
  /* Null vectors with six digits pose a system that is as far from the exact one. */
  const double posed = r->parts > 0 && r->named == SIX_DIGITS ? 1e-5 : 0;
  const double rounding = rounding_of_residual(&r->t.system, x) + DBL_EPSILON * size;
  /* Several ranks add the terms of a row in another order than this test. */
  const double slack = 4 * rounding + posed * size;
  const double missed_by =
      energy_of(r, x, exact) / energy_of(r, exact, NULL) / (options->error_tolerance + posed);
  switch (ours->converged_by) {
    case PCGRR_TEST_NONE: return NULL;
    case PCGRR_TEST_RESIDUAL:
      return residual <= 1.000001 * options->tolerance * ours->reference_norm + slack
                 ? NULL
                 : "a false success by the residual";
    case PCGRR_TEST_FLOOR:
      return residual <= options->tolerance * size + options->accept_floor * 100 * rounding + slack
                 ? NULL
                 : "a false success by the floor";
    case PCGRR_TEST_ERROR:
      ended_early += !(missed_by <= 2);
      return missed_by <= 100 ? NULL : "a false success by the error";
  }
  return "an unknown test";
}

static const char *judge_against_cg(run *r, const double *b, const double *guess,
                                    const pcgrr_result *ours) {
  const pcgrr_options *options = &r->t.options;
  trial limited = r->t;
  int64_t most = 0;
  bool truly = true;
  limited.options.max_iterations = LIMIT;
  for (order = 0; order < ORDERS; ++order) {
    double x[LONGEST];
    memcpy(x, guess, (size_t)r->t.system.n * sizeof *x);
    const course cg = textbook_cg(&limited, b, x, options->tolerance, NULL);
    if (!cg.has_met_target || options->tolerance == 0) return NULL;
    const double reached = fmax(residual_of(r, b, x), 3 * rounding_of_residual(&r->t.system, x));
    truly &= reached <= options->tolerance * ours->reference_norm;
    most = cg.iterations > most ? cg.iterations : most;
  }
  /* Below the rounding of b along null vectors that nobody knows, CG's r gets only by luck. */
  if (!truly && r->parts > 1 && r->named == UNNAMED) return NULL;
  if (ours->status != PCGRR_CONVERGED &&
      (truly || options->accept_floor || ours->status != PCGRR_STAGNATED))
    return "no convergence";
  return truly && ours->iterations > 4 * most + 40 ? "far more iterations" : NULL;
}

static int faults_of(int seed, int inverses) {
  static run r;
  seed_random((uint64_t)seed * 0x9E3779B97F4A7C15U + 1);
  choose(&r, seed, inverses);
  test_system *a = &r.t.system;
  const bool keeps_x = below(2);
  double first_guess[MOST_SIDES * LONGEST], guess[MOST_SIDES * LONGEST];
  const size_t bytes = (size_t)(a->n * a->sides) * sizeof(double);
  int faults = 0;
  for (int64_t k = 0; k < a->n * a->sides; ++k) {
    const int64_t c = k / a->n, i = k % a->n;
    first_guess[k] = a->x[i] * cos((double)c) + a->x[a->n + i] * sin((double)c);
  }
  open_solver();
  for (int round = 0; round < ROUNDS; ++round) {
    drift(&r, round);
    if (!keeps_x || round == 0) memcpy(a->x, first_guess, bytes);
    memcpy(guess, a->x, bytes);
    double *exact = solve_exactly(&r);
    order = 0;
    const pcgrr_result *results = solve_trial(&r.t);
    for (int c = 0; c < a->sides; ++c, ++solves) {
      const int64_t at = c * a->n;
      const char *fault =
          results ? judge_claim(&r, a->b + at, a->x + at, exact + at, &results[c]) : "an error";
      if (!fault) fault = judge_against_cg(&r, a->b + at, guess + at, &results[c]);
      if (fault)
        printf("seed %d, round %d, column %d: %s; %s after %d iterations\n", seed, round, c, fault,
               results ? pcgrr_status_name(results[c].status) : "failed",
               results ? (int)results[c].iterations : 0);
      faults += fault != NULL;
    }
    free(exact);
  }
  close_solver();
  free_system(a);
  return faults;
}

int main(int argc, char **argv) {
  const int first = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 0;
  const int count = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 320;
  const int inverses = open_backend(argc, argv);
  int faults = 0;
  for (int seed = first; seed < first + count; ++seed) faults += faults_of(seed, inverses);
  close_backend();
  printf("%d faults in %d solves; %d errors were above twice their tolerance\n", faults, solves,
         ended_early);
  return faults > 0 || 50 * ended_early > solves;
}
