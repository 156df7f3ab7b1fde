/* Solves whose end is easy to get wrong: at the floor, by the error, beside penalties, and with a
   matrix that is not symmetric. */
#include "c_api/bench.h"
#include "c_api/families.h"
#include "support/testing.h"

enum { NX = 24, NY = 20, N = NX * NY };

static test_system mesh(void) {
  seed_random(7);
  return mesh_system(NX, NY, 0);
}

static void expect(bench *b, pcgrr_status status) {
  assert_int_equal(solve_on(b), PCGRR_OK);
  assert_status(b->result, status);
}

static pcgrr_action note_first_below(void *context, int64_t iteration, int columns,
                                     const pcgrr_result *results) {
  int64_t *first = context;
  (void)columns;
  if (*first == 0 && results->recursive_residual <= 1e-17) *first = iteration;
  return PCGRR_CONTINUE;
}

TEST(an_accepted_floor_ends_promptly_and_reports_the_true_figure) {
  for (int k = 0; k < 4; ++k) {
    bench b = set_up(mesh(), k % 2);
    int64_t met_at = 0;
    if (k >= 2) b.backend.entries = NULL;
    b.options.tolerance = 1e-17;
    expect(&b, PCGRR_STAGNATED);
    const double floor = true_residual(&b.system, 0);
    b.options.accept_floor = true;
    b.options.monitor = note_first_below;
    b.options.monitor_context = &met_at;
    clear_guess(&b.system);
    expect(&b, PCGRR_CONVERGED);
    assert_int_equal(b.result.converged_by, PCGRR_TEST_FLOOR);
    assert_true(met_at > 0);
    assert_at_most(b.result.iterations, met_at + 2);
    assert_at_most(fabs(b.result.relative_residual / true_residual(&b.system, 0) - 1), 0.01);
    assert_at_most(true_residual(&b.system, 0), 20 * floor);
    tear_down(&b);
  }
}

TEST(a_floor_is_not_accepted_where_the_tolerance_is_in_reach_or_there_is_none) {
  bench b = set_up(mesh(), true);
  b.options.accept_floor = true;
  expect(&b, PCGRR_CONVERGED);
  assert_int_equal(b.result.converged_by, PCGRR_TEST_RESIDUAL);
  b.options.tolerance = 0;
  expect(&b, PCGRR_STAGNATED);
  tear_down(&b);
}

/* One side is held by a penalty, and the guess has its values. */
static void hold_by_penalty(bench *b, double penalty, double time) {
  clear_guess(&b->system);
  for (int i = 0; i < N; ++i) b->system.b[i] = cos(0.02 * i + time);
  for (int i = 0; i < NX; ++i) {
    b->system.x[i] = 1.5 + sin(0.3 * i + time);
    b->system.b[i] = penalty * b->system.x[i];
  }
  b->options.reference = PCGRR_REFERENCE_INITIAL_RESIDUAL;
}

static bench with_penalties(double penalty) {
  test_system system = mesh();
  for (int i = 0; i < NX; ++i) *entry_at(&system, i, i) += penalty;
  return set_up(system, true);
}

TEST(penalty_rows_do_not_hide_the_others_from_the_error_tolerance) {
  for (int digits = 8; digits <= 32; digits += 4) {
    bench b = with_penalties(pow(10, digits));
    hold_by_penalty(&b, pow(10, digits), 0);
    double *exact = solve_directly(&b.system);
    b.options.tolerance = 0;
    b.options.error_tolerance = 1e-6;
    expect(&b, PCGRR_CONVERGED);
    assert_at_most(relative_error(N, b.system.x, exact), 1e-4);
    free(exact);
    tear_down(&b);
  }
}

TEST(a_history_gains_beside_penalty_rows) {
  int64_t products[2] = {0};
  for (int remembers = 0; remembers < 2; ++remembers) {
    bench b = with_penalties(1e30);
    b.options.guess_history = 4 * remembers;
    for (int step = 0; step < 15; ++step) {
      hold_by_penalty(&b, 1e30, 0.1 * step);
      double *exact = solve_directly(&b.system);
      expect(&b, PCGRR_CONVERGED);
      assert_at_most(relative_error(N, b.system.x, exact), 1e-6);
      products[remembers] += b.result.products;
      free(exact);
    }
    tear_down(&b);
  }
  assert_at_most(2 * products[1], products[0]);
}

