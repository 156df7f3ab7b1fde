/* The accuracy targets.
 *
 *   accuracy FIGURES FOLDER MATRIX      one matrix, or "all"; on several ranks, only against CG
 *   accuracy FIGURES FOLDER mean        the mean of the iteration counts
 *   accuracy FIGURES FOLDER options     the polynomial, the error tolerance and ILU's own shift
 *   accuracy FIGURES - laplacians       the paper's Laplacians
 *
 * A further argument, "device", takes the device tier.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pcgrr/tpetra.h"
#include "support/matrix_file.h"
#include "support/ranks.h"

typedef struct reached {
  double residual, iterations, replacements, classical, error;
} reached;

static int failures;
static test_system whole;
static pcgrr_options settings;
static double *solution; /* where the error is wanted */
static double *factors;  /* for the callbacks: ILU(0), or the diagonal alone */

static void at_most(const char *what, double value, double bound) {
  printf("%s %s: %.4g, at most %.4g\n", value <= bound ? "ok    " : "FAILED", what, value, bound);
  failures += !(value <= bound);
}

static int multiply(void *context, const double *x, double *y) {
  multiply_rows(context, 0, whole.n, x, y);
  return 0;
}

static double *factor_at(int64_t row, int64_t column) {
  return factors + (entry_at(&whole, row, column) - whole.values);
}

static void eliminate(int64_t row, int64_t k) {
  const int64_t pivot = whole.columns[k];
  factors[k] /= *factor_at(pivot, pivot);
  int64_t mine = k + 1;
  for (int64_t j = factor_at(pivot, pivot) - factors + 1; j < whole.offsets[pivot + 1]; ++j) {
    while (mine < whole.offsets[row + 1] && whole.columns[mine] < whole.columns[j]) ++mine;
    if (mine < whole.offsets[row + 1] && whole.columns[mine] == whole.columns[j])
      factors[mine] -= factors[k] * factors[j];
  }
}

static void factorize(void) {
  const size_t size = (size_t)whole.offsets[whole.n] * sizeof(double);
  factors = memcpy(malloc(size), whole.values, size);
  for (int64_t row = 0; row < whole.n && settings.preconditioner == PCGRR_PRECONDITIONER_ILU;
       ++row) {
    *factor_at(row, row) *= 1 + settings.ilu_shift;
    for (int64_t k = whole.offsets[row]; whole.columns[k] < row; ++k) eliminate(row, k);
  }
}

static int precondition(void *context, const double *x, double *y) {
  (void)context;
  const bool ilu = settings.preconditioner == PCGRR_PRECONDITIONER_ILU;
  for (int64_t row = 0; row < whole.n; ++row) {
    double sum = x[row];
    for (int64_t k = whole.offsets[row]; ilu && whole.columns[k] < row; ++k)
      sum -= factors[k] * y[whole.columns[k]];
    y[row] = sum;
  }
  for (int64_t row = whole.n - 1; row >= 0; --row) {
    double sum = y[row];
    int64_t k = whole.offsets[row + 1] - 1;
    for (; whole.columns[k] > row; --k) sum -= ilu ? factors[k] * y[whole.columns[k]] : 0;
    y[row] = sum / factors[k];
  }
  return 0;
}

static double energy(const double *x) {
  double *image = malloc((size_t)whole.n * sizeof *image), sum = 0;
  multiply(&whole, x, image);
  for (int64_t i = 0; i < whole.n; ++i) sum += x[i] * image[i];
  free(image);
  return sqrt(sum);
}

/* Spends x. */
static double relative_error(void) {
  for (int64_t i = 0; i < whole.n; ++i) whole.x[i] -= solution[i];
  return energy(whole.x) / energy(solution);
}

static reached solve(pcgrr_method method, double tolerance, bool by_callbacks) {
  pcgrr_options options = settings;
  options.method = method;
  options.tolerance = tolerance;
  share mine = take_share(&whole, MPI_COMM_WORLD);
  pcgrr_system *system = NULL;
  pcgrr_system_create(mine.comm, &system, NULL);
  if (by_callbacks) {
    pcgrr_system_set_operator(system, whole.n, multiply, &whole, NULL);
    if (options.preconditioner != PCGRR_PRECONDITIONER_NONE)
      pcgrr_system_set_preconditioner(system, precondition, NULL, NULL);
    options.preconditioner = PCGRR_PRECONDITIONER_AUTO;
  } else {
    pcgrr_system_set_matrix(system, &mine.csr, NULL);
  }
  pcgrr_result result;
  pcgrr_system_solve(system, 1, mine.b, mine.x, &options, &result);
  pcgrr_system_destroy(system);
  at_most(pcgrr_status_name(result.status), result.status,
          tolerance + options.error_tolerance > 0 ? PCGRR_CONVERGED : PCGRR_STAGNATED);
  gather_solution(&mine, &whole);
  free_share(&mine);
  reached end = {true_residual(&whole, 0), (double)result.iterations, (double)result.replacements,
                 (double)result.classical_iterations, NAN};
  if (solution) end.error = relative_error();
  clear_guess(&whole);
  return end;
}

static void beats_cg(bool by_callbacks) {
  const double ours = solve(PCGRR_METHOD_P_CG_RR, 0, by_callbacks).residual;
  at_most("floor, against CG's", ours, solve(PCGRR_METHOD_CG, 0, by_callbacks).residual);
}

