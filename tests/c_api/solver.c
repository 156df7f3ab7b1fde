/* The solver object: reuse, tiers, columns, monitors, options and arguments. */
#include <threads.h>

#include "c_api/bench.h"
#include "support/allocations.h"
#include "support/testing.h"

static void converges(bench *b) {
  assert_int_equal(solve_from_zero(b), PCGRR_OK);
  assert_status(b->result, PCGRR_CONVERGED);
  for (int c = 0; c < b->system.sides; ++c)
    assert_at_most(true_residual(&b->system, c), b->options.tolerance);
}

static double *copy_of_x(const bench *b) {
  const size_t size = (size_t)b->system.n * sizeof(double);
  return memcpy(malloc(size), b->system.x, size);
}

TEST(ten_thousand_further_solves_allocate_nothing) {
  bench b = set_up(grid_system(4, 3, false, 1), true);
  b.options.estimate_condition = true;
  watch_allocations(-1);
  converges(&b);
  assert_true(allocations_seen() > 0);
  watch_allocations(-1);
  for (int k = 0; k < 10000; ++k) {
    b.options.method = (pcgrr_method)(k % 4);
    converges(&b);
  }
  assert_int_equal(allocations_seen(), 0);
  tear_down(&b);
}

static int vectors_made;

static int counting_create(void *context, const void *like, void **vector) {
  ++vectors_made;
  return pcgrr_serial_backend()->create(context, like, vector);
}

TEST(work_space_is_twelve_vectors_or_ten) {
  for (int kind = 0; kind < 3; ++kind) {
    bench b = set_up(grid_system(9, 8, false, 1), kind > 0);
    if (kind == 2) b.jacobi.diagonal = NULL;
    b.backend.create = counting_create;
    vectors_made = 0;
    converges(&b);
    assert_int_equal(vectors_made, kind == 2 ? 12 : 10);
    tear_down(&b);
  }
}

static int run_in_turn(void *context, int chunks, pcgrr_kernel kernel, void *argument) {
  (void)context;
  for (int chunk = 0; chunk < chunks; ++chunk) kernel(argument, chunk);
  return 0;
}

TEST(all_tiers_run_the_same_method) {
  for (int k = 0; k < 2 * VARIANTS; ++k) {
    bench b = set_up(grid_system(70, 65, false, 3), k % 2);
    b.options = variant_options(k / 2);
    b.options.max_iterations = 60;
    assert_int_equal(solve_from_zero(&b), PCGRR_OK);
    double *fused = copy_of_x(&b);
    for (int tier = 0; tier < 5; ++tier) {
      drop_solver(&b);
      b.backend.run = run_in_turn;
      b.backend.threads = 3;
      if (tier >= 1) b.jacobi.diagonal = NULL;
      if (tier == 2) b.backend.entries = NULL;
      if (tier == 3) add_device_tier(&b.backend, &b.system.n);
      b.jacobi.may_be_diagonal = tier == 4;
      assert_int_equal(solve_from_zero(&b), PCGRR_OK);
      for (int64_t i = 0; i < b.system.n; ++i) assert_at_most(fabs(b.system.x[i] - fused[i]), 1e-7);
    }
    free(fused);
    tear_down(&b);
  }
}

static int start_nothing(void *context, double *values, int count) {  // NOLINT: the slot's type
  (void)context, (void)values, (void)count;
  return 0;
}

static int finish_slowly(void *context) {
  (void)context;
  return thrd_sleep(&(struct timespec){.tv_nsec = 300000}, NULL) < -1;
}

TEST(neither_slow_sums_nor_tracking_change_a_bit) {
  for (int k = 0; k < 6; ++k) {
    bench b = set_up(grid_system(20, 19, false, 10), k % 3 > 0);
    if (k % 3 == 2) b.jacobi.diagonal = NULL;
    b.options.tolerance = 1e-12;
    converges(&b);
    double *first = copy_of_x(&b);
    drop_solver(&b);
    b.options.track_true_residual = k >= 3;
    b.backend.sum_start = start_nothing;
    b.backend.sum_finish = finish_slowly;
    converges(&b);
    assert_memory_equal(b.system.x, first, (size_t)b.system.n * sizeof(double));
    free(first);
    tear_down(&b);
  }
}

