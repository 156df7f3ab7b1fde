/* The table of hard systems in docs/statuses.md, for every method, through whichever interface is
 * linked. */
#include <stdio.h>

#include "support/interface.h"
#include "support/testing.h"

static interface_traits interface;
static pcgrr_options base;
static pcgrr_result result;

static bool is_default(void) {
  return base.method == PCGRR_METHOD_P_CG_RR && base.criterion == PCGRR_CRITERION_CALIBRATED;
}

static bool solve(test_system *system, pcgrr_preconditioner preconditioner) {
  pcgrr_options options = base;
  options.preconditioner = preconditioner;
  return interface_solve(system, &options, &result);
}

static void expect(test_system *system, pcgrr_preconditioner preconditioner, pcgrr_status status) {
  assert_true(solve(system, preconditioner));
  assert_status(result, status);
  assert_true(guess_is_finite(system));
  for (int c = 0; c < system->sides && status == PCGRR_CONVERGED; ++c)
    assert_at_most(true_residual(system, c), base.tolerance);
}

static void expect_iterations(test_system system, int64_t iterations) {
  expect(&system, PCGRR_PRECONDITIONER_NONE, PCGRR_CONVERGED);
  assert_int_equal(result.iterations, iterations);
  free_system(&system);
}

TEST(a_zero_b_gives_a_zero_x) {
  test_system system = grid_system(6, 5, false, 1);
  for (int64_t i = 0; i < system.n; ++i) system.x[i] = 1 + (system.b[i] = 0);
  expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_CONVERGED);
  assert_int_equal(result.iterations, 0);
  assert_true(result.relative_residual == 0);
  system.sides = 3;
  system.x[0] = 1;
  expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_CONVERGED);
  for (int64_t i = 0; i < system.n; ++i) assert_true(system.x[i] == 0);
  free_system(&system);
}

TEST(easy_systems_take_their_exact_iterations) {
  test_system exact = grid_system(6, 5, false, 1);
  for (int64_t i = 0; i < exact.n; ++i) exact.x[i] = (double)(i % 7);
  multiply_rows(&exact, 0, exact.n, exact.x, exact.b);
  expect_iterations(exact, 0);
  expect_iterations(diagonal_system(5, (double[]){1, 1, 1, 1, 1}), 1);
  expect_iterations(diagonal_system(1, (double[]){3}), 1); /* on several ranks, some have no rows */
  expect_iterations(diagonal_system(6, (double[]){2, 7, 2, 7, 7, 2}), 2);
}

TEST(the_last_allowed_iteration_counts) {
  test_system system = grid_system(9, 8, false, 1);
  expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_CONVERGED);
  base.max_iterations = result.iterations;
  clear_guess(&system);
  expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_CONVERGED);
  --base.max_iterations;
  clear_guess(&system);
  expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_MAX_ITERATIONS);
  assert_at_most(fabs(result.relative_residual / true_residual(&system, 0) - 1), 1e-6);
  free_system(&system);
}

TEST(extreme_scales_change_nothing) {
  const double scales[][2] = {{1, 1}, {1e170, 1}, {1, 1e-170}, {1e-290, 1e-250}, {1e200, 1e290}};
  for (int kind = PCGRR_PRECONDITIONER_NONE;
       kind <= PCGRR_PRECONDITIONER_JACOBI + interface.has_ilu; ++kind) {
    int64_t unscaled = 0;
    for (int k = 0; k<COUNT(scales); k += interface.variants> 1 ? 1 : 3) {
      seed_random(5);
      test_system system = grid_system(9, 8, false, 1);
      scale_values(system.values, system.offsets[system.n], scales[k][0]);
      scale_values(system.b, system.n, scales[k][1]);
      expect(&system, (pcgrr_preconditioner)kind, PCGRR_CONVERGED);
      if (k == 0) unscaled = result.iterations;
      assert_at_most(llabs(result.iterations - unscaled), 1);
      free_system(&system);
    }
  }
}

TEST(a_solution_that_overflows_is_no_success) {
  test_system system = grid_system(6, 5, false, 1);
  scale_values(system.values, system.offsets[system.n], 1e-200);
  scale_values(system.b, system.n, 1e200);
  expect(&system, PCGRR_PRECONDITIONER_NONE, PCGRR_NOT_FINITE);
  free_system(&system);
}

