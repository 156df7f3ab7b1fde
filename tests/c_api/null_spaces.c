/* Null spaces as applications have them: rounded, badly conditioned, with empty rows, or unnamed.
 */
#include <stdio.h>
#include <string.h>

#include "c_api/bench.h"
#include "c_api/families.h"
#include "support/testing.h"

enum { NX = 24, NY = 20, N = NX * NY };

static double mean(const double *values) {
  double sum = 0;
  for (int i = 0; i < N; ++i) sum += values[i];
  return sum / N;
}

static void remove_mean(double *values) {
  const double excess = mean(values);
  for (int i = 0; i < N; ++i) values[i] -= excess;
}

static test_system floating_mesh(void) {
  seed_random(5);
  test_system system = mesh_system(NX, NY, 1);
  remove_mean(system.b);
  return system;
}

/* The solution whose mean is 0. The caller frees it. */
static double *solve_floating(test_system *system) {
  const double diagonal = *entry_at(system, 0, 0);
  *entry_at(system, 0, 0) *= 2;
  double *exact = solve_directly(system);
  *entry_at(system, 0, 0) = diagonal;
  remove_mean(exact);
  return exact;
}

static void expect(bench *b, pcgrr_status status) {
  assert_int_equal(solve_on(b), PCGRR_OK);
  assert_status(b->result, status);
}

static double with_six_digits(double value) {
  char text[32];
  (void)snprintf(text, sizeof text, "%.6g", value);
  return strtod(text, NULL);
}

TEST(a_matrix_with_rounded_entries_is_solved_and_never_called_indefinite) {
  for (int k = 0; k < 8; ++k) {
    test_system system = floating_mesh();
    double *exact = solve_floating(&system);
    for (int64_t at = 0; at < system.offsets[N]; ++at)
      system.values[at] = k % 2 ? (float)system.values[at] : with_six_digits(system.values[at]);
    bench b = set_up(system, k / 2 % 2);
    if (k >= 4) add_device_tier(&b.backend, &b.system.n);
    b.options.constant_null_space = true;
    b.options.tolerance = 1e-11;
    expect(&b, PCGRR_CONVERGED);
    assert_at_most(relative_error(N, b.system.x, exact), 1e-3);
    assert_at_most(true_residual(&b.system, 0), 1e-5);
    free(exact);
    tear_down(&b);
  }
}

TEST(vectors_that_are_nearly_dependent_or_of_any_size_span_the_same_space) {
  static double vectors[2 * N];
  const double sizes[] = {1, 1e200, 1e-200};
  for (int k = 0; k < COUNT(sizes); ++k) {
    seed_random(5);
    bench b = set_up(mesh_system(NX, NY / 2, 2), true);
    for (int i = 0; i < N; ++i) {
      vectors[i] = sizes[k];
      vectors[N + i] = sizes[k] * (5e6 + (i < N / 2));
    }
    b.options.null_vector_count = 2;
    b.options.null_vectors = vectors;
    expect(&b, PCGRR_CONVERGED);
    for (int part = 0; part < 2; ++part) {
      double load = 0, level = 0, *rows = b.system.b + part * N / 2;
      for (int i = 0; i < N / 2; ++i) load += rows[i], level += b.system.x[part * N / 2 + i];
      for (int i = 0; i < N / 2; ++i) rows[i] -= load / (N / 2.0);
      assert_at_most(fabs(level), 1e-5);
    }
    assert_at_most(true_residual(&b.system, 0), 2e-8);
    assert_true(vectors[N] == sizes[k] * (5e6 + 1));
    tear_down(&b);
  }
}

