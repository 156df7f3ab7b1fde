#include "shared/conformance.h"

#include "support/testing.h"

static backend_under_test it;
static void *x, *y;
static int64_t rows;
static int columns;

#define CALL(slot, ...) assert_int_equal(it.backend->slot(it.backend->context, __VA_ARGS__), 0)

static void fill(void *vector, double slope, double offset) {
  for (int c = 0; c < columns; ++c)
    for (int64_t i = 0; i < rows; ++i) it.set(vector, c, i, slope * (double)i + offset);
}

static void expect_column(const void *vector, int column, double slope, double offset) {
  for (int64_t i = 0; i < rows; ++i)
    assert_true(it.get(vector, column, i) == slope * (double)i + offset);
}

static int make_vectors(void **state) {
  (void)state;
  CALL(shape, it.like, &rows, &columns);
  CALL(create, it.like, &x);
  CALL(create, it.like, &y);
  return 0;
}

static int drop_vectors(void **state) {
  (void)state;
  CALL(destroy, x);
  CALL(destroy, y);
  return 0;
}

TEST(new_vectors_are_zero_and_alike) {
  int64_t new_rows = -1;
  int new_columns = -1;
  CALL(shape, x, &new_rows, &new_columns);
  assert_true(new_rows == rows && new_columns == columns);
  for (int c = 0; c < columns; ++c) expect_column(x, c, 0, 0);
}

TEST(combine_changes_one_column) {
  fill(x, 1, 2);
  fill(y, 3, 1);
  CALL(combine, 1, 2, x, -1, y);
  expect_column(y, 0, 3, 1);
  expect_column(y, 1, -1, 3);
  CALL(combine, 1, 3, x, 0, x);
  expect_column(x, 1, 3, 6);
}

TEST(a_zero_factor_hides_nan) {
  fill(x, 1, 2);
  fill(y, 0, NAN);
  CALL(combine, 0, 0, y, 2, x);
  expect_column(x, 0, 2, 4);
  CALL(combine, 0, 1, x, 0, y);
  expect_column(y, 0, 2, 4);
  CALL(combine, 1, 0, y, 0, y);
  expect_column(y, 1, 0, 0);
}

TEST(dots_are_local) {
  fill(x, 1, 1);
  fill(y, 0, 2);
  double sum = -1;
  CALL(dot, 1, x, y, &sum);
  assert_true(sum == (double)(rows * (rows + 1)));
}

TEST(sums_span_the_ranks) {
  const pcgrr_backend *backend = it.backend;
  const int ranks = backend->ranks > 0 ? backend->ranks : 1;
  double values[] = {1, backend->rank};
  if (backend->sum_start) CALL(sum_start, values, 2);
  if (backend->poll) assert_int_equal(backend->poll(backend->context), 0);
  if (backend->sum_finish) assert_int_equal(backend->sum_finish(backend->context), 0);
  assert_true(values[0] == ranks && 2 * values[1] == ranks * (ranks - 1));
}

static void count_call(void *calls, int chunk) { ++((int *)calls)[chunk]; }

TEST(the_host_tier_reaches_the_same_entries) {
  double *entries = NULL;
  CALL(entries, x, 1, &entries);
  for (int64_t i = 0; i < rows; ++i) entries[i] = (double)i;
  expect_column(x, 1, 1, 0);
  if (!it.backend->run) return;
  int calls[3] = {0};
  CALL(run, 3, count_call, calls);
  assert_memory_equal(calls, ((int[]){1, 1, 1}), sizeof calls);
}

static double *on_device(const void *vector, int column) {
  double *entries = NULL;
  CALL(device_entries, vector, column, &entries);
  return entries;
}

TEST(a_launch_runs_its_steps_in_order_on_every_row) {
  fill(x, 1, 1);
  fill(y, 0, 3);
  double *from = on_device(x, 1), *to = on_device(y, 1), sums[2] = {-1, -1};
  pcgrr_step_pass pass = {
      .count = 3,
      .steps = {{.kind = PCGRR_STEP_DOT, .x = to, .y = to},
                {.kind = PCGRR_STEP_COMBINE, .a = 0, .b = 2, .x = from, .y = to},
                {.kind = PCGRR_STEP_DOT, .x = from, .y = to}}};
  CALL(launch_steps, &pass, sums, 2);
  assert_true(sums[0] == (double)(9 * rows) && sums[1] == (double)(3 * rows * (rows + 1)));
  pass.count = 1;
  pass.steps[0] = (pcgrr_step){.kind = PCGRR_STEP_MULTIPLY, .x = from, .y = to};
  CALL(launch_steps, &pass, sums, 0);
  expect_column(y, 0, 0, 3);
  expect_column(y, 1, 6, 6);
}

static int graded_diagonal(void *context, const void *from, void *to) {
  (void)context;
  for (int c = 0; c < columns; ++c)
    for (int64_t i = 0; i < rows; ++i) it.set(to, c, i, (double)(1 + i % 9) * it.get(from, c, i));
  return 0;
}

TEST(a_system_is_solved) {
  const pcgrr_operator matrix = {.size = sizeof matrix, .apply = graded_diagonal};
  pcgrr_solver *solver = NULL;
  pcgrr_result result;
  fill(y, 0, 1);
  assert_int_equal(pcgrr_solver_create(it.backend, &solver, NULL), PCGRR_OK);
  assert_int_equal(pcgrr_solver_solve(solver, &matrix, NULL, y, x, NULL, &result), PCGRR_OK);
  pcgrr_solver_destroy(solver);
  assert_status(result, PCGRR_CONVERGED);
  for (int64_t i = 0; i < rows; ++i)
    assert_at_most(fabs(1 - (double)(1 + i % 9) * it.get(x, 1, i)), 1e-7);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, make_vectors, drop_vectors)

int run_conformance(backend_under_test subject) {
  const struct CMUnitTest required[] = {CASE(new_vectors_are_zero_and_alike),
                                        CASE(combine_changes_one_column),
                                        CASE(a_zero_factor_hides_nan),
                                        CASE(dots_are_local),
                                        CASE(sums_span_the_ranks),
                                        CASE(a_system_is_solved)};
  const struct CMUnitTest host[] = {CASE(the_host_tier_reaches_the_same_entries)};
  const struct CMUnitTest device[] = {CASE(a_launch_runs_its_steps_in_order_on_every_row)};
  it = subject;
  int failures = cmocka_run_group_tests(required, NULL, NULL);
  if (it.backend->entries) failures += cmocka_run_group_tests(host, NULL, NULL);
  if (it.backend->launch_steps) failures += cmocka_run_group_tests(device, NULL, NULL);
  return failures;
}