TEST(columns_finish_apart_and_fail_apart) {
  for (int variant = 0; variant < VARIANTS; ++variant) {
    bench b = set_up(grid_system(40, 1, false, 1), true);
    b.options = variant_options(variant);
    b.system.sides = 5;
    for (int i = 0; i < 40; ++i)
      b.system.b[40 + i] = sin(acos(-1) * (i + 1) / 41); /* an eigenvector */
    scale_values(b.system.b + 80, 40, 1e200);
    converges(&b);
    assert_int_equal(pcgrr_solver_column(b.solver, 1)->iterations, 1);
    assert_true(b.result.iterations >= 40 && !pcgrr_solver_column(b.solver, 5));
    b.system.b[125] = NAN;
    assert_int_equal(solve_from_zero(&b), PCGRR_OK);
    assert_status(b.result, PCGRR_NOT_FINITE);
    assert_mentions(b.result.message, "right-hand side 4 of 5");
    assert_at_most(true_residual(&b.system, 4), 1e-8);
    b.system.sides = 2; /* the same solver, with another shape */
    converges(&b);
    tear_down(&b);
  }
}

static pcgrr_action stop_at_seven(void *context, int64_t iteration, int columns,
                                  const pcgrr_result *results) {
  bench *b = context;
  assert_true(columns == 1 && results->iterations == iteration && results->status == PCGRR_RUNNING);
  test_system view = b->system;
  view.x = b->system.x + view.n;
  assert_int_equal(
      pcgrr_solver_snapshot(b->solver, &(pcgrr_array){view.x, view.n, view.n, 1}, NULL), PCGRR_OK);
  assert_at_most(fabs(true_residual(&view, 0) / results->recursive_residual - 1), 1e-9);
  return iteration == 7 ? PCGRR_STOP : PCGRR_CONTINUE;
}

TEST(a_monitor_stops_a_solve_that_a_guess_resumes) {
  bench b = set_up(grid_system(20, 19, false, 1), true);
  b.options.monitor = stop_at_seven;
  b.options.monitor_context = &b;
  assert_int_equal(solve_from_zero(&b), PCGRR_OK);
  assert_status(b.result, PCGRR_STOPPED);
  assert_int_equal(b.result.iterations, 7);
  assert_memory_equal(b.system.x, b.system.x + b.system.n, (size_t)b.system.n * sizeof(double));
  const double stopped_at = b.result.residual_norm;
  b.options.monitor = NULL;
  b.options.reference = PCGRR_REFERENCE_INITIAL_RESIDUAL;
  assert_int_equal(solve_on(&b), PCGRR_OK);
  assert_status(b.result, PCGRR_CONVERGED);
  assert_at_most(fabs(b.result.reference_norm / stopped_at - 1), 1e-12);
  tear_down(&b);
}

TEST(an_absolute_tolerance_is_enough) {
  bench b = set_up(grid_system(20, 19, false, 1), false);
  b.options.absolute_tolerance = 1e-3;
  assert_int_equal(solve_from_zero(&b), PCGRR_OK);
  assert_status(b.result, PCGRR_CONVERGED);
  const double residual = true_residual(&b.system, 0) * b.result.reference_norm;
  assert_true(residual <= 1e-3 && residual > 1e-4);
  tear_down(&b);
}

TEST(a_long_plateau_is_not_stagnation) {
  bench b = set_up(grid_system(3000, 1, false, 1), false);
  for (int i = 0; i < 3000; ++i) b.system.b[i] = 1; /* |r| stays above |b| for 1499 steps */
  converges(&b);
  assert_true(b.result.iterations >= 1500);
  tear_down(&b);
}

