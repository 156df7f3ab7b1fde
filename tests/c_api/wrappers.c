/* The polynomial, the guess history, null spaces and the error tolerance, on every tier. */
#include "c_api/bench.h"
#include "c_api/families.h"
#include "support/testing.h"

enum { HOST, REQUIRED, DEVICE, TIERS };

static int sums;

static int count_sum(void *context, double *values, int count) {  // NOLINT: the slot's type
  (void)context, (void)values, (void)count;
  ++sums;
  return 0;
}

static int finish_sum(void *context) {
  (void)context;
  return 0;
}

static void use_tier(bench *b, int tier) {
  if (tier == REQUIRED) b->backend.entries = NULL;
  if (tier == DEVICE) add_device_tier(&b->backend, &b->system.n);
  b->backend.sum_start = count_sum;
  b->backend.sum_finish = finish_sum;
}

static void converges(bench *b) {
  sums = 0;
  assert_int_equal(solve_on(b), PCGRR_OK);
  assert_status(b->result, PCGRR_CONVERGED);
  for (int c = 0; c < b->system.sides; ++c)
    assert_at_most(true_residual(&b->system, c), b->options.tolerance);
}

static void converges_from_zero(bench *b) {
  clear_guess(&b->system);
  converges(b);
}

/* The solver is not told. */
static void take_new_values(bench *b) {
  bench other = set_up(b->system, b->preconditions);
  pcgrr_serial_matrix_destroy(b->stored);
  b->stored = other.stored;
  b->matrix = other.matrix;
  b->jacobi = other.jacobi;
}

TEST(a_polynomial_trades_reductions_for_products) {
  for (int k = 0; k < 3 * TIERS; ++k) {
    bench b = set_up(grid_system(60, 50, false, 3), k / TIERS > 0);
    if (k / TIERS == 2) b.jacobi.diagonal = NULL;
    use_tier(&b, k % TIERS);
    b.system.sides = 1 + k % 2;
    b.options.columns_at_once = 2;
    converges(&b);
    const pcgrr_result plain = b.result;
    const int plain_sums = sums;
    b.options.polynomial_degree = 7;
    converges_from_zero(&b);
    const int64_t learning = b.result.iterations;
    converges_from_zero(&b);
    assert_at_most(b.result.iterations, learning - 6);
    assert_at_most(4 * sums, plain_sums);
    assert_at_most(7 * b.result.iterations, b.result.products + 7);
    assert_at_most(b.result.products, 1.7 * (double)plain.products);
    tear_down(&b);
  }
}

TEST(a_bound_that_no_longer_holds_is_found_anew) {
  const double factors[] = {1e3, 1e-3, 1e60};
  for (int k = 0; k <= COUNT(factors); ++k) {
    bench b = set_up(grid_system(40, 40, false, 1), false);
    b.options.polynomial_degree = 5;
    converges(&b);
    const int64_t first = b.result.iterations;
    if (k < COUNT(factors)) scale_values(b.system.values, b.system.offsets[b.system.n], factors[k]);
    if (k == COUNT(factors))
      *entry_at(&b.system, 777, 777) *= 3; /* one eigenvalue, far above the bound */
    take_new_values(&b);
    converges_from_zero(&b);
    assert_at_most(b.result.iterations, k < COUNT(factors) ? first + 2 : 3 * first);
    tear_down(&b);
  }
}

TEST(a_kept_bound_comes_down_when_the_matrix_softens) {
  const double stiffnesses[] = {1e3, 30, 8};
  for (int k = 0; k < 2 * COUNT(stiffnesses); ++k) {
    bench b = set_up(grid_system(40, 40, false, 1), false);
    if (k % 2) add_device_tier(&b.backend, &b.system.n);
    b.options.polynomial_degree = 7;
    converges(&b);
    const int64_t first = b.result.products;
    for (int step = 0; step < 3; ++step) {
      *entry_at(&b.system, 777, 777) = step == 0 ? 4 * stiffnesses[k / 2] : 4;
      take_new_values(&b);
      converges_from_zero(&b);
    }
    assert_at_most(b.result.products, first);
    tear_down(&b);
  }
}

TEST(a_kept_polynomial_takes_a_load_of_any_size) {
  const double units[] = {1, 1e-160, 1e-140, 1e160};
  bench b = set_up(grid_system(30, 30, false, 3), true);
  b.options.polynomial_degree = 5;
  converges(&b);
  converges_from_zero(&b);
  const int64_t kept = b.result.iterations;
  for (int k = 1; k < COUNT(units); ++k) {
    scale_values(b.system.b, b.system.n, units[k] / units[k - 1]);
    converges_from_zero(&b);
    assert_at_most(b.result.iterations, kept + 1);
    assert_int_equal(b.result.classical_iterations, 0);
  }
  tear_down(&b);
}

