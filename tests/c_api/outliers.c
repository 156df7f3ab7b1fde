/* Seeded systems with penalties of 1e4 to 1e30 on the diagonal. Without a preconditioner these are
   outlying eigenvalues, which defeat pipelining. */
#include "c_api/bench.h"
#include "support/testing.h"

static int seeds = 60;

static bench generate(int seed) {
  seed_random((uint64_t)seed * 7919 + 3);
  test_system system = seed % 2 ? grid_system(16, 15, false, 1) : grid_system(80, 1, false, 1);
  const double penalty = pow(10, 4 + 26 * uniform());
  system.sides = seed % 5 == 0 ? 3 : 1;
  for (int64_t i = 0; i < system.n; ++i) {
    if (i > 0 && uniform() > 0.05) continue;
    *entry_at(&system, i, i) = penalty;
    if (seed % 4 < 2) system.b[i] = 0;
  }
  return set_up(system, seed % 3 == 0);
}

static void expect_residuals(const bench *b, int seed, double bound) {
  for (int c = 0; c < b->system.sides; ++c)
    if (!(true_residual(&b->system, c) <= bound))
      fail_msg("seed %d: a residual of %g; %s", seed, true_residual(&b->system, c),
               b->result.message);
}

TEST(the_default_converges_about_as_soon_as_classical_cg) {
  int fallbacks = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    bench b = generate(seed);
    assert_int_equal(solve_on(&b), PCGRR_OK);
    const pcgrr_result ours = b.result;
    expect_residuals(&b, seed, b.options.tolerance);
    assert_status(ours, PCGRR_CONVERGED);
    fallbacks += ours.classical_iterations > 0;
    b.options.method = PCGRR_METHOD_CG;
    assert_int_equal(solve_from_zero(&b), PCGRR_OK);
    if (b.result.status == PCGRR_CONVERGED && ours.iterations > 3 * b.result.iterations)
      fail_msg("seed %d: %d iterations, against %d", seed, (int)ours.iterations,
               (int)b.result.iterations);
    tear_down(&b);
  }
  assert_true(fallbacks > seeds / 4 && fallbacks < seeds);
}

TEST(the_floor_is_reached_and_called_so) {
  for (int seed = 0; seed < seeds; ++seed) {
    bench b = generate(seed);
    b.options.tolerance = 0;
    assert_int_equal(solve_on(&b), PCGRR_OK);
    expect_residuals(&b, seed, 1e-11);
    assert_status(b.result, PCGRR_STAGNATED);
    tear_down(&b);
  }
}

TEST(an_ordinary_solve_after_a_fallback_is_pipelined_to_the_end) {
  bench b = generate(1);
  assert_int_equal(solve_on(&b), PCGRR_OK);
  assert_true(b.result.classical_iterations > 0);
  b.preconditions = true;
  assert_int_equal(solve_from_zero(&b), PCGRR_OK);
  expect_residuals(&b, 1, b.options.tolerance);
  assert_int_equal(b.result.classical_iterations, 0);
  tear_down(&b);
}

int main(int argc, char **argv) {
  if (argc > 1) seeds = (int)strtol(argv[1], NULL, 10);
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_default_converges_about_as_soon_as_classical_cg),
      cmocka_unit_test(the_floor_is_reached_and_called_so),
      cmocka_unit_test(an_ordinary_solve_after_a_fallback_is_pipelined_to_the_end)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
