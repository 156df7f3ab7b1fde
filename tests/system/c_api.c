/* The C face on Tpetra: its traffic, its handles, and faults on one rank. */
#define _GNU_SOURCE  // NOLINT
#include <errno.h>
#include <malloc.h>

#include "pcgrr/tpetra.h"
#include "shim/traffic.h"
#include "support/ranks.h"
#include "support/testing.h"

static test_system whole;
static share mine;
static pcgrr_system *handle;
static pcgrr_options options;
static pcgrr_tuning tuning;
static pcgrr_result result;
static char message[PCGRR_MESSAGE_SIZE];

static struct { long calls, calls_in_flight, failing_call, failing_allocation; } probe;

static bool is_last_rank(void) { return mine.rank == mine.ranks - 1; }

/* Only the shim's vectors ask for whole pages during a solve. */
int posix_memalign(void **memory, size_t alignment, size_t size) {  // NOLINT
  if (alignment == 4096 && probe.failing_allocation > 0 && --probe.failing_allocation == 0)
    return ENOMEM;
  *memory = memalign(alignment, size);
  return *memory ? 0 : ENOMEM;
}

static void open_system(test_system system, MPI_Comm comm) {
  whole = system;
  mine = take_share(&whole, comm);
  options = pcgrr_default_options();
  options.tuning = tuning;
  memset(&probe, 0, sizeof probe);
  assert_int_equal(pcgrr_system_create(comm, &handle, message), PCGRR_OK);
  assert_int_equal(pcgrr_system_set_matrix(handle, &mine.csr, message), PCGRR_OK);
}

static int start(void **state) {
  (void)state;
  seed_random(1);
  open_system(grid_system(20, 19, false, 1), MPI_COMM_WORLD);
  return 0;
}

static int close_system(void **state) {
  (void)state;
  pcgrr_system_destroy(handle);
  free_share(&mine);
  free_system(&whole);
  return seen.open != 0;
}

static pcgrr_error solve_from_zero(void) {
  memset(mine.x, 0, (size_t)mine.rows * sizeof(double));
  return pcgrr_system_solve(handle, 1, mine.b, mine.x, &options, &result);
}

static void converges(void) {
  assert_int_equal(solve_from_zero(), PCGRR_OK);
  assert_status(result, PCGRR_CONVERGED);
  gather_solution(&mine, &whole);
  assert_at_most(true_residual(&whole, 0), options.tolerance);
}

static int count_call(void) {
  probe.calls_in_flight += seen.open;
  return ++probe.calls == probe.failing_call ? 42 : 0;
}

static int multiply(void *context, const double *x, double *y) {
  (void)context;
  const long blocking = seen.blocking;
  gather_vector(&mine, whole.n, x, whole.x + whole.n);
  seen.blocking = blocking; /* that was the callback's own */
  multiply_rows(&whole, mine.first, mine.first + mine.rows, whole.x + whole.n, y);
  return count_call();
}

static int quarter(void *context, const double *x, double *y) {
  (void)context;
  for (int64_t i = 0; i < mine.rows; ++i) y[i] = x[i] / 4;
  return count_call();
}

static void use_callbacks(void) {
  assert_int_equal(pcgrr_system_set_operator(handle, mine.rows, multiply, NULL, message), PCGRR_OK);
  assert_int_equal(pcgrr_system_set_preconditioner(handle, quarter, NULL, message), PCGRR_OK);
}

static traffic traffic_of(int64_t iterations) {
  options.max_iterations = iterations;
  seen = (traffic){0};
  probe.calls_in_flight = 0;
  assert_int_equal(solve_from_zero(), PCGRR_OK);
  assert_int_equal(result.iterations, iterations);
  return seen;
}

TEST(each_further_iteration_has_one_overlapped_reduction) {
  options.tolerance = 1e-14;
  for (int k = 0; k < 4; ++k) {
    if (k == 2) use_callbacks();
    options.criterion = (pcgrr_criterion)(k % 2);
    traffic_of(1); /* builds the preconditioner */
    const traffic few = traffic_of(10);
    const long calls_of_few = probe.calls_in_flight, early_replacements = result.replacements;
    const traffic many = traffic_of(60);
    assert_true(result.replacements > 0); /* which must add none */
    assert_int_equal(many.started - few.started, 50);
    assert_int_equal(many.blocking, few.blocking);
    /* The default has nothing to put behind the reduction that follows a replacement. */
    const long hidden = 50 - (k % 2 ? 0 : result.replacements - early_replacements);
    assert_true(hidden >= 47);
    if (k >= 2) assert_int_equal(probe.calls_in_flight - calls_of_few, 2 * hidden);
    if (k < 2 && mine.ranks > 1 && tuning == PCGRR_TUNING_FULL)
      assert_true(many.sends_while_open - few.sends_while_open >= hidden);
  }
}