TEST(penalty_boundaries_are_solved) {
  test_system system = grid_system(60, 1, false, 1);
  *entry_at(&system, 0, 0) = *entry_at(&system, 59, 59) = 1e30;
  for (int64_t i = 0; i < system.n; ++i) system.b[i] = i % 59 ? 2 : 0;
  for (int k = 0; k <= is_default(); ++k) {
    clear_guess(&system);
    expect(&system, k ? PCGRR_PRECONDITIONER_NONE : PCGRR_PRECONDITIONER_JACOBI, PCGRR_CONVERGED);
    assert_at_most(result.iterations, 4 * system.n);
    for (int i = 0; i < 60; ++i) assert_at_most(fabs(system.x[i] - i * (59 - i)), 1e-4);
  }
  free_system(&system);
}

TEST(neumann_converges_only_with_a_consistent_b) {
  test_system system = grid_system(12, 11, true, 1);
  double mean = 0;
  for (int64_t i = 0; i < system.n; ++i) mean += system.b[i] / (double)system.n;
  for (int64_t i = 0; i < system.n; ++i) system.b[i] -= mean;
  expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_CONVERGED);
  const int64_t consistent = result.iterations;
  for (int64_t i = 0; i < system.n; ++i) system.b[i] += 1e-3;
  clear_guess(&system);
  expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_SINGULAR);
  /* The paper's methods drift, which hides the divergence for as long as rounding has it. */
  if (is_default()) assert_at_most(result.iterations, 4 * consistent);
  assert_at_most(true_residual(&system, 0), 0.05); /* no x is below 0.0035 */
  free_system(&system);
}

TEST(nan_and_inf_end_the_solve_at_once) {
  for (int k = 0; k<6; k += interface.variants> 1 ? 1 : 2) {
    test_system system = grid_system(6, 5, false, 1);
    double *const places[] = {entry_at(&system, 28, 28), &system.b[28], &system.x[28]};
    *places[k / 2] = k % 2 ? INFINITY : NAN;
    expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_NOT_FINITE);
    assert_int_equal(result.iterations, 0);
    assert_mentions(result.message, ((const char *[]){"matrix", "b holds", "guess"})[k / 2]);
    free_system(&system);
  }
}

TEST(an_indefinite_matrix_is_named) {
  test_system small = diagonal_system(2, (double[]){1, -1});
  small.b[0] = small.b[1] = 1;
  expect(&small, PCGRR_PRECONDITIONER_NONE, PCGRR_INDEFINITE_MATRIX);
  free_system(&small);
  test_system shifted = grid_system(12, 11, false, 1);
  for (int64_t i = 0; i < shifted.n; ++i) *entry_at(&shifted, i, i) -= 0.5;
  expect(&shifted, PCGRR_PRECONDITIONER_JACOBI, PCGRR_INDEFINITE_MATRIX);
  free_system(&shifted);
}

/* Copies of Kershaw's matrix, which is positive definite, but whose ILU(0) has a negative pivot. */
static test_system kershaw_system(void) {
  const double block[4][4] = {{3, -2, 0, 2}, {-2, 3, -2, 0}, {0, -2, 3, -2}, {2, 0, -2, 3}};
  test_system system = empty_system(48, 144);
  for (int64_t row = 0, k = 0; row < system.n; ++row) {
    for (int j = 0; j < 4; ++j) {
      if (block[row % 4][j] == 0) continue;
      system.columns[k] = row - row % 4 + j;
      system.values[k++] = block[row % 4][j];
    }
    system.offsets[row + 1] = k;
  }
  return system;
}

TEST(a_negative_pivot_asks_for_a_shift) {
  test_system system = kershaw_system();
  base.ilu_shift = 1e-3; /* with none, pcgrr would find one */
  expect(&system, PCGRR_PRECONDITIONER_ILU, PCGRR_INDEFINITE_PRECONDITIONER);
  assert_mentions(result.message, "shift");
  base.ilu_shift = 0.5;
  expect(&system, PCGRR_PRECONDITIONER_ILU, PCGRR_CONVERGED);
  free_system(&system);
}

TEST(a_zero_or_missing_diagonal_names_its_row) {
  char row[32];
  (void)snprintf(row, sizeof row, "row %d ", 3 + interface.index_base);
  /* Ifpack2 itself refuses an application's ILU of a missing entry. */
  for (int k = 0; k < (interface.has_ilu ? 4 - interface.takes_operators : 2); ++k) {
    test_system system = diagonal_system(5, (double[]){1, 2, 3, 0, 5});
    if (k % 2) { /* row 3 has no entry at all */
      system.offsets[4] = 3;
      system.columns[3] = 4;
    }
    assert_false(solve(&system, k < 2 ? PCGRR_PRECONDITIONER_JACOBI : PCGRR_PRECONDITIONER_ILU));
    assert_mentions(result.message, row);
    assert_true(guess_is_finite(&system));
    free_system(&system);
  }
}

