/* Seeded SPD systems: clustered and spread spectra, jumping coefficients and bad row scaling, with
   random right-hand sides and guesses. */
#include "c_api/bench.h"
#include "support/testing.h"

enum { KINDS = 4, ORDER = 60 };

static int seeds = 24;

static test_system spectrum(bool clustered) {
  const double decades = 2 + 4 * uniform();
  double eigenvalues[ORDER];
  for (int i = 0; i < ORDER; ++i)
    eigenvalues[i] = clustered ? pow(10, decades * (i % 4) / 3) * (1 + 1e-3 * uniform())
                               : pow(10, decades * uniform());
  return spectrum_system(ORDER, eigenvalues);
}

static test_system badly_scaled(void) {
  test_system system = grid_system(18, 17, false, 1);
  for (int64_t i = 0; i < system.n; ++i) system.x[i] = pow(10, 8 * uniform() - 4);
  for (int64_t row = 0; row < system.n; ++row)
    for (int64_t k = system.offsets[row]; k < system.offsets[row + 1]; ++k)
      system.values[k] *= system.x[row] * system.x[system.columns[k]];
  return system;
}

/* The same seed gives the same system, guess and preconditioner. */
static bench generate(int seed) {
  seed_random((uint64_t)seed * 7919 + 1);
  const int kind = seed % KINDS;
  test_system system = kind < 2    ? spectrum(kind == 0)
                       : kind == 2 ? grid_system(20, 18, false, pow(10, 1 + 5 * uniform()))
                                   : badly_scaled();
  const bool guesses = seed / KINDS % 2;
  for (int64_t i = 0; i < system.n; ++i) system.x[i] = guesses ? uniform() : 0;
  return set_up(system, kind >= 2 || seed / KINDS % 3 == 0);
}

static double floor_of(int seed, pcgrr_method method) {
  bench b = generate(seed);
  b.options.method = method;
  b.options.tolerance = 0;
  assert_int_equal(solve_on(&b), PCGRR_OK);
  if (b.result.status > PCGRR_STAGNATED)
    fail_msg("seed %d, method %d: %s", seed, method, b.result.message);
  const double residual = true_residual(&b.system, 0);
  tear_down(&b);
  return residual;
}

/* A floor is a sample of rounding noise, so a single one may come out a little above CG's. */
TEST(the_default_reaches_the_floor_of_classical_cg) {
  double mean = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const double ours = floor_of(seed, PCGRR_METHOD_P_CG_RR),
                 classical = floor_of(seed, PCGRR_METHOD_CG);
    if (ours > 2 * classical) fail_msg("seed %d: %g, against %g", seed, ours, classical);
    mean += log(ours / classical) / seeds;
  }
  assert_at_most(exp(mean), 0.5);
}

/* On its way |r| rises far above its best, as it does for a singular system. */
TEST(huge_jumps_are_not_taken_for_singularity) {
  for (int seed = 0; seed < seeds; ++seed) {
    seed_random((uint64_t)seed * 131);
    bench b = set_up(grid_system(40, 37, false, pow(10, 6 + 4 * uniform())), true);
    b.options.tolerance = 1e-3;
    assert_int_equal(solve_on(&b), PCGRR_OK);
    assert_status(b.result, PCGRR_CONVERGED);
    assert_at_most(true_residual(&b.system, 0), b.options.tolerance);
    tear_down(&b);
  }
}

TEST(an_inconsistent_system_leaves_no_x_worse_than_the_guess) {
  for (int seed = 0; seed < 8 * seeds; ++seed) {
    seed_random((uint64_t)seed * 77 + 1);
    const int nx = (int)(3 + 40 * uniform()), ny = seed % 3 ? (int)(3 + 30 * uniform()) : 1;
    test_system system = grid_system(nx, ny, true, seed % 2 ? 1 : pow(10, 4 * uniform()));
    double mean = 0;
    for (int64_t i = 0; i < system.n; ++i) mean += system.b[i] / (double)system.n;
    for (int64_t i = 0; i < system.n; ++i) system.b[i] = system.b[i] - mean + 1;
    bench b = set_up(system, seed % 4 < 2);
    assert_int_equal(solve_on(&b), PCGRR_OK);
    assert_status(b.result, PCGRR_SINGULAR);
    assert_at_most(true_residual(&b.system, 0), 1 + 1e-14);
    tear_down(&b);
  }
}