TEST(a_polynomial_blames_nobody_for_a_top_that_its_first_steps_miss) {
  double diagonal[600];
  for (int i = 0; i < 600; ++i) diagonal[i] = i < 590 ? 1e-3 + i / 590.0 : i - 585;
  for (int degree = 3; degree < 40; degree += 12) {
    bench b = set_up(diagonal_system(600, diagonal), false);
    scale_values(b.system.b + 590, 10, 1e-30);
    b.options.polynomial_degree = degree;
    converges(&b);
    b.options.polynomial_degree = degree + 1;
    assert_int_equal(solve_on(&b), PCGRR_ERROR_ARGUMENT);
    assert_mentions(b.result.message, "must be odd");
    tear_down(&b);
  }
}

static void move_load(test_system *system, int step) {
  for (int64_t k = 0; k < system->n * system->sides; ++k) {
    const int64_t across = k % system->n % 30, up = k % system->n / 30, side = k / system->n;
    system->b[k] =
        exp(-(pow((double)(across - side) - 9 - 0.03 * step, 2) + pow((double)up - 12, 2)) / 20);
  }
}

TEST(a_history_shortens_related_solves_for_one_more_reduction) {
  for (int k = 0; k < 2 * TIERS; ++k) {
    int64_t totals[2] = {0};
    for (int remembers = 0; remembers < 2; ++remembers) {
      bench b = set_up(grid_system(30, 30, false, 3), true);
      use_tier(&b, k % TIERS);
      b.system.sides = 1 + k / TIERS;
      b.options.guess_history = 6 * remembers;
      b.options.columns_at_once = 2;
      for (int step = 0; step < 25; ++step) {
        move_load(&b.system, step);
        converges(&b);
        totals[remembers] += b.result.iterations;
      }
      converges(&b);
      assert_int_equal(b.result.iterations, 0);
      assert_at_most(sums, 3 + remembers);
      tear_down(&b);
    }
    assert_at_most(3 * totals[1], totals[0]);
  }
}

static double energy_error(const test_system *system, const double *exact) {
  double error[900], image[900], energy = 0;
  for (int64_t i = 0; i < system->n; ++i) error[i] = system->x[i] - exact[i];
  multiply_rows(system, 0, system->n, error, image);
  for (int64_t i = 0; i < system->n; ++i) energy += error[i] * image[i];
  return sqrt(energy);
}

TEST(the_guess_is_never_worse_than_the_callers_whatever_came_before) {
  bench b = set_up(grid_system(30, 12, false, 3), true);
  b.options.guess_history = 4;
  for (int step = 0; step < 60; ++step) {
    const int event = below(6);
    if (event != 0) move_load(&b.system, below(300));
    if (event == 1) scale_values(b.system.b, b.system.n, 0);
    for (int64_t i = 0; event == 2 && i < b.system.n; ++i) *entry_at(&b.system, i, i) += uniform();
    take_new_values(&b);
    if (event == 3) {
      b.system.b[5] = NAN;
      assert_int_equal(solve_on(&b), PCGRR_OK);
      assert_status(b.result, PCGRR_NOT_FINITE);
      b.system.b[5] = 0;
    }
    double *exact = solve_directly(&b.system);
    const double callers = energy_error(&b.system, exact);
    b.options.max_iterations = 0;
    assert_int_equal(solve_on(&b), PCGRR_OK);
    assert_at_most(energy_error(&b.system, exact), callers * (1 + 1e-9));
    b.options.max_iterations = 1000;
    converges(&b);
    free(exact);
  }
  tear_down(&b);
}

TEST(a_relative_tolerance_refers_to_the_callers_guess_and_the_caller_can_forget) {
  bench b = set_up(grid_system(30, 30, false, 3), true);
  b.options.guess_history = 2;
  b.options.tolerance = 1e-10;
  converges(&b);
  const pcgrr_result first = b.result;
  b.options.tolerance = 1e-8;
  b.options.reference = PCGRR_REFERENCE_INITIAL_RESIDUAL;
  converges_from_zero(&b);
  assert_int_equal(b.result.iterations, 0);
  assert_at_most(fabs(b.result.reference_norm / first.reference_norm - 1), 1e-12);
  pcgrr_solver_forget(b.solver);
  converges_from_zero(&b);
  assert_at_most(0.5 * (double)first.iterations, b.result.iterations);
  b.system.sides = 2;
  converges_from_zero(&b);
  assert_at_most(0.5 * (double)first.iterations, pcgrr_solver_column(b.solver, 0)->iterations);
  tear_down(&b);
}

static double mean(const double *values, int64_t n) {
  double sum = 0;
  for (int64_t i = 0; i < n; ++i) sum += values[i];
  return sum / (double)n;
}