TEST(new_values_are_seen_at_every_tuning) {
  for (int k = 0; k < 12; ++k) {
    options.tuning = (pcgrr_tuning)(k / 3);
    options.preconditioner = (pcgrr_preconditioner)(PCGRR_PRECONDITIONER_NONE + k % 3);
    converges();
    for (int64_t i = 0; i < whole.n; ++i) *entry_at(&whole, i, i) += uniform();
    assert_int_equal(pcgrr_system_set_values(handle, mine.csr.values, message), PCGRR_OK);
    converges();
  }
}

TEST(every_tuning_takes_the_same_steps) {
  options.max_iterations = 12;
  for (int k = 0; k < 12; ++k) {
    options.preconditioner = (pcgrr_preconditioner)(PCGRR_PRECONDITIONER_NONE + k / 4);
    options.tuning = (pcgrr_tuning)(k % 4);
    assert_int_equal(solve_from_zero(), PCGRR_OK);
    double *first = mine.x + mine.rows;
    if (k % 4 == 0) memcpy(first, mine.x, (size_t)mine.rows * sizeof(double));
    for (int64_t i = 0; i < mine.rows; ++i) assert_at_most(fabs(mine.x[i] - first[i]), 1e-10);
  }
}

TEST(the_preconditioner_follows_its_options) {
  options.preconditioner = PCGRR_PRECONDITIONER_ILU;
  converges();
  const int64_t without_fill = result.iterations;
  options.ilu_level = 3;
  converges();
  assert_true(result.iterations < without_fill);
  for (int64_t i = 0; i < whole.n; ++i) *entry_at(&whole, i, i) += 100 * uniform();
  assert_int_equal(pcgrr_system_set_values(handle, mine.csr.values, message), PCGRR_OK);
  options.keep_preconditioner = true;
  converges();
  const int64_t with_the_old_one = result.iterations;
  options.keep_preconditioner = false;
  converges();
  assert_true(2 * result.iterations < with_the_old_one);
}

TEST(every_preconditioner_beats_jacobi_and_can_be_kept) {
  converges();
  const int64_t with_jacobi = result.iterations;
  for (pcgrr_preconditioner kind = PCGRR_PRECONDITIONER_AMG; kind <= PCGRR_PRECONDITIONER_SGS;
       ++kind) {
    options.preconditioner = kind;
    options.keep_preconditioner = false;
    if (kind == PCGRR_PRECONDITIONER_AMG && !HAS_MUELU) {
      assert_int_equal(solve_from_zero(), PCGRR_ERROR_ARGUMENT);
      assert_mentions(result.message, "needs MueLu");
      continue;
    }
    converges();
    const int64_t fresh = result.iterations;
    assert_true(result.setup_seconds > 0 && result.classical_iterations == 0);
    assert_at_most(fresh, 0.7 * (double)with_jacobi);
    /* CG does not see the scale. Multigrid alone costs enough to be kept. */
    scale_values(whole.values, whole.offsets[whole.n], 16);
    assert_int_equal(pcgrr_system_set_values(handle, mine.csr.values, message), PCGRR_OK);
    options.keep_preconditioner = true;
    converges();
    assert_int_equal(result.iterations, fresh);
    assert_int_equal(result.preconditioner_rebuilt, kind != PCGRR_PRECONDITIONER_AMG);
    assert_int_equal(result.setup_seconds > 0, result.preconditioner_rebuilt);
    options.keep_preconditioner = false;
    converges();
    assert_int_equal(result.preconditioner_rebuilt, kind == PCGRR_PRECONDITIONER_AMG);
  }
}

