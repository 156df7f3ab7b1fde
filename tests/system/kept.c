/* keep_preconditioner: when it rebuilds, and that a rebuild in mid-solve looks like one solve. */
#include "support/testing.h"
#include "system/bodies.h"

static pcgrr_preconditioner kind;
static body shape;
static trial run;

static struct watch { int64_t calls, stop_at, confirmed_at; } watch;

static int start(void **state) {
  (void)state;
  seed_random(1);
  shape = plain_body(2, 36);
  shape.jump = 2;
  run = open_trial(&shape, false);
  run.options.keep_preconditioner = true;
  watch = (struct watch){.stop_at = -1};
  return 0;
}

static int finish(void **state) {
  (void)state;
  close_trial(&run);
  return 0;
}

/* New values for which the earlier preconditioner is useless. */
static void jump(void) {
  shape.jump = 1e5;
  shape.pattern += 1;
  change_values(&run, &shape);
}

static int64_t iterations_with_a_new_one(void) {
  trial other = open_trial(&shape, false);
  const int64_t iterations = iterations_to_converge(&other, kind);
  close_trial(&other);
  return iterations;
}

static void expect_a_rebuild_in_mid_solve(void) {
  assert_true(run.result.preconditioner_rebuilt && run.result.setup_seconds > 0);
  assert_at_most(iterations_with_a_new_one() + 15, run.result.iterations);
}

TEST(a_slow_drift_needs_few_set_ups_and_few_more_iterations) {
  int64_t set_ups = 0, kept = 0, fresh = 0;
  for (int step = 0; step < 16; ++step) {
    kept += iterations_to_converge(&run, kind);
    fresh += iterations_with_a_new_one();
    set_ups += run.result.preconditioner_rebuilt;
    assert_int_equal(run.result.setup_seconds > 0, run.result.preconditioner_rebuilt);
    shape.jump *= 1.4;
    change_values(&run, &shape);
  }
  assert_in_range(set_ups, 2, 6);
  assert_at_most(kept, fresh + 60 * set_ups);
}

TEST(the_default_rebuilds_for_all_new_values) {
  run.options.keep_preconditioner = false;
  for (int step = 0; step < 4; ++step) {
    if (step == 2) change_values(&run, &shape);
    iterations_to_converge(&run, kind);
    assert_int_equal(run.result.preconditioner_rebuilt, step % 2 == 0);
  }
}

TEST(reuse_that_keeps_failing_is_tried_less_often) {
  iterations_to_converge(&run, kind);
  for (int step = 1; step <= 8; ++step) {
    jump();
    const bool has_tried = iterations_to_converge(&run, kind) > iterations_with_a_new_one() + 15;
    assert_true(run.result.preconditioner_rebuilt);
    assert_int_equal(has_tried, step == 1 || step == 3 || step == 7);
  }
}

static pcgrr_action follow(void *context, int64_t iteration, int columns,
                           const pcgrr_result *results) {
  assert_ptr_equal(context, &watch);
  assert_int_equal(iteration, watch.calls++);
  for (int c = 0; c < columns; ++c) {
    assert_true(results[c].status <= PCGRR_CONVERGED || watch.stop_at >= 0);
    if (results[c].status == PCGRR_RUNNING) assert_int_equal(results[c].iterations, iteration);
  }
  return iteration == watch.stop_at && run.mine.rank == 0 ? PCGRR_STOP : PCGRR_CONTINUE;
}

static bool confirm(void *context, int64_t iteration) {
  assert_ptr_equal(context, &watch);
  watch.confirmed_at = iteration;
  return true;
}

TEST(the_monitor_and_the_columns_see_one_solve) {
  run.whole.sides = 3;
  iterations_to_converge(&run, kind);
  jump();
  memset(run.mine.b + run.mine.rows, 0, (size_t)run.mine.rows * sizeof(double));
  memset(run.mine.x, 0, 3 * (size_t)run.mine.rows * sizeof(double));
  run.options.monitor = follow;
  run.options.confirm = confirm;
  run.options.monitor_context = &watch;
  assert_int_equal(solve_from_guess(&run), PCGRR_OK);
  assert_status(run.result, PCGRR_CONVERGED);
  assert_true(run.result.preconditioner_rebuilt);
  assert_at_most(iterations_with_a_new_one() + 5, run.result.iterations);
  assert_int_equal(watch.calls, run.result.iterations + 1);
  assert_in_range(watch.confirmed_at, run.result.iterations - 3, run.result.iterations);
  for (int c = 0; c < 3; c += 2) {
    const pcgrr_result *column = pcgrr_system_column(run.handle, c);
    assert_at_most(true_residual(&run.whole, c), 1e-8);
    assert_in_range(column->iterations, run.result.iterations - 8, run.result.iterations);
    assert_true(column->products > column->iterations && column->preconditioner_rebuilt);
  }
  assert_int_equal(pcgrr_system_column(run.handle, 1)->iterations, 0);
  assert_null(pcgrr_system_column(run.handle, 3));
}