static void meets_the_targets(double floor, double steps) {
  const reached near = solve(PCGRR_METHOD_P_CG_RR, 10 * floor, false),
                last = solve(PCGRR_METHOD_P_CG_RR, 0, false);
  at_most("residual at ten floors", near.residual, 10 * floor);
  at_most("iterations over CG's", near.iterations / steps, 1.4);
  at_most("classical iterations", near.classical, 0);
  at_most("floor over CG's", last.residual / floor, 1);
  at_most("replacements", near.replacements, 3 + 0.04 * near.iterations);
  /* Restarts count too, and rounding decides how many of them gain enough for another. */
  at_most("replacements to the floor", last.replacements, 5 + 0.04 * last.iterations);
  factorize();
  beats_cg(true);
  free(factors);
  const int shifts[][2] = {{-100, 37}, {199, -137}}; /* one after the other */
  for (int k = 0; k < 2; ++k) {
    scale_values(whole.values, whole.offsets[whole.n], ldexp(1, shifts[k][0]));
    scale_values(whole.b, whole.n, ldexp(1, shifts[k][1]));
    const reached scaled = solve(PCGRR_METHOD_P_CG_RR, 10 * floor, false);
    at_most(
        "changes in other units",
        fabs(scaled.iterations - near.iterations) + fabs(scaled.replacements - near.replacements),
        0);
  }
}

/* The real error over its tolerance. */
static double try_options(double floor) {
  const pcgrr_options papers = settings;
  settings.polynomial_degree = 5;
  at_most("floor with a polynomial over CG's",
          solve(PCGRR_METHOD_P_CG_RR, 0, false).residual / floor, 1);
  settings = papers;
  settings.preconditioner = PCGRR_PRECONDITIONER_ILU;
  settings.ilu_shift = 0;
  at_most("residual with ILU", solve(PCGRR_METHOD_P_CG_RR, 1e-6, false).residual, 1e-6);
  settings = papers;
  settings.error_tolerance = 1e-5;
  solution = malloc((size_t)whole.n * sizeof *solution);
  for (int64_t i = 0; i < whole.n; ++i) solution[i] = 2 * uniform() - 1;
  multiply(&whole, solution, whole.b);
  const double share = solve(PCGRR_METHOD_P_CG_RR, 0, false).error / settings.error_tolerance;
  printf("error over its tolerance: %.3g\n", share);
  free(solution);
  solution = NULL;
  settings = papers;
  return share;
}

/* Splits the next line that is no comment. */
static bool next_row(FILE *figures, char *fields[5]) {
  static char line[256];
  while (fgets(line, sizeof line, figures)) {
    for (int k = 0; k < 5; ++k) fields[k] = strtok(k == 0 ? line : NULL, " ");
    if (line[0] != '#') return true;
  }
  return false;
}

static int try_matrices(FILE *figures, const char *folder, const char *wanted, int ranks) {
  const bool mean = strcmp(wanted, "mean") == 0, options = strcmp(wanted, "options") == 0;
  double logs = 0, to_floor = 0;
  int count = 0, too_early = 0, too_late = 0;
  for (char *field[5]; next_row(figures, field);) {
    if (!mean && !options && strcmp(wanted, "all") != 0 && strcmp(field[0], wanted) != 0) continue;
    if (!read_system(folder, field[0], &whole)) return EXIT_SKIPPED;
    settings.preconditioner = *field[1] == 'n'   ? PCGRR_PRECONDITIONER_NONE
                              : *field[1] == 'j' ? PCGRR_PRECONDITIONER_JACOBI
                                                 : PCGRR_PRECONDITIONER_ILU;
    settings.ilu_shift = strtod(field[2], NULL);
    const double floor = strtod(field[3], NULL), steps = strtod(field[4], NULL);
    if (mean) {
      const double near = solve(PCGRR_METHOD_P_CG_RR, 10 * floor, false).iterations;
      logs += log(near / steps);
      to_floor += log(solve(PCGRR_METHOD_P_CG_RR, 0, false).iterations / near);
    } else if (options) {
      const double share = try_options(floor);
      at_most("error over its tolerance", share, 30);
      too_early += !(share <= 2);
      too_late += share <= 0.05;
    } else if (ranks > 1) {
      beats_cg(false);
    } else {
      meets_the_targets(floor, steps);
    }
    ++count;
    free_system(&whole);
  }
  if (mean) at_most("geometric mean of iterations over CG's", exp(logs / count), 1.06);
  if (mean) at_most("and of those to the floor over them", exp(to_floor / count), 2.5);
  if (options) at_most("errors above twice the tolerance", too_early, 2);
  if (options) at_most("errors below a twentieth of it", too_late, 0.5 * (count - 1));
  return count == 0 || failures > 0;
}

static int try_laplacians(FILE *figures) {
  int count = 0;
  settings.preconditioner = PCGRR_PRECONDITIONER_NONE;
  for (char *field[5]; next_row(figures, field); ++count) {
    const int64_t side = strtol(field[0], NULL, 10);
    whole = grid_system(side, side, false, 1);
    use_papers_rhs(&whole);
    for (int64_t i = 0; i < whole.n && *field[1] == 'r'; ++i) whole.x[i] = uniform();
    at_most(field[0], solve(PCGRR_METHOD_P_CG_RR, 0, false).residual,
            strtod(strchr(field[2], '@') + 1, NULL));
    free_system(&whole);
  }
  return count == 0 || failures > 0;
}

int main(int argc, char **argv) {
  int ranks = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  settings = pcgrr_default_options();
  if (argc > 4) settings.tuning = PCGRR_TUNING_DEVICE;
  FILE *figures = fopen(argv[1], "r");
  const int status = !figures ? 1
                     : strcmp(argv[3], "laplacians") == 0
                         ? try_laplacians(figures)
                         : try_matrices(figures, argv[2], argv[3], ranks);
  if (figures) (void)fclose(figures);
  MPI_Finalize();
  return status;
}
