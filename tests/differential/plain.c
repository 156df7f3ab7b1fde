/* pcgrr against a textbook CG, on seeded random systems, by the error and by the iterations.
 *
 *   differential [FIRST_SEED [COUNT]]
 *
 * Rounding alone changes where CG stops, so CG runs several times, with its sums in other orders,
 * and pcgrr is held to the worst of those runs. On so few unknowns CG often ends with all digits,
 * whatever was asked, so an error below the tolerance passes too. One system in a hundred,
 * mostly a beam, still misses ten times CG's error or 1.5 times its iterations; none may miss by
 * more than 3 times in the iterations, or have 300 times both CG's error and the tolerance.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "differential/textbook.h"
#include "pcgrr/serial.h"

static void choose_guess(test_system *system, const double *exact) {
  const int kind = below(4);
  const double distance = decades(-15, -2);
  for (int64_t i = 0; i < system->n * system->sides && kind >= 2; ++i)
    system->x[i] = exact[i] * (kind == 2 ? 2 * uniform() : 1 + distance * (uniform() - 0.5));
}

static pcgrr_error solve(pcgrr_solver *solver, trial *t) {
  const test_system *a = &t->system;
  const pcgrr_csr csr = all_rows(a);
  const pcgrr_operator own = preconditioner_of(t);
  const pcgrr_operator *inverse = t->kind == NONE ? NULL : &own;
  pcgrr_serial_matrix *matrix = NULL;
  pcgrr_error error = pcgrr_serial_matrix_create(&csr, &matrix, NULL);
  if (!error)
    error = pcgrr_solver_solve(solver, pcgrr_serial_matrix_operator(matrix), inverse,
                               &(pcgrr_array){a->b, a->n, a->n, a->sides},
                               &(pcgrr_array){a->x, a->n, a->n, a->sides}, &t->options, NULL);
  pcgrr_serial_matrix_destroy(matrix);
  return error;
}

static int compared, handed_over, misses;
/* On grids and meshes with a fixed preconditioner, pipelining must last. */
static int ordinary, ordinary_handed_over;

/* NULL if pcgrr did as well as CG. Where the target is within the rounding of b - Ax, so that only
   CG's recursive residual can meet it, pcgrr may say "stagnated", and take its time. */
static const char *judge(const trial *t, int c, const double *guess, const double *exact,
                         const pcgrr_result *ours) {
  static char text[200];
  const int64_t n = t->system.n;
  const double *b = t->system.b + c * n, limit = t->options.tolerance * ours->reference_norm;
  const double size = sqrt(dot(n, b, b)), error = relative_error(n, t->system.x + c * n, exact);
  const bool claims = ours->status == PCGRR_CONVERGED;
  if (claims && !(true_residual(&t->system, c) * size <= 1.000001 * limit))
    return "a false success";
  course worst = {0};
  bool truly = true;
  for (order = 0; order < ORDERS; ++order) {
    double x[LONGEST];
    test_system view = t->system;
    view.b += c * n;
    view.x = memcpy(x, guess, (size_t)n * sizeof *x);
    const course run = textbook_cg(t, b, x, t->options.tolerance, exact);
    if (!run.has_met_target) return NULL;
    truly &= true_residual(&view, 0) * size <= limit && rounding_of_residual(&view, x) <= limit;
    worst.error = fmax(worst.error, fmax(run.error, relative_error(n, x, exact)));
    if (run.iterations > worst.iterations) worst.iterations = run.iterations;
  }
  ++compared;
  handed_over += ours->classical_iterations > 0;
  const double error_ratio = error <= t->options.tolerance ? 0 : error / worst.error;
  const double iteration_ratio =
      truly ? (double)(ours->iterations - 15) / (double)worst.iterations : 0;
  const char *fault = !claims && (truly || ours->status != PCGRR_STAGNATED) ? "no convergence"
                      : !(fmin(error_ratio, error / t->options.tolerance) <= 300)
                          ? "a far larger error"
                      : iteration_ratio > 3 ? "far more iterations"
                                            : NULL;
  misses += error_ratio > 10 || iteration_ratio > 1.5;
  (void)snprintf(text, sizeof text,
                 "%s: %s in %d (%d classical) with error %.1e; CG in %d with %.1e", fault,
                 pcgrr_status_name(ours->status), (int)ours->iterations,
                 (int)ours->classical_iterations, error, (int)worst.iterations, worst.error);
  return fault ? text : NULL;
}

/* A second solve has the same solver, the last x, and a stiffer patch. */
static int faults_of(int seed, pcgrr_solver *solver) {
  seed_random((uint64_t)seed * 0x9E3779B97F4A7C15U);
  const family kind = (family)(seed % FAMILIES);
  trial t = {random_system(kind), (inverse)below(kind <= JUMPS ? INVERSES : LOOSE_SOLVE),
             pcgrr_default_options()};
  const int64_t n = t.system.n;
  t.system.sides = below(4) ? 1 : 2 + below(2);
  t.options.tolerance = decades(-11, -4);
  t.options.reference = (pcgrr_reference)below(4);
  t.options.max_iterations = LIMIT;
  int faults = 0;
  for (int round = 0, rounds = 1 + (below(3) == 0); round < rounds; ++round) {
    for (int64_t i = n / 2; round > 0 && i < n / 2 + 3; ++i)
      *entry_at(&t.system, i, i) *= 1 + decades(-9, 3);
    double *exact = solve_directly(&t.system), guess[3 * LONGEST];
    if (round == 0) choose_guess(&t.system, exact);
    memcpy(guess, t.system.x, (size_t)(n * t.system.sides) * sizeof *guess);
    order = 0;
    t.options.max_iterations = 5 * (int64_t)LIMIT;
    const pcgrr_error error = solve(solver, &t);
    t.options.max_iterations = LIMIT;
    for (int c = 0; c < t.system.sides; ++c) {
      const char *fault =
          error ? "an error"
                : judge(&t, c, guess + c * n, exact + c * n, pcgrr_solver_column(solver, c));
      if (fault)
        printf(
            "seed %d, family %d, preconditioner %d, reference %d, round %d, column %d of %d: %s\n",
            seed, kind, t.kind, t.options.reference, round, c, t.system.sides, fault);
      faults += fault != NULL;
      if (error || (kind != GRID && kind != MESH) || t.kind == LOOSE_SOLVE) continue;
      ++ordinary;
      ordinary_handed_over += pcgrr_solver_column(solver, c)->classical_iterations > 0;
    }
    free(exact);
  }
  free_system(&t.system);
  return faults;
}

int main(int argc, char **argv) {
  const int first = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 0;
  const int count = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 500;
  pcgrr_solver *solver = NULL;
  int faults = pcgrr_solver_create(pcgrr_serial_backend(), &solver, NULL) != PCGRR_OK;
  for (int seed = first; seed < first + count; ++seed) faults += faults_of(seed, solver);
  pcgrr_solver_destroy(solver);
  printf("%d faults and %d misses in %d solves that CG finished; classical CG took over in %d\n",
         faults, misses, compared, handed_over);
  printf("on grids and meshes it took over in %d of %d\n", ordinary_handed_over, ordinary);
  return faults > 0 || 50 * misses > compared || 10 * ordinary_handed_over > ordinary ||
         2 * compared < count;
}
