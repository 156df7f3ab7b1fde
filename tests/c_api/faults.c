/* A failure at every allocation and every vtable call in turn. The sanitizer finds any leak. */
#include "c_api/bench.h"
#include "support/allocations.h"
#include "support/testing.h"

static long calls, failing_call;
static int open_sums;
static bool poisons; /* a failing operator gives NaN, and no error */

static bool fails(void) { return calls++ == failing_call; }

#define FALLIBLE(slot, parameters, ...)                                               \
  static int slot parameters {                                                        \
    return fails() ? PCGRR_ERROR_BACKEND : pcgrr_serial_backend()->slot(__VA_ARGS__); \
  }

FALLIBLE(shape, (void *c, const void *v, int64_t *rows, int *columns), c, v, rows, columns)
FALLIBLE(create, (void *c, const void *like, void **v), c, like, v)
FALLIBLE(combine, (void *c, int j, double a, const void *x, double b, void *y), c, j, a, x, b, y)
FALLIBLE(dot, (void *c, int j, const void *x, const void *y, double *sum), c, j, x, y, sum)
FALLIBLE(entries, (void *c, const void *v, int j, double **found), c, v, j, found)

static pcgrr_backend device;

static int launch_fused(void *context, const pcgrr_fused_pass *pass, double *sums, int count) {
  return fails() ? PCGRR_ERROR_BACKEND : device.launch_fused(context, pass, sums, count);
}

static int launch_steps(void *context, const pcgrr_step_pass *pass, double *sums, int count) {
  return fails() ? PCGRR_ERROR_BACKEND : device.launch_steps(context, pass, sums, count);
}

static int destroy(void *context, void *vector) {
  pcgrr_serial_backend()->destroy(context, vector);
  return fails();
}

static int sum_start(void *context, double *values, int count) {  // NOLINT: the slot's type
  (void)context, (void)values, (void)count;
  if (fails()) return PCGRR_ERROR_BACKEND;
  assert_int_equal(open_sums++, 0);
  return 0;
}

static int sum_finish(void *context) {
  (void)context;
  assert_int_equal(open_sums--, 1);
  return fails() ? PCGRR_ERROR_BACKEND : 0;
}

static int run(void *context, int chunks, pcgrr_kernel kernel, void *argument) {
  (void)context;
  if (fails()) return PCGRR_ERROR_BACKEND;
  for (int chunk = 0; chunk < chunks; ++chunk) kernel(argument, chunk);
  return 0;
}

static int apply(void *context, const void *x, void *y) {
  const pcgrr_operator *inner = context;
  inner->apply(inner->context, x, y);
  if (!fails()) return 0;
  ((pcgrr_array *)y)->values[1] = NAN;
  return !poisons;
}

static void make_operators_fallible(bench *b, pcgrr_operator inner[2]) {
  inner[0] = b->matrix;
  inner[1] = b->jacobi;
  b->matrix = (pcgrr_operator){.size = sizeof b->matrix, .context = &inner[0], .apply = apply};
  b->jacobi = (pcgrr_operator){.size = sizeof b->jacobi, .context = &inner[1], .apply = apply};
}

static void expect_recovery(bench *b) {
  assert_int_equal(open_sums, 0);
  assert_true(guess_is_finite(&b->system));
  failing_call = -1;
  watch_allocations(-1);
  assert_int_equal(solve_on(b), PCGRR_OK);
  assert_status(b->result, PCGRR_CONVERGED);
  assert_at_most(true_residual(&b->system, 0), b->options.tolerance);
  drop_solver(b);
}

/* The second solve has another shape, so that work space is destroyed on the way. */
static pcgrr_error solve_twice(bench *b) {
  b->system.sides = 1;
  const pcgrr_error error = solve_from_zero(b);
  b->system.sides = 2;
  return error ? error : solve_from_zero(b);
}

static void fail_each_call(bench *b) {
  for (long k = 0;; ++k) {
    calls = 0;
    failing_call = k;
    const pcgrr_error error = solve_twice(b);
    if (calls <= k) break;
    assert_int_not_equal(error, PCGRR_OK);
    assert_status(b->result, PCGRR_FAILED);
    assert_mentions(b->result.message, "failed");
    expect_recovery(b);
  }
  failing_call = -1;
  assert_true(calls > 50);
}

enum { HOST, REQUIRED, DEVICE, TIERS };