TEST(each_empty_row_is_a_null_vector_of_its_own) {
  for (int k = 0; k < 4; ++k) {
    test_system system = floating_mesh();
    for (int64_t row = 5 * NX + 3; row < 5 * NX + 15; ++row) {
      for (int64_t at = system.offsets[row]; at < system.offsets[row + 1]; ++at) {
        const int64_t other = system.columns[at];
        *entry_at(&system, other, other) += system.values[at];
        system.values[at] = *entry_at(&system, other, row) = 0;
      }
      system.values[entry_at(&system, row, row) - system.values] = system.b[row] = 0;
    }
    bench b = set_up(system, k % 2);
    if (k >= 2) add_device_tier(&b.backend, &b.system.n);
    b.options.constant_null_space = true;
    expect(&b, PCGRR_CONVERGED);
    const double excess = mean(system.b) * N / (N - 12);
    for (int i = 0; i < N; ++i) system.b[i] -= *entry_at(&system, i, i) != 0 ? excess : 0;
    assert_at_most(true_residual(&system, 0), 1.01e-8);
    assert_true(system.x[5 * NX + 7] == 0);
    assert_at_most(fabs(mean(system.x)), 1e-12);
    tear_down(&b);
  }
}

TEST(a_load_of_any_size_has_its_share_and_one_within_the_null_space_gives_zero) {
  const double units[] = {1, 1e200, 1e-200};
  for (int k = 0; k < 2 * COUNT(units); ++k) {
    bench b = set_up(floating_mesh(), true);
    const bool is_all_null = k >= COUNT(units);
    double squares = 0;
    for (int i = 0; i < N; ++i) {
      b.system.b[i] = 0.3 + !is_all_null * b.system.b[i];
      squares += b.system.b[i] * b.system.b[i];
    }
    scale_values(b.system.b, N, units[k % COUNT(units)]);
    b.options.constant_null_space = true;
    expect(&b, PCGRR_CONVERGED);
    assert_at_most(fabs(b.result.null_space_share - 0.3 * sqrt(N / squares)), 1e-12);
    for (int i = 0; i < N && is_all_null; ++i) assert_true(b.system.x[i] == 0);
    tear_down(&b);
  }
}

TEST(a_pinned_node_is_named_also_beside_stiff_rows) {
  for (int k = 0; k < 4; ++k) {
    test_system system = floating_mesh();
    const double stiffness = k % 2 ? 1e9 : 0;
    *entry_at(&system, 0, 0) += k < 2 ? 1 : 0.02;
    *entry_at(&system, 200, 200) += stiffness;
    *entry_at(&system, 201, 201) += stiffness;
    *entry_at(&system, 200, 201) = *entry_at(&system, 201, 200) -= stiffness;
    bench b = set_up(system, true);
    b.options.constant_null_space = true;
    assert_int_equal(solve_on(&b), PCGRR_ERROR_ARGUMENT);
    assert_mentions(b.result.message, "does not map null vector 1");
    tear_down(&b);
  }
}

TEST(a_run_that_settles_keeps_converging_whether_the_constants_are_named_or_not) {
  for (int k = 0; k < 4; ++k) {
    bench b = set_up(floating_mesh(), true);
    b.options.constant_null_space = k % 2;
    b.options.guess_history = k / 2 * 3;
    b.options.reference = PCGRR_REFERENCE_INITIAL_RESIDUAL;
    for (int step = 0; step < 45; ++step) {
      for (int i = 0; i < N; ++i) b.system.b[i] = sin(0.01 * i + pow(0.4, step));
      remove_mean(b.system.b);
      expect(&b, PCGRR_CONVERGED);
      assert_at_most(true_residual(&b.system, 0), 2e-8);
    }
    assert_int_equal(b.result.converged_by, PCGRR_TEST_FLOOR);
    tear_down(&b);
  }
}

TEST(a_history_leaves_the_level_of_the_guess_alone) {
  for (int parts = 1; parts <= 2; ++parts) {
    seed_random(5);
    bench b = set_up(mesh_system(NX, NY / parts, parts), true);
    b.options.guess_history = 8;
    for (int i = 0; i < N; ++i) b.system.x[i] = 1e5;
    for (int step = 0; step < 40; ++step) {
      for (int i = 0; i < N; ++i)
        b.system.b[i] = sin(0.05 * (i - i % 2) + 0.02 * step * (i % 6 < 2)) * (i % 2 ? 1 : -1);
      expect(&b, PCGRR_CONVERGED);
      assert_at_most(fabs(mean(b.system.x) - 1e5), 1);
    }
    tear_down(&b);
  }
}