TEST(a_list_overrides_the_defaults_of_a_preconditioner) {
  options.preconditioner = PCGRR_PRECONDITIONER_CHEBYSHEV;
  converges();
  const int64_t by_default = result.iterations;
  options.preconditioner_xml =
      "<ParameterList><Parameter name='chebyshev: degree' type='int' value='9'/></ParameterList>";
  converges();
  assert_true(result.iterations < by_default);
  options.preconditioner = PCGRR_PRECONDITIONER_SGS;
  assert_int_equal(solve_from_zero(), PCGRR_ERROR_ARGUMENT);
  assert_mentions(result.message, "chebyshev: degree");
}

static void expect_the_same_everywhere(pcgrr_error error, pcgrr_error expected, const char *text) {
  assert_int_equal(error, expected);
  assert_status(result, PCGRR_FAILED);
  assert_mentions(result.message, text);
  assert_int_equal(seen.open, 0);
  memcpy(message, result.message, sizeof message);
  MPI_Bcast(message, sizeof message, MPI_CHAR, 0, mine.comm);
  assert_string_equal(message, result.message);
  gather_solution(&mine, &whole);
  assert_true(guess_is_finite(&whole));
}

TEST(a_callback_that_fails_on_one_rank_fails_on_all) {
  use_callbacks();
  for (int variant = 0; variant < VARIANTS; ++variant) {
    options = variant_options(variant);
    options.tuning = tuning;
    options.max_iterations = 4;
    probe.calls = probe.failing_call = 0;
    assert_int_equal(solve_from_zero(), PCGRR_OK);
    for (long k = probe.calls; k > 0; --k) {
      probe.calls = 0;
      probe.failing_call = is_last_rank() ? k : 0;
      expect_the_same_everywhere(solve_from_zero(), PCGRR_ERROR_OPERATOR, "returned 42");
    }
  }
  options = pcgrr_default_options();
  probe.calls = 0;
  probe.failing_call = is_last_rank() ? 100 : 0;
  expect_the_same_everywhere(solve_from_zero(), PCGRR_ERROR_OPERATOR, "returned 42");
  assert_at_most(true_residual(&whole, 0), 1e-2); /* the progress is kept */
  converges();
}

TEST(an_allocation_that_fails_on_one_rank_fails_on_all) {
  for (int k = 1; k <= 11; ++k) {
    pcgrr_system_destroy(handle);
    assert_int_equal(pcgrr_system_create(mine.comm, &handle, message), PCGRR_OK);
    assert_int_equal(pcgrr_system_set_matrix(handle, &mine.csr, message), PCGRR_OK);
    probe.failing_allocation = is_last_rank() ? k : 0;
    expect_the_same_everywhere(solve_from_zero(), PCGRR_ERROR_MEMORY, "out of memory");
  }
  converges();
}

typedef struct call {
  pcgrr_csr csr;
  const pcgrr_csr *matrix;
  const double *b;
  double *x;
  pcgrr_options options;
} call;

static const char *spoil(call *c, int how, int64_t *scratch) {
  const size_t offsets = ((size_t)mine.rows + 1) * sizeof *scratch,
               columns = (size_t)mine.csr.row_offsets[mine.rows] * sizeof *scratch;
  switch (how) {
    case 0: return c->matrix = NULL, "matrix is NULL";
    case 1: return c->b = NULL, "b is NULL";
    case 2: return c->x = NULL, "x is NULL";
    case 3: return c->b = c->x + 1, "x aliases b";
    case 4: return c->csr.values = NULL, "values is NULL";
    case 5: return c->csr.rows = -1, "rows is -1";
    case 6:
      return c->csr.row_offsets = memcpy(scratch, mine.csr.row_offsets, offsets), scratch[2] = 1,
             "row_offsets[2]";
    case 7:
      return c->csr.columns = memcpy(scratch, mine.csr.columns, columns), scratch[3] = whole.n,
             "columns[3]";
    case 8: return c->options.tolerance = -1, "tolerance";
    case 9: return c->options.tolerance = NAN, "tolerance";
    case 10: return c->options.max_iterations = 5, "disagree";
    default: return c->options.preconditioner = PCGRR_PRECONDITIONER_ILU, "disagree";
  }
}