static void fail_each_call_of(bench *b, int tier, bool may_be_diagonal) {
  pcgrr_operator inner[2];
  make_operators_fallible(b, inner);
  b->backend = (pcgrr_backend){.size = sizeof b->backend,
                               .shape = shape,
                               .create = create,
                               .destroy = destroy,
                               .combine = combine,
                               .dot = dot,
                               .sum_start = sum_start,
                               .sum_finish = sum_finish,
                               .entries = tier == HOST ? entries : NULL,
                               .run = run,
                               .threads = 2};
  b->jacobi.may_be_diagonal = may_be_diagonal;
  if (tier == DEVICE) {
    add_device_tier(&device, &b->system.n);
    add_device_tier(&b->backend, &b->system.n);
    b->backend.device_entries = entries;
    b->backend.launch_fused = launch_fused;
    b->backend.launch_steps = launch_steps;
  }
  fail_each_call(b);
}

TEST(every_vtable_call_may_fail) {
  for (int k = 0; k < 2 * TIERS * VARIANTS + 1; ++k) {
    const bool threaded = k == 2 * TIERS * VARIANTS;
    bench b = set_up(grid_system(threaded ? 2100 : 5, 1, false, 1), true);
    if (threaded) b.options.tolerance = 0.9;
    for (int64_t i = 0; threaded && i < 2 * b.system.n; ++i) b.system.b[i] = i % 2 ? 1 : -0.8;
    if (!threaded) b.options = variant_options(k / TIERS / 2);
    fail_each_call_of(&b, k % TIERS, k / TIERS % 2);
    tear_down(&b);
  }
}

TEST(every_vtable_call_of_a_fallback_may_fail) {
  for (int tier = 0; tier < TIERS; ++tier) {
    seed_random(1);
    test_system system = grid_system(5, 1, false, 1);
    *entry_at(&system, 0, 0) = 1e30;
    bench b = set_up(system, false);
    assert_int_equal(solve_on(&b), PCGRR_OK);
    assert_true(b.result.classical_iterations > 0);
    drop_solver(&b);
    fail_each_call_of(&b, tier, false);
    tear_down(&b);
  }
}

TEST(every_vtable_call_of_the_wrappers_may_fail) {
  for (int tier = 0; tier < TIERS; tier += DEVICE - HOST) {
    seed_random(1);
    test_system system = grid_system(15, 1, true, 1);
    *entry_at(&system, 0, 0) *= 1 + 1e-7; /* so that the constants are only nearly null */
    for (int64_t i = 0; i < 2 * system.n; ++i) system.b[i] = (double)(i % system.n - 7);
    bench b = set_up(system, true);
    b.options.tolerance = 1e-4;
    b.options.constant_null_space = b.options.accept_floor = true;
    b.options.polynomial_degree = 3;
    b.options.guess_history = 2;
    b.options.error_tolerance = 1e-12;
    fail_each_call_of(&b, tier, true);
    tear_down(&b);
  }
}

TEST(a_nan_in_mid_solve_ends_it_at_once_and_keeps_the_progress) {
  poisons = true;
  for (int variant = 0; variant < VARIANTS; ++variant) {
    bench b = set_up(grid_system(14, 13, false, 1), true);
    b.options = variant_options(variant);
    pcgrr_operator inner[2];
    make_operators_fallible(&b, inner);
    for (long k = 0; k < 70; ++k) {
      calls = 0;
      failing_call = k;
      assert_int_equal(solve_from_zero(&b), PCGRR_OK);
      /* Some products are never used, such as w at the start of classical CG. */
      if (b.result.status == PCGRR_CONVERGED && true_residual(&b.system, 0) <= 1e-8) continue;
      assert_status(b.result, PCGRR_NOT_FINITE);
      assert_at_most(calls - k, 12);
      assert_at_most(true_residual(&b.system, 0), k > 60 ? 0.01 : 1);
      expect_recovery(&b);
    }
    tear_down(&b);
  }
  poisons = false;
}

TEST(every_allocation_may_fail) {
  bench b = set_up(grid_system(9, 8, false, 1), true);
  const pcgrr_csr csr = all_rows(&b.system);
  b.options.estimate_condition = b.options.check_symmetry = true;
  for (int reused = 0; reused < 2; ++reused) {
    long k = 0;
    for (;; ++k) {
      clear_guess(&b.system);
      watch_allocations(k);
      const pcgrr_error error =
          reused ? solve_on(&b)
                 : pcgrr_solve_serial(&csr, b.system.b, b.system.x, &b.options, &b.result);
      if (allocations_seen() <= k) break;
      assert_int_equal(error, PCGRR_ERROR_MEMORY);
      assert_mentions(b.result.message, "memory");
      assert_true(b.system.x[0] == 0);
      expect_recovery(&b);
    }
    assert_true(k > 10);
  }
  watch_allocations(-1);
  tear_down(&b);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_vtable_call_may_fail),
      cmocka_unit_test(every_vtable_call_of_a_fallback_may_fail),
      cmocka_unit_test(every_vtable_call_of_the_wrappers_may_fail),
      cmocka_unit_test(a_nan_in_mid_solve_ends_it_at_once_and_keeps_the_progress),
      cmocka_unit_test(every_allocation_may_fail)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