/* One of these iterations is the last before the rebuild, which the limit brings forward. */
TEST(a_request_to_stop_is_never_lost) {
  run.options.tolerance = 1e-3;
  const int64_t fresh = iterations_to_converge(&run, kind);
  const body first = shape;
  for (int64_t at = fresh; at <= fresh + 4; ++at) {
    finish(NULL);
    start(NULL);
    shape = first;
    run.options.tolerance = 1e-3;
    iterations_to_converge(&run, kind);
    jump();
    run.options.tolerance = 1e-12;
    run.options.max_iterations = 3 * (fresh + 2);
    run.options.monitor = run.mine.rank == 0 ? follow : NULL;
    run.options.monitor_context = &watch;
    watch.stop_at = at;
    assert_int_equal(solve_from_zero(&run), PCGRR_OK);
    assert_status(run.result, PCGRR_STOPPED);
    assert_int_equal(run.result.iterations, at + (run.mine.ranks > 1));
    if (at == fresh + 4) assert_true(run.result.preconditioner_rebuilt);
  }
}

TEST(the_limit_counts_all_iterations_and_leaves_room_for_a_new_one) {
  const int64_t first = iterations_to_converge(&run, kind);
  jump();
  run.options.max_iterations = 3 * first + 3;
  run.options.tolerance = 0;
  run.options.method = PCGRR_METHOD_P_CG;
  assert_int_equal(solve_from_zero(&run), PCGRR_OK);
  assert_true(run.result.preconditioner_rebuilt);
  assert_at_most(run.result.iterations, run.options.max_iterations);
  if (run.result.status == PCGRR_MAX_ITERATIONS)
    assert_int_equal(run.result.iterations, run.options.max_iterations);
  run.options.tolerance = 1e-8;
  run.options.method = PCGRR_METHOD_P_CG_RR;
  for (int step = 0; step < 4; ++step) {
    jump();
    run.options.max_iterations = 3 * iterations_with_a_new_one() / 2 + 4;
    iterations_to_converge(&run, kind);
  }
}

TEST(the_tolerance_refers_to_the_callers_guess) {
  iterations_to_converge(&run, kind);
  jump();
  gather_solution(&run.mine, &run.whole);
  double norm = 0;
  for (int64_t row = 0; row < run.whole.n; ++row) norm = hypot(norm, run.whole.b[row]);
  const double initial = true_residual(&run.whole, 0);
  run.options.reference = PCGRR_REFERENCE_INITIAL_RESIDUAL;
  assert_int_equal(solve_from_guess(&run), PCGRR_OK);
  assert_status(run.result, PCGRR_CONVERGED);
  expect_a_rebuild_in_mid_solve();
  assert_at_most(fabs(run.result.reference_norm / (initial * norm) - 1), 1e-10);
  assert_at_most(true_residual(&run.whole, 0), 1e-8 * initial);
}

TEST(a_rebuild_goes_with_a_null_space_a_history_and_a_polynomial) {
  for (int degree = 0; degree <= 3; degree += 3) {
    finish(NULL);
    shape.is_floating = true;
    shape.jump = 2;
    run = open_trial(&shape, false);
    run.options.keep_preconditioner = run.options.constant_null_space = true;
    run.options.guess_history = 2;
    run.options.polynomial_degree = degree;
    iterations_to_converge(&run, kind);
    jump();
    iterations_to_converge(&run, kind);
    assert_true(run.result.preconditioner_rebuilt);
    double sum = 0;
    for (int64_t row = 0; row < run.whole.n; ++row) sum += run.whole.x[row];
    assert_at_most(fabs(sum), 1e-8);
    assert_at_most(iterations_to_converge(&run, kind), 2); /* the history has the solution */
  }
}

TEST(a_guess_with_nan_stays_an_error) {
  iterations_to_converge(&run, kind);
  change_values(&run, &shape);
  run.mine.x[0] = NAN;
  assert_int_equal(solve_from_guess(&run), PCGRR_OK);
  assert_status(run.result, PCGRR_NOT_FINITE);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, start, finish)

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      CASE(a_slow_drift_needs_few_set_ups_and_few_more_iterations),
      CASE(the_default_rebuilds_for_all_new_values),
      CASE(reuse_that_keeps_failing_is_tried_less_often),
      CASE(the_monitor_and_the_columns_see_one_solve),
      CASE(a_request_to_stop_is_never_lost),
      CASE(the_limit_counts_all_iterations_and_leaves_room_for_a_new_one),
      CASE(the_tolerance_refers_to_the_callers_guess),
      CASE(a_rebuild_goes_with_a_null_space_a_history_and_a_polynomial),
      CASE(a_guess_with_nan_stays_an_error)};
  MPI_Init(&argc, &argv);
  kind = PCGRR_PRECONDITIONER_ILU;
  int failures = cmocka_run_group_tests_name("ilu", tests, NULL, NULL);
  kind = PCGRR_PRECONDITIONER_AMG;
  if (HAS_MUELU) failures += cmocka_run_group_tests_name("amg", tests, NULL, NULL);
  MPI_Finalize();
  return failures != 0;
}