TEST(a_system_with_no_solution_is_singular_under_every_option) {
  for (int k = 0; k < 16; ++k) {
    seed_random(5);
    bench b = set_up(mesh_system(NX, NY / (1 + k % 2), 1 + k % 2), true);
    remove_mean(b.system.b);
    for (int i = 0; i < N; ++i) b.system.b[i] += 1e-3;
    b.options.error_tolerance = k & 2 ? 1e-6 : 0;
    b.options.accept_floor = k & 4;
    b.options.polynomial_degree = k & 8 ? 5 : 0;
    expect(&b, PCGRR_SINGULAR);
    assert_at_most(true_residual(&b.system, 0), 1);
    tear_down(&b);
  }
}

/* x grows until rounding makes the matrix regular, and its residual then looks like a floor. */
TEST(an_x_that_runs_away_along_a_null_vector_has_not_converged) {
  for (int k = 0; k < 48; ++k) {
    seed_random(5 + k);
    const int parts = 1 + k % 2;
    bench b = set_up(mesh_system(NX, NY / parts, parts), true);
    const double excesses[] = {1e-4, 1e-5, 1e-6}, excess = excesses[k / 16];
    remove_mean(b.system.b);
    for (int i = 0; i < N; ++i) b.system.b[i] += i < N / parts ? excess : -excess;
    b.options.accept_floor = true;
    b.options.tolerance = k & 2 ? 1e-8 : 1e-14;
    b.options.polynomial_degree = k & 4 ? 3 : 0;
    b.options.method = k & 8 ? PCGRR_METHOD_CG : b.options.method;
    assert_int_equal(solve_on(&b), PCGRR_OK);
    assert_int_not_equal(b.result.status, PCGRR_CONVERGED);
    assert_null(strstr(b.result.message, "the matrix is not symmetric"));
    tear_down(&b);
  }
}

/* Jacobi on scaled rows moves a wild guess far along the null vector, which does no harm. */
TEST(but_x_may_grow_along_a_null_vector_that_is_named) {
  static double vector[N];
  for (int k = 0; k < 12; ++k) {
    test_system system = floating_mesh();
    seed_random(k);
    for (int i = 0; i < N; ++i) vector[i] = pow(10, 6 * uniform() - 3);
    for (int64_t row = 0; row < N; ++row) {
      system.b[row] /= vector[row];
      system.x[row] = 1e5 * uniform();
      for (int64_t at = system.offsets[row]; at < system.offsets[row + 1]; ++at)
        system.values[at] /= vector[row] * vector[system.columns[at]];
    }
    bench b = set_up(system, true);
    b.options.null_vector_count = 1;
    b.options.null_vectors = vector;
    b.options.tolerance = 0;
    b.options.error_tolerance = 1e-3;
    b.options.polynomial_degree = 5 * (k % 2);
    expect(&b, PCGRR_CONVERGED);
    assert_at_most(true_residual(&b.system, 0), 1);
    tear_down(&b);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_matrix_with_rounded_entries_is_solved_and_never_called_indefinite),
      cmocka_unit_test(vectors_that_are_nearly_dependent_or_of_any_size_span_the_same_space),
      cmocka_unit_test(each_empty_row_is_a_null_vector_of_its_own),
      cmocka_unit_test(a_load_of_any_size_has_its_share_and_one_within_the_null_space_gives_zero),
      cmocka_unit_test(a_pinned_node_is_named_also_beside_stiff_rows),
      cmocka_unit_test(a_run_that_settles_keeps_converging_whether_the_constants_are_named_or_not),
      cmocka_unit_test(a_history_leaves_the_level_of_the_guess_alone),
      cmocka_unit_test(a_system_with_no_solution_is_singular_under_every_option),
      cmocka_unit_test(an_x_that_runs_away_along_a_null_vector_has_not_converged),
      cmocka_unit_test(but_x_may_grow_along_a_null_vector_that_is_named)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