TEST(the_condition_estimate_finds_the_extreme_eigenvalues) {
  const double exact = pow(tan(acos(-1) / 2 / 31), -2);
  for (int variant = 0; variant < VARIANTS; ++variant) {
    bench b = set_up(grid_system(30, 30, false, 1), true);
    b.options = variant_options(variant);
    b.options.estimate_condition = true;
    converges(&b);
    assert_at_most(fabs(b.result.condition_estimate / exact - 1), 1e-3);
    tear_down(&b);
  }
}

TEST(indefiniteness_is_blamed_on_the_right_operator) {
  bench b = set_up(diagonal_system(4, (double[]){1, -1, 2, -3}), true);
  memcpy(b.system.b, (double[]){1, 2, 1, 2}, 4 * sizeof(double));
  assert_int_equal(solve_from_zero(&b), PCGRR_OK);
  assert_status(b.result, PCGRR_INDEFINITE_MATRIX);
  b.options.allow_indefinite = true;
  b.preconditions = false;
  converges(&b);
  bench definite = set_up(grid_system(4, 1, false, 1), true);
  definite.jacobi = b.jacobi;
  assert_int_equal(solve_from_zero(&definite), PCGRR_OK);
  assert_status(definite.result, PCGRR_INDEFINITE_PRECONDITIONER);
  tear_down(&definite);
  tear_down(&b);
}

typedef struct counted {
  pcgrr_operator inner;
  int calls;
} counted;

static int count_apply(void *context, const void *x, void *y) {
  counted *op = context;
  ++op->calls;
  return op->inner.apply(op->inner.context, x, y);
}

static int never_to_be_called(void *context, const void *x, void *y) {
  (void)context, (void)x, (void)y;
  fail();
  return 1;
}

static void count_calls(pcgrr_operator *op, counted *count) {
  *count = (counted){.inner = *op};
  *op = (pcgrr_operator){.size = sizeof *op, .context = count, .apply = count_apply};
}

TEST(an_operator_with_a_released_hint_at_a_shortcut_still_solves) {
  bench b = set_up(grid_system(20, 19, false, 1), true);
  counted matrix;
  count_calls(&b.matrix, &matrix);
  b.matrix.shortcut = never_to_be_called;
  converges(&b);
  assert_int_equal(matrix.calls, b.result.products);
  tear_down(&b);
}

TEST(the_preconditioner_is_applied_no_more_than_classical_cg_needs) {
  for (int k = 0; k < 40; ++k) {
    test_system system = grid_system(10 + 2 * k, 30, false, 1 + k % 3 * 50);
    for (int64_t i = 0; i < system.n; ++i) *entry_at(&system, i, i) *= 1 + pow(0.8, k);
    bench b = set_up(system, true);
    counted jacobi;
    count_calls(&b.jacobi, &jacobi);
    converges(&b);
    const int ours = jacobi.calls;
    assert_at_most(ours, b.result.iterations + b.result.replacements + 1);
    b.options.method = PCGRR_METHOD_CG;
    converges(&b);
    if (b.result.iterations <= 50) assert_at_most(ours, 1.04 * (double)b.result.iterations + 1);
    tear_down(&b);
  }
}

/* Jacobi, but for one pair of rows that it couples. */
static int nearly_jacobi(void *context, const void *x, void *y) {
  const double *from = ((const pcgrr_array *)x)->values;
  double *to = ((pcgrr_array *)y)->values;
  const int code = count_apply(context, x, y);
  to[4] += 1e-6 * from[9];
  to[9] += 1e-6 * from[4];
  return code;
}

TEST(only_what_acts_as_a_diagonal_is_folded) {
  for (int k = 0; k < 4; ++k) {
    bench b = set_up(grid_system(20, 19, false, 7), true);
    counted jacobi;
    count_calls(&b.jacobi, &jacobi);
    b.jacobi.may_be_diagonal = true;
    if (k % 2) b.jacobi.apply = nearly_jacobi;
    if (k >= 2) add_device_tier(&b.backend, &b.system.n);
    converges(&b);
    assert_true(k % 2 ? jacobi.calls > b.result.iterations : jacobi.calls == 2);
    tear_down(&b);
  }
}