TEST(with_a_null_space_b_is_projected_and_x_is_orthogonal) {
  enum { N = 20 * 19 };
  double threes[2 * N];
  for (int i = 0; i < 2 * N; ++i) threes[i] = 3;
  for (int k = 0; k < 4 * TIERS; ++k) {
    bench b = set_up(grid_system(20, 19, true, 5), k % 2);
    const int tier = k / 4;
    const void *vectors[] = {&(pcgrr_array){threes, N, N, tier == REQUIRED ? 2 : 1}};
    use_tier(&b, tier);
    b.system.sides = 2;
    b.options.polynomial_degree = k % 4 == 3 ? 3 : 0;
    b.options.guess_history = k % 4 == 2 ? 3 : 0;
    assert_int_equal(pcgrr_solver_create(&b.backend, &b.solver, NULL), PCGRR_OK);
    b.options.constant_null_space = k % 2 && tier != REQUIRED;
    assert_int_equal(pcgrr_solver_set_null_space(b.solver, !b.options.constant_null_space, vectors),
                     PCGRR_OK);
    for (int i = 0; i < N; ++i) b.system.x[i] = 1e6;
    assert_int_equal(solve_on(&b), PCGRR_OK);
    assert_status(b.result, PCGRR_CONVERGED);
    for (int c = 0; c < 2; ++c) {
      double *load = b.system.b + (ptrdiff_t)c * N, squares = 0;
      const double excess = mean(load, N);
      for (int i = 0; i < N; ++i) squares += load[i] * load[i], load[i] -= excess;
      assert_at_most(
          fabs(pcgrr_solver_column(b.solver, c)->null_space_share - excess * sqrt(N / squares)),
          1e-12);
      assert_at_most(true_residual(&b.system, c), 1.001e-8);
      assert_at_most(fabs(mean(b.system.x + (ptrdiff_t)c * N, N)), 1e-13);
    }
    tear_down(&b);
  }
}

TEST(unsuitable_null_vectors_are_named_and_leave_x) {
  enum { N = 9 * 8 };
  double vectors[2 * N];
  const char *causes[] = {"dependent", "does not map null vector 2", "NaN"};
  for (int k = 0; k < COUNT(causes); ++k) {
    bench b = set_up(grid_system(9, 8, true, 1), true);
    for (int i = 0; i < 2 * N; ++i) vectors[i] = i < N ? 1 : k == 0 ? -2 : k == 1 ? (double)i : NAN;
    b.options.null_vector_count = 2;
    b.options.null_vectors = vectors;
    b.system.x[0] = 7;
    assert_int_equal(solve_on(&b), PCGRR_ERROR_ARGUMENT);
    assert_mentions(b.result.message, causes[k]);
    pcgrr_solver_set_null_space(b.solver, 1,
                                (const void *[]){&(pcgrr_array){vectors, N - 1, N, 1}});
    assert_int_equal(solve_on(&b), PCGRR_ERROR_ARGUMENT);
    assert_mentions(b.result.message, "shape of b");
    assert_true(b.system.x[0] == 7 && b.system.x[1] == 0);
    tear_down(&b);
  }
}

TEST(the_error_tolerance_bounds_the_error_until_rounding_does) {
  for (int k = 0; k < 4 * TIERS; ++k) {
    bench b = set_up(grid_system(30, 30, false, 20), true);
    use_tier(&b, k % TIERS);
    double *exact = solve_directly(&b.system);
    const double size = energy_error(&b.system, exact);
    b.options.polynomial_degree = k % 2 * 3;
    b.options.tolerance = 0;
    b.options.error_tolerance = k < 2 * TIERS ? 1e-4 : 1e-10;
    assert_int_equal(solve_on(&b), PCGRR_OK);
    assert_int_equal(b.result.converged_by, PCGRR_TEST_ERROR);
    assert_at_most(b.result.error_estimate, b.options.error_tolerance);
    assert_at_most(energy_error(&b.system, exact) / size, 2 * b.options.error_tolerance);
    assert_at_most(1e-3 * b.options.error_tolerance, energy_error(&b.system, exact) / size);
    b.options.error_tolerance = 1e-18;
    assert_int_equal(solve_from_zero(&b), PCGRR_OK);
    assert_status(b.result, PCGRR_STAGNATED);
    b.options.tolerance = 1e-3;
    converges_from_zero(&b);
    assert_int_equal(b.result.converged_by, PCGRR_TEST_RESIDUAL);
    free(exact);
    tear_down(&b);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_polynomial_trades_reductions_for_products),
      cmocka_unit_test(a_bound_that_no_longer_holds_is_found_anew),
      cmocka_unit_test(a_kept_bound_comes_down_when_the_matrix_softens),
      cmocka_unit_test(a_kept_polynomial_takes_a_load_of_any_size),
      cmocka_unit_test(a_polynomial_blames_nobody_for_a_top_that_its_first_steps_miss),
      cmocka_unit_test(a_history_shortens_related_solves_for_one_more_reduction),
      cmocka_unit_test(the_guess_is_never_worse_than_the_callers_whatever_came_before),
      cmocka_unit_test(a_relative_tolerance_refers_to_the_callers_guess_and_the_caller_can_forget),
      cmocka_unit_test(with_a_null_space_b_is_projected_and_x_is_orthogonal),
      cmocka_unit_test(unsuitable_null_vectors_are_named_and_leave_x),
      cmocka_unit_test(the_error_tolerance_bounds_the_error_until_rounding_does)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