TEST(a_bad_argument_on_one_rank_is_named_on_all) {
  int64_t *scratch = calloc(5 * (size_t)whole.n, sizeof *scratch);
  for (int how = 0; how < (mine.ranks > 1 ? 12 : 10); ++how) {
    for (int64_t i = 0; i < mine.rows; ++i) mine.x[i] = 7;
    call good = {mine.csr, &good.csr, mine.b, mine.x, options}, bad = good;
    bad.matrix = &bad.csr;
    const char *name = spoil(&bad, how, scratch);
    const call *c = is_last_rank() ? &bad : &good;
    expect_the_same_everywhere(
        pcgrr_solve_tpetra(mine.comm, c->matrix, c->b, c->x, &c->options, &result),
        PCGRR_ERROR_ARGUMENT, name);
    for (int64_t i = 0; i < mine.rows; ++i) assert_true(mine.x[i] == 7);
  }
  free(scratch);
  if (mine.ranks > 1)
    expect_the_same_everywhere(
        pcgrr_system_solve(handle, 1 + is_last_rank(), mine.b, mine.x, NULL, &result),
        PCGRR_ERROR_ARGUMENT, "columns of b");
  assert_int_equal(pcgrr_system_set_matrix(handle, is_last_rank() ? NULL : &mine.csr, message),
                   PCGRR_ERROR_ARGUMENT);
  converges(); /* with the matrix that it had */
}

static pcgrr_action stop_on_last_rank(void *context, int64_t iteration, int columns,
                                      const pcgrr_result *results) {
  (void)context, (void)columns, (void)results;
  return is_last_rank() && iteration == 5 ? PCGRR_STOP : PCGRR_CONTINUE;
}

TEST(one_rank_can_stop_all) {
  options.monitor = stop_on_last_rank;
  assert_int_equal(solve_from_zero(), PCGRR_OK);
  assert_status(result, PCGRR_STOPPED);
  assert_int_equal(result.iterations, mine.ranks == 1 ? 5 : 6);
}

TEST(split_communicators_solve_at_once) {
  const int colour = mine.rank % 2;
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, colour, 0, &half);
  pcgrr_system *other = handle; /* stays alive beside the new one */
  handle = NULL;
  close_system(NULL);
  open_system(grid_system(9 + 6 * colour, 8, false, 1), half);
  converges();
  MPI_Comm_free(&half);
  pcgrr_system_destroy(other);
}

TEST(ten_thousand_solves_hold_their_memory_flat) {
  close_system(NULL);
  open_system(diagonal_system(4, (double[]){1, 2, 3, 4}), MPI_COMM_WORLD);
  size_t settled = 0;
  const int solves = mine.ranks <= 2 ? 10000 : 1200; /* more ranks than cores are slow */
  for (int k = 0; k < solves; ++k) {
    if (k == 1000) settled = mallinfo2().uordblks;
    if (k % 10 == 0)
      assert_int_equal(pcgrr_system_set_values(handle, mine.csr.values, message), PCGRR_OK);
    converges();
  }
  assert_at_most(mallinfo2().uordblks, settled + 65536);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, start, close_system)

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {CASE(each_further_iteration_has_one_overlapped_reduction),
                                     CASE(new_values_are_seen_at_every_tuning),
                                     CASE(every_tuning_takes_the_same_steps),
                                     CASE(the_preconditioner_follows_its_options),
                                     CASE(every_preconditioner_beats_jacobi_and_can_be_kept),
                                     CASE(a_list_overrides_the_defaults_of_a_preconditioner),
                                     CASE(a_callback_that_fails_on_one_rank_fails_on_all),
                                     CASE(an_allocation_that_fails_on_one_rank_fails_on_all),
                                     CASE(a_bad_argument_on_one_rank_is_named_on_all),
                                     CASE(one_rank_can_stop_all),
                                     CASE(split_communicators_solve_at_once),
                                     CASE(ten_thousand_solves_hold_their_memory_flat)};
  const bool refused_before =
      pcgrr_solve_tpetra(MPI_COMM_WORLD, NULL, NULL, NULL, NULL, &result) == PCGRR_ERROR_RUNTIME &&
      strstr(result.message, "MPI_Init");
  if (argc > 1) tuning = PCGRR_TUNING_DEVICE;
  MPI_Init(&argc, &argv);
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  start(NULL);
  converges();
  MPI_Finalize();
  const bool refused_after = solve_from_zero() == PCGRR_ERROR_RUNTIME;
  close_system(NULL); /* destroys a handle after MPI has ended */
  return failures != 0 || !refused_before || !refused_after;
}