static void rejects(const pcgrr_csr *csr, const double *b, double *x, const pcgrr_options *options,
                    const char *name) {
  pcgrr_result result;
  assert_int_equal(pcgrr_solve_serial(csr, b, x, options, &result), PCGRR_ERROR_ARGUMENT);
  assert_status(result, PCGRR_FAILED);
  assert_mentions(result.message, name);
}

TEST(bad_arguments_are_named_and_leave_x) {
  bench b = set_up(grid_system(3, 1, false, 1), true);
  const pcgrr_csr good = all_rows(&b.system);
  double x[4] = {7, 8, 9, 10};
  rejects(NULL, b.system.b, x, NULL, "matrix");
  rejects(&good, NULL, x, NULL, "b is NULL");
  rejects(&good, b.system.b, NULL, NULL, "x is NULL");
  rejects(&good, x + 1, x, NULL, "x aliases b");
  rejects(&(pcgrr_csr){3, (int64_t[]){0, 2, 1, 3}, good.columns, good.values, 0}, b.system.b, x,
          NULL, "row_offsets[2]");
  rejects(&(pcgrr_csr){2, good.row_offsets, good.columns, good.values, 0}, b.system.b, x, NULL,
          "columns[4] is 2");
  b.options.tolerance = NAN;
  rejects(&good, b.system.b, x, &b.options, "tolerance");
  rejects(&good, b.system.b, x, &(pcgrr_options){.tolerance = 1e-8}, "pcgrr_default_options");
  assert_memory_equal(x, ((double[]){7, 8, 9, 10}), sizeof x);
  b.options = pcgrr_default_options();
  b.system.n = 2;
  assert_int_equal(solve_on(&b), PCGRR_ERROR_ARGUMENT);
  assert_mentions(b.result.message, "b has 2 rows, but the matrix has 3");
  tear_down(&b);
}

TEST(structs_of_other_sizes_are_understood) {
  struct {
    pcgrr_options known;
    double later;
  } newer = {pcgrr_default_options(), 0};
  newer.known.size = sizeof newer;
  pcgrr_options read = pcgrr_default_options();
  assert_int_equal(pcgrr_options_check(&newer.known, &read, NULL), PCGRR_OK);
  newer.later = 1; /* a setting that this release would ignore */
  assert_int_equal(pcgrr_options_check(&newer.known, &read, NULL), PCGRR_ERROR_ARGUMENT);

  bench b = set_up(grid_system(5, 5, false, 1), true);
  b.backend.size = offsetof(pcgrr_backend, entries);
  b.jacobi.size = offsetof(pcgrr_operator, diagonal);
  memset(&b.backend.entries, 0xFF, sizeof b.backend - b.backend.size);
  converges(&b);
  tear_down(&b);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ten_thousand_further_solves_allocate_nothing),
      cmocka_unit_test(work_space_is_twelve_vectors_or_ten),
      cmocka_unit_test(all_tiers_run_the_same_method),
      cmocka_unit_test(neither_slow_sums_nor_tracking_change_a_bit),
      cmocka_unit_test(columns_finish_apart_and_fail_apart),
      cmocka_unit_test(a_monitor_stops_a_solve_that_a_guess_resumes),
      cmocka_unit_test(an_absolute_tolerance_is_enough),
      cmocka_unit_test(a_long_plateau_is_not_stagnation),
      cmocka_unit_test(the_condition_estimate_finds_the_extreme_eigenvalues),
      cmocka_unit_test(indefiniteness_is_blamed_on_the_right_operator),
      cmocka_unit_test(an_operator_with_a_released_hint_at_a_shortcut_still_solves),
      cmocka_unit_test(the_preconditioner_is_applied_no_more_than_classical_cg_needs),
      cmocka_unit_test(only_what_acts_as_a_diagonal_is_folded),
      cmocka_unit_test(bad_arguments_are_named_and_leave_x),
      cmocka_unit_test(structs_of_other_sizes_are_understood)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