TEST(converged_is_never_false) {
  int converged = 0, stagnated = 0;
  for (int k = 0; k < seeds * VARIANTS; ++k) {
    bench b = generate(k / VARIANTS);
    b.options = variant_options(k % VARIANTS);
    b.options.tolerance = pow(10, -6 - 10 * uniform());
    b.options.max_iterations = 5000;
    assert_int_equal(solve_on(&b), PCGRR_OK);
    assert_at_most(fabs(b.result.relative_residual / true_residual(&b.system, 0) - 1), 1e-9);
    if (b.result.status == PCGRR_CONVERGED)
      assert_at_most(true_residual(&b.system, 0), b.options.tolerance);
    converged += b.result.status == PCGRR_CONVERGED;
    stagnated += b.result.status == PCGRR_STAGNATED;
    tear_down(&b);
  }
  assert_true(converged > seeds && stagnated > seeds);
}

TEST(powers_of_two_change_no_count) {
  for (int seed = 0; seed < seeds; ++seed) {
    bench plain = generate(seed), scaled = generate(seed);
    const int of_a = (int)(201 * uniform()) - 100, of_b = (int)(201 * uniform()) - 100;
    test_system system = scaled.system;
    scale_values(system.values, system.offsets[system.n], ldexp(1, of_a));
    scale_values(system.b, system.n, ldexp(1, of_b));
    scale_values(system.x, system.n, ldexp(1, of_b - of_a));
    pcgrr_serial_matrix_destroy(scaled.stored);
    scaled = set_up(system, plain.preconditions);
    plain.options.tolerance = scaled.options.tolerance = 0;
    assert_true(solve_on(&plain) == PCGRR_OK && solve_on(&scaled) == PCGRR_OK);
    assert_int_equal(scaled.result.iterations, plain.result.iterations);
    assert_int_equal(scaled.result.replacements, plain.result.replacements);
    tear_down(&plain);
    tear_down(&scaled);
  }
}

typedef struct misses {
  double sum_of_logs;
  int count;
} misses;

static pcgrr_action compare_gaps(void *context, int64_t iteration, int columns,
                                 const pcgrr_result *result) {
  (void)columns;
  misses *seen = context;
  if (iteration > 0 && result->true_gap > 0 && result->estimated_gap > 0) {
    seen->sum_of_logs += fabs(log(result->estimated_gap / result->true_gap));
    ++seen->count;
  }
  return PCGRR_CONTINUE;
}

/* The factor between the estimate and the real gap, as a geometric mean over one solve. */
static double typical_miss(bench b, int variant) {
  misses seen = {0};
  b.options = variant_options(variant);
  b.options.tolerance = 1e-10;
  b.options.track_true_residual = true;
  b.options.monitor = compare_gaps;
  b.options.monitor_context = &seen;
  assert_int_equal(solve_on(&b), PCGRR_OK);
  tear_down(&b);
  return exp(seen.sum_of_logs / seen.count);
}

TEST(the_default_estimate_is_mostly_within_a_factor_of_10) {
  int beyond = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const double miss = typical_miss(generate(seed), 0);
    if (!(miss <= 1000)) fail_msg("seed %d: a factor of %g", seed, miss);
    beyond += miss > 10;
  }
  assert_at_most(beyond, ceil(0.05 * seeds));
}

/* The paper's estimates depend on units, so they are tried in those of the paper. */
TEST(the_published_estimates_are_within_a_factor_of_1000_on_its_laplacian) {
  for (int variant = 1; variant < VARIANTS; ++variant) {
    test_system system = grid_system(50, 50, false, 1);
    for (int64_t i = 0; i < system.n; ++i) system.x[i] = 1.0 / 50;
    multiply_rows(&system, 0, system.n, system.x, system.b);
    clear_guess(&system);
    assert_at_most(typical_miss(set_up(system, false), variant), 1000);
  }
}

int main(int argc, char **argv) {
  if (argc > 1) seeds = (int)strtol(argv[1], NULL, 10);
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_default_reaches_the_floor_of_classical_cg),
      cmocka_unit_test(huge_jumps_are_not_taken_for_singularity),
      cmocka_unit_test(an_inconsistent_system_leaves_no_x_worse_than_the_guess),
      cmocka_unit_test(converged_is_never_false),
      cmocka_unit_test(powers_of_two_change_no_count),
      cmocka_unit_test(the_default_estimate_is_mostly_within_a_factor_of_10),
      cmocka_unit_test(the_published_estimates_are_within_a_factor_of_1000_on_its_laplacian)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