TEST(asymmetry_is_named_or_does_no_harm) {
  test_system system = grid_system(6, 5, false, 1);
  *entry_at(&system, 29, 28) = *entry_at(&system, 29, 23) =
      0; /* a Dirichlet row whose column was kept */
  base.max_iterations = 200;
  assert_true(solve(&system, PCGRR_PRECONDITIONER_JACOBI));
  assert_true(result.status != PCGRR_CONVERGED || true_residual(&system, 0) <= base.tolerance);
  if (result.status != PCGRR_CONVERGED && is_default())
    assert_mentions(result.message, "not symmetric");
  base.check_symmetry = true;
  assert_false(solve(&system, PCGRR_PRECONDITIONER_JACOBI));
  assert_mentions(result.message, interface.index_base ? "not symmetric: entry (24, 30) is -1"
                                                       : "not symmetric: entry (23, 29) is -1");
  *entry_at(&system, 29, 28) = *entry_at(&system, 29, 23) = -1;
  clear_guess(&system);
  expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_CONVERGED);
  free_system(&system);
}

TEST(one_triangle_is_refused_by_name) {
  for (int side = -1; side <= 1; side += 2) {
    test_system system = grid_system(6, 5, false, 1);
    for (int64_t row = 0; row < system.n; ++row)
      for (int64_t k = system.offsets[row]; k < system.offsets[row + 1]; ++k)
        if ((system.columns[k] - row) * side < 0) system.values[k] = 0;
    assert_false(solve(&system, PCGRR_PRECONDITIONER_JACOBI));
    assert_mentions(result.message,
                    side < 0 ? "only one triangle, the lower" : "only one triangle, the upper");
    free_system(&system);
  }
}

TEST(unsorted_rows_and_repeats_are_summed) {
  test_system clean = grid_system(7, 6, false, 1),
              messy = empty_system(clean.n, 2 * clean.offsets[clean.n]);
  for (int64_t row = 0, k = 0; row < clean.n; ++row) {
    for (int half = 0; half < 2; ++half) {
      for (int64_t j = clean.offsets[row + 1] - 1; j >= clean.offsets[row]; --j) {
        messy.columns[k] = clean.columns[j];
        messy.values[k++] = clean.values[j] * (half ? 1.25 : -0.25);
      }
    }
    messy.offsets[row + 1] = k;
  }
  base.check_symmetry = true;
  expect(&messy, interface.has_ilu ? PCGRR_PRECONDITIONER_ILU : PCGRR_PRECONDITIONER_JACOBI,
         PCGRR_CONVERGED);
  free_system(&clean);
  free_system(&messy);
}

TEST(a_tolerance_out_of_reach_stagnates_soon) {
  test_system system = grid_system(14, 13, false, 1);
  base.tolerance = 1e-30;
  expect(&system, PCGRR_PRECONDITIONER_JACOBI, PCGRR_STAGNATED);
  assert_at_most(result.iterations, 200);
  assert_at_most(true_residual(&system, 0), 1e-11);
  assert_at_most(fabs(log(result.relative_residual / true_residual(&system, 0))), 0.3);
  free_system(&system);
}

static int variant;

static int reset(void **state) {
  (void)state;
  base = variant_options(variant);
  seed_random(1);
  return 0;
}

#define CASE(name) cmocka_unit_test_setup(name, reset)

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {CASE(a_zero_b_gives_a_zero_x),
                                     CASE(easy_systems_take_their_exact_iterations),
                                     CASE(the_last_allowed_iteration_counts),
                                     CASE(extreme_scales_change_nothing),
                                     CASE(a_solution_that_overflows_is_no_success),
                                     CASE(penalty_boundaries_are_solved),
                                     CASE(neumann_converges_only_with_a_consistent_b),
                                     CASE(nan_and_inf_end_the_solve_at_once),
                                     CASE(an_indefinite_matrix_is_named),
                                     CASE(a_zero_or_missing_diagonal_names_its_row),
                                     CASE(asymmetry_is_named_or_does_no_harm),
                                     CASE(unsorted_rows_and_repeats_are_summed),
                                     CASE(a_tolerance_out_of_reach_stagnates_soon)};
  const struct CMUnitTest with_ilu[] = {CASE(a_negative_pivot_asks_for_a_shift)};
  const struct CMUnitTest with_rows[] = {CASE(one_triangle_is_refused_by_name)};
  interface = interface_open(argc, argv);
  int failures = 0;
  for (variant = 0; variant < interface.variants; ++variant) {
    printf("variant %d\n", variant);
    failures += cmocka_run_group_tests(tests, NULL, NULL);
    if (!interface.takes_operators) failures += cmocka_run_group_tests(with_rows, NULL, NULL);
    if (interface.has_ilu) failures += cmocka_run_group_tests(with_ilu, NULL, NULL);
  }
  interface_close();
  return failures != 0;
}