TEST(a_huge_guess_is_no_obstacle_to_the_error_tolerance) {
  for (int digits = 4; digits <= 16; digits += 4) {
    bench b = set_up(mesh(), true);
    double *exact = solve_directly(&b.system);
    for (int i = 0; i < N; ++i) b.system.x[i] = pow(10, digits) * uniform();
    b.options.tolerance = 0;
    b.options.error_tolerance = 1e-5;
    expect(&b, PCGRR_CONVERGED);
    assert_at_most(relative_error(N, b.system.x, exact), 1e-4);
    free(exact);
    tear_down(&b);
  }
}

TEST(nor_is_it_beside_stiff_inclusions) {
  for (int digits = 3; digits <= 7; digits += 2) {
    test_system system = grid_system(NX, NY, false, 1);
    const double stiffness = pow(10, digits);
    for (int i = 0; i < N; ++i) {
      system.b[i] = 1 + i % 3;
      if (i / NX % 8 < 5 || i % NX < 4 || i % NX > 15) continue;
      *entry_at(&system, i, i) += stiffness;
      *entry_at(&system, i + 1, i + 1) += stiffness;
      *entry_at(&system, i, i + 1) = *entry_at(&system, i + 1, i) -= stiffness;
    }
    bench b = set_up(system, true);
    double *exact = solve_directly(&b.system);
    seed_random(digits);
    for (int i = 0; i < N; ++i) b.system.x[i] = 1e14 * uniform();
    b.options.tolerance = 0;
    b.options.error_tolerance = 1e-4;
    expect(&b, PCGRR_CONVERGED);
    assert_at_most(relative_error(N, b.system.x, exact), 1e-2);
    free(exact);
    tear_down(&b);
  }
}

TEST(weak_convection_is_named_long_before_the_limit) {
  for (int k = 0; k < 4; ++k) {
    test_system system = grid_system(NX, NY, false, 1);
    const double wind = 0.02 * (1 << k);
    for (int i = 0; i < N; ++i) {
      system.b[i] = 1 + i % 5;
      if (i % NX == NX - 1) continue;
      *entry_at(&system, i, i + 1) += wind;
      *entry_at(&system, i + 1, i) -= wind;
    }
    bench b = set_up(system, true);
    b.options.max_iterations = 100 * (int64_t)N;
    assert_int_equal(solve_on(&b), PCGRR_OK);
    assert_at_most(b.result.iterations, 5 * N);
    if (b.result.status == PCGRR_CONVERGED) {
      assert_at_most(true_residual(&b.system, 0), 1e-8);
    } else {
      assert_mentions(b.result.message, "the matrix is not symmetric");
    }
    tear_down(&b);
  }
}

TEST(identity_rows_whose_columns_were_left_end_early_unless_they_do_no_harm) {
  for (int k = 0; k < 2 * VARIANTS; ++k) {
    test_system system = grid_system(NX, NY, false, 1);
    for (int64_t at = 0; at < system.offsets[NX]; ++at) system.values[at] = 0;
    for (int i = 0; i < N; ++i) system.b[i] = 1;
    for (int i = 0; i < NX; ++i) *entry_at(&system, i, i) = 1;
    bench b = set_up(system, true);
    b.options = variant_options(k / 2);
    b.options.polynomial_degree = 3 * (k % 2);
    assert_int_equal(solve_on(&b), PCGRR_OK);
    if (b.result.status != PCGRR_CONVERGED)
      assert_mentions(b.result.message, "the matrix is not symmetric");
    assert_at_most(b.result.iterations, 2 * N);
    for (int i = 0; i < N; ++i) system.x[i] = i < NX;
    expect(&b, PCGRR_CONVERGED);
    assert_at_most(true_residual(&system, 0), 1e-8);
    tear_down(&b);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_accepted_floor_ends_promptly_and_reports_the_true_figure),
      cmocka_unit_test(a_floor_is_not_accepted_where_the_tolerance_is_in_reach_or_there_is_none),
      cmocka_unit_test(penalty_rows_do_not_hide_the_others_from_the_error_tolerance),
      cmocka_unit_test(a_history_gains_beside_penalty_rows),
      cmocka_unit_test(a_huge_guess_is_no_obstacle_to_the_error_tolerance),
      cmocka_unit_test(nor_is_it_beside_stiff_inclusions),
      cmocka_unit_test(weak_convection_is_named_long_before_the_limit),
      cmocka_unit_test(identity_rows_whose_columns_were_left_end_early_unless_they_do_no_harm)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
