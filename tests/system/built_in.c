/* The preconditioners that pcgrr builds. `built_in FIRST COUNT` runs more seeds. */
#define _GNU_SOURCE  // NOLINT
#include <malloc.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "shim/traffic.h"
#include "support/testing.h"
#include "system/bodies.h"

#define LIST(entries) "<ParameterList>" entries "</ParameterList>"
#define ENTRY(name, type, value) "<Parameter name='" name "' type='" type "' value='" value "'/>"
#define FOR_KINDS(kind)                                                                           \
  for (pcgrr_preconditioner kind = PCGRR_PRECONDITIONER_JACOBI; kind <= PCGRR_PRECONDITIONER_SGS; \
       ++kind)                                                                                    \
    if (HAS_MUELU || kind != AMG)

static const pcgrr_preconditioner AMG = PCGRR_PRECONDITIONER_AMG, ILU = PCGRR_PRECONDITIONER_ILU;
static long first_seed = 0, seed_count = 20;

static int64_t iterations_on(body shape, pcgrr_preconditioner kind) {
  seed_random(1);
  trial run = open_trial(&shape, false);
  const int64_t iterations = iterations_to_converge(&run, kind);
  close_trial(&run);
  return iterations;
}

static bool by_chance(double share) { return uniform() < share; }

static int up_to(int most) { return 1 + (int)(most * uniform()); }

static body random_body(void) {
  body shape = plain_body(1 + up_to(2), 1);
  shape.is_elastic = by_chance(0.4);
  shape.is_floating = by_chance(0.3);
  shape.is_grid = !shape.is_elastic && by_chance(0.5);
  for (int axis = 0; axis < shape.dimensions; ++axis)
    shape.cells[axis] = up_to((shape.dimensions == 2 ? 36 : 10) / (shape.is_elastic ? 2 : 1) + 1);
  if (by_chance(0.4)) shape.widths[up_to(shape.dimensions) - 1] = pow(10, 4 * uniform() - 2);
  if (by_chance(0.3)) shape.origin = pow(10, 7 * uniform());
  if (by_chance(0.7)) shape.unit = pow(10, 50 * uniform() - 25);
  if (by_chance(0.5)) shape.jump = pow(10, 7 * uniform());
  if (by_chance(0.3)) shape.holes = 0.4 * uniform();
  shape.patch = up_to(5);
  shape.pattern = up_to(1000);
  shape.hubs = by_chance(0.2) ? up_to(3) : 0;
  shape.hub_stride = up_to(3);
  shape.hub_weight = pow(10, 5 * uniform() - 4);
  return shape;
}

TEST(each_converges_wherever_jacobi_does) {
  long compared = 0;
  for (long seed = first_seed; seed < first_seed + seed_count; ++seed) {
    seed_random((uint64_t)seed * 7919 + 1);
    uniform();
    const body shape = random_body();
    trial run = open_trial(&shape, true);
    run.options.ilu_level = up_to(3) - 1;
    const bool is_solvable = !solve_from_zero(&run) && run.result.status == PCGRR_CONVERGED;
    compared += is_solvable;
    FOR_KINDS(kind) {
      run.options.preconditioner = kind;
      if (is_solvable && (solve_from_zero(&run) || run.result.status != PCGRR_CONVERGED ||
                          true_residual(&run.whole, 0) > 1.001e-8))
        fail_msg("seed %ld, preconditioner %d: %s", seed, kind, run.result.message);
    }
    close_trial(&run);
  }
  assert_at_most(0.8 * (double)seed_count, compared);
}

TEST(units_do_not_matter) {
  const double units[] = {1e-18, 1e-200, 1e120};
  body shape = plain_body(2, 24);
  shape.jump = 1e4;
  FOR_KINDS(kind) {
    shape.unit = 1;
    const double plain = (double)iterations_on(shape, kind);
    for (int k = 0; k < COUNT(units); ++k) {
      shape.unit = units[k];
      assert_at_most(iterations_on(shape, kind), 1.1 * plain + 2);
    }
  }
}

TEST(the_random_numbers_of_the_program_are_its_own) {
  const body shape = plain_body(2, 20);
  FOR_KINDS(kind) {
    trial runs[2];
    for (unsigned k = 0; k < 2; ++k) {
      seed_random(1);
      runs[k] = open_trial(&shape, false);
      srand(k + 5);
      const int first = rand(), second = rand();
      srand(k + 5);
      assert_int_equal(rand(), first);
      iterations_to_converge(&runs[k], kind);
      assert_int_equal(rand(), second);
    }
    assert_memory_equal(runs[0].whole.x, runs[1].whole.x, (size_t)runs[0].whole.n * sizeof(double));
    close_trial(&runs[0]);
    close_trial(&runs[1]);
  }
}

static double bytes_in_use(void) { return (double)(mallinfo2().uordblks + mallinfo2().hblkhd); }

static double bytes_of_solving(trial *run, pcgrr_preconditioner kind) {
  double bytes = -bytes_in_use();
  iterations_to_converge(run, kind);
  bytes += bytes_in_use();
  MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return bytes;
}

TEST(multigrid_takes_stretched_cells_and_dense_rows_in_its_stride) {
  if (!HAS_MUELU) skip();
  body shape = plain_body(2, 80);
  shape.is_grid = true;
  trial run = open_trial(&shape, false);
  const double bytes = bytes_of_solving(&run, AMG), plain = (double)run.result.iterations;
  close_trial(&run);
  shape.widths[0] = 100;
  assert_at_most(iterations_on(shape, AMG), 2 * plain);
  shape.widths[0] = 1;
  shape.hubs = 2;
  for (int k = 0; k < 4; ++k) {
    shape.hub_stride = k % 2 ? 1 : 11;
    shape.hub_weight = k / 2 ? 1 : 1e-4;
    run = open_trial(&shape, false);
    assert_at_most(bytes_of_solving(&run, AMG), 2 * bytes);
    assert_at_most(run.result.iterations, 2 * plain);
    close_trial(&run);
  }
}

static pcgrr_action expect_no_blame(void *context, int64_t iteration, int columns,
                                    const pcgrr_result *results) {
  (void)columns;
  assert_int_equal(iteration, (*(int64_t *)context)++);
  assert_true(results[0].status <= PCGRR_CONVERGED);
  return PCGRR_CONTINUE;
}

#define LOW_BOUND ENTRY("chebyshev: max eigenvalue", "double", "0.6")

TEST(an_eigenvalue_bound_that_is_too_low_is_raised) {
  const body shape = plain_body(2, 40);
  for (int k = 0; k < 1 + HAS_MUELU; ++k) {
    const pcgrr_preconditioner kind = k ? AMG : PCGRR_PRECONDITIONER_CHEBYSHEV;
    trial run = open_trial(&shape, false);
    run.options.preconditioner_xml = k ? NULL : LIST(ENTRY("chebyshev: degree", "int", "2"));
    const int64_t plain = iterations_to_converge(&run, kind);
    run.options.preconditioner_xml =
        k ? LIST("<ParameterList name='smoother: params'>" LOW_BOUND "</ParameterList>")
          : LIST(LOW_BOUND ENTRY("chebyshev: degree", "int", "2"));
    int64_t calls = 0;
    run.options.monitor = expect_no_blame;
    run.options.monitor_context = &calls;
    assert_at_most(iterations_to_converge(&run, kind), 2 * plain);
    assert_int_equal(calls, run.result.iterations + 1);
    close_trial(&run);
  }
}

/* The parts differ in stiffness, and b misses the range by far less than the tolerance. */
TEST(floating_parts_with_a_rounded_load_converge) {
  body shape = plain_body(2, 40);
  shape.is_floating = true;
  shape.holes = 0.55;
  for (shape.pattern = 0; shape.pattern < 4; ++shape.pattern) {
    shape.jump = pow(100, shape.pattern);
    seed_random(1);
    trial run = open_trial(&shape, false);
    for (int64_t row = 0; row < run.mine.rows; ++row) run.mine.b[row] *= 1 + 1e-9 * uniform();
    FOR_KINDS(kind) { iterations_to_converge(&run, kind); }
    close_trial(&run);
  }
}

TEST(rigid_body_modes_serve_any_geometry) {
  if (!HAS_MUELU) skip();
  body shape = plain_body(3, 4);
  shape.cells[0] = 7;
  shape.is_elastic = shape.is_floating = true;
  assert_at_most(3 * iterations_on(shape, AMG), iterations_on(shape, PCGRR_PRECONDITIONER_JACOBI));
  shape.is_floating = false;
  const int64_t near_the_origin = iterations_on(shape, AMG);
  shape.origin = 1e15;
  assert_at_most(iterations_on(shape, AMG), near_the_origin + 1);
  /* The last rank's nodes lie on an axis, and then all nodes at one point. */
  shape.origin = 0;
  trial run = open_trial(&shape, false);
  for (int64_t k = 2 * run.whole.n / 3; k < run.whole.n; ++k) run.coordinates[k] *= k % 3 == 0;
  iterations_to_converge(&run, AMG);
  memset(run.coordinates, 0, (size_t)run.whole.n * sizeof(double));
  iterations_to_converge(&run, AMG);
  close_trial(&run);
}

TEST(the_real_form_of_a_complex_body_has_its_modes_twice) {
  if (!HAS_MUELU) skip();
  body shape = plain_body(2, 6);
  shape.cells[0] = 90;
  shape.is_elastic = true;
  trial real = open_trial(&shape, false);
  const test_system *parts = &real.whole;
  test_system pairs = empty_system(2 * parts->n, 2 * parts->offsets[parts->n]);
  for (int64_t row = 0, at = 0; row < pairs.n; pairs.offsets[++row] = at) {
    pairs.b[row] = parts->b[row / 2];
    for (int64_t k = parts->offsets[row / 2]; k < parts->offsets[row / 2 + 1]; ++k) {
      pairs.columns[at] = 2 * parts->columns[k] + row % 2;
      pairs.values[at++] = parts->values[k];
    }
  }
  trial run = open_system_trial(pairs, 4, false);
  run.options.dimensions = 2;
  run.options.coordinates = real.options.coordinates;
  assert_at_most(iterations_to_converge(&run, AMG), iterations_to_converge(&real, AMG) + 3);
  close_trial(&run);
  close_trial(&real);
}

TEST(ilu_ignores_zeros_that_one_triangle_stores) {
  const int64_t side = 20;
  test_system grid = grid_system(side, side, false, 1), padded = empty_system(grid.n, 6 * grid.n);
  memcpy(padded.b, grid.b, (size_t)grid.n * sizeof(double));
  for (int64_t row = 0, at = 0; row < grid.n; padded.offsets[++row] = at) {
    for (int64_t k = grid.offsets[row]; k < grid.offsets[row + 1]; ++k) {
      padded.columns[at] = grid.columns[k];
      padded.values[at++] = grid.values[k];
    }
    if (row + side - 1 < grid.n) padded.columns[at++] = row + side - 1;
  }
  trial plain = open_system_trial(grid, 1, false), run = open_system_trial(padded, 1, false);
  assert_int_equal(iterations_to_converge(&run, ILU), iterations_to_converge(&plain, ILU));
  close_trial(&plain);
  close_trial(&run);
}

/* A level of type double in the list goes to Ifpack2's own search for the fill. */
TEST(ilu_has_the_fill_of_ifpack2) {
  body shape = plain_body(3, 7);
  shape.is_grid = true;
  trial run = open_trial(&shape, false);
  run.options.preconditioner = ILU;
  run.options.max_iterations = 2;
  run.options.ilu_level = 3;
  assert_int_equal(solve_from_zero(&run), PCGRR_OK);
  const double ours = true_residual(&run.whole, 0);
  run.options.preconditioner_xml = LIST(ENTRY("fact: iluk level-of-fill", "double", "3"));
  assert_int_equal(solve_from_zero(&run), PCGRR_OK);
  assert_at_most(fabs(true_residual(&run.whole, 0) / ours - 1), 1e-8);
  close_trial(&run);
}

/* Leaves this process so many more bytes, and returns the earlier limit. */
static struct rlimit limit_memory(rlim_t bytes) {
  char sizes[64] = "";
  FILE *file = fopen("/proc/self/statm", "r");
  if (!file) skip();
  assert_non_null(fgets(sizes, sizeof sizes, file));
  fclose(file);
  struct rlimit before;
  getrlimit(RLIMIT_AS, &before);
  const struct rlimit now = {strtoul(sizes, NULL, 10) * (rlim_t)getpagesize() + bytes,
                             before.rlim_max};
  assert_int_equal(setrlimit(RLIMIT_AS, &now), 0);
  return before;
}

TEST(the_memory_of_ilu_follows_its_factors) {
  trial run = open_system_trial(grid_system(4000, 3, false, 1), 1, false);
  /* Every row is tied to the first, which makes a complete factorization dense. */
  test_system star = empty_system(30000, 90000);
  for (int64_t row = 0, at = 0; row < star.n; star.offsets[++row] = at)
    for (int64_t k = 0; k < (row == 0 ? star.n : 2); ++k) {
      star.columns[at] = row == 0 ? k : k * row;
      star.values[at] = star.columns[at] == row ? 1e5 : -1;
      ++at;
    }
  trial dense = open_system_trial(star, 1, false);
  run.options.preconditioner = dense.options.preconditioner = ILU;
  run.options.ilu_level = dense.options.ilu_level = 20;
  const struct rlimit before = limit_memory((rlim_t)100 << 20);
  const pcgrr_error of_sparse = solve_from_zero(&run), of_dense = solve_from_zero(&dense);
  setrlimit(RLIMIT_AS, &before);
  assert_int_equal(of_sparse, PCGRR_OK);
  assert_at_most(true_residual(&run.whole, 0), 1e-8);
  assert_int_equal(of_dense, PCGRR_ERROR_MEMORY); /* on the first rank, and so on all */
  iterations_to_converge(&dense, PCGRR_PRECONDITIONER_JACOBI);
  close_trial(&run);
  close_trial(&dense);
}

TEST(no_rows_converge_and_nan_is_named) {
  const body shape = plain_body(2, 12);
  trial empty = open_system_trial(empty_system(0, 0), 1, false), run = open_trial(&shape, false);
  FOR_KINDS(kind) {
    empty.options.preconditioner = run.options.preconditioner = kind;
    assert_int_equal(solve_from_zero(&empty), PCGRR_OK);
    assert_status(empty.result, PCGRR_CONVERGED);
    for (int k = 0; k < 4; ++k) {
      run.options.keep_preconditioner = k / 2;
      run.whole.values[run.whole.offsets[run.whole.n] - 1 - k / 2] = k % 2 ? INFINITY : NAN;
      assert_int_equal(pcgrr_system_set_values(run.handle, run.mine.csr.values, NULL), PCGRR_OK);
      assert_int_equal(solve_from_zero(&run), PCGRR_OK);
      assert_status(run.result, PCGRR_NOT_FINITE);
      change_values(&run, &shape);
      iterations_to_converge(&run, kind);
    }
  }
  close_trial(&empty);
  close_trial(&run);
}

static void expect_refusal(trial *run, const char *text) {
  assert_int_equal(solve_from_zero(run), PCGRR_ERROR_ARGUMENT);
  assert_mentions(run->result.message, text);
  pcgrr_result first = run->result;
  MPI_Bcast(first.message, sizeof first.message, MPI_CHAR, 0, MPI_COMM_WORLD);
  assert_string_equal(first.message, run->result.message);
}

static void change_option(pcgrr_options *options, int which) {
  switch (which) {
    case 0: options->preconditioner = PCGRR_PRECONDITIONER_SGS; break;
    case 1: options->ilu_level = 2; break;
    case 2: options->preconditioner_xml = LIST(""); break;
    case 3: options->keep_preconditioner = false; break;
    case 4: options->max_iterations = 4; break;
    case 5: options->check_symmetry = true; break;
    case 6: options->constant_null_space = true; break;
    case 7: options->reference = PCGRR_REFERENCE_INITIAL_RESIDUAL; break;
    default: options->method = PCGRR_METHOD_CG;
  }
}

TEST(an_option_on_one_rank_is_refused_on_all) {
  const body shape = plain_body(2, 12);
  trial run = open_trial(&shape, false);
  const pcgrr_preconditioner kind = HAS_MUELU ? AMG : ILU;
  run.options.keep_preconditioner = true;
  for (int k = 0; k < 18 && run.mine.ranks > 1; ++k) {
    iterations_to_converge(&run, kind);
    if (k % 2) change_values(&run, &shape);
    const pcgrr_options good = run.options;
    if (run.mine.rank == 1) change_option(&run.options, k / 2);
    expect_refusal(&run, "disagree");
    run.options = good;
  }
  const int ranks = run.mine.ranks;
  close_trial(&run);
  if (ranks == 1) skip();
}

TEST(a_set_up_that_fails_on_one_rank_fails_on_all) {
  if (!HAS_MUELU) skip();
  body shape = plain_body(2, 12);
  shape.is_elastic = true;
  trial run = open_trial(&shape, false);
  run.options.preconditioner = AMG;
  run.options.preconditioner_xml = LIST(ENTRY("xml parameter file", "string", "no such file.xml"));
  expect_refusal(&run, "no such file.xml");
  run.options.preconditioner_xml = LIST(ENTRY("no such key", "int", "1"));
  expect_refusal(&run, "no such key");
  run.options.preconditioner_xml = NULL;
  run.coordinates[run.whole.n - 1] = NAN;
  expect_refusal(&run, "is not finite");
  run.coordinates[run.whole.n - 1] = 12;
  iterations_to_converge(&run, AMG);
  close_trial(&run);
}

TEST(a_solve_with_nothing_to_build_has_no_agreement_but_the_cores) {
  const body shape = plain_body(2, 12);
  trial run = open_trial(&shape, false);
  iterations_to_converge(&run, ILU);
  seen = (traffic){0};
  assert_int_equal(
      pcgrr_system_solve(run.handle, 1, run.mine.b, run.mine.x, &run.options, &run.result),
      PCGRR_OK);
  assert_int_equal(seen.blocking, 0);
  assert_false(run.result.preconditioner_rebuilt);
  close_trial(&run);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_converges_wherever_jacobi_does),
      cmocka_unit_test(units_do_not_matter),
      cmocka_unit_test(the_random_numbers_of_the_program_are_its_own),
      cmocka_unit_test(multigrid_takes_stretched_cells_and_dense_rows_in_its_stride),
      cmocka_unit_test(an_eigenvalue_bound_that_is_too_low_is_raised),
      cmocka_unit_test(floating_parts_with_a_rounded_load_converge),
      cmocka_unit_test(rigid_body_modes_serve_any_geometry),
      cmocka_unit_test(the_real_form_of_a_complex_body_has_its_modes_twice),
      cmocka_unit_test(ilu_ignores_zeros_that_one_triangle_stores),
      cmocka_unit_test(ilu_has_the_fill_of_ifpack2),
      cmocka_unit_test(the_memory_of_ilu_follows_its_factors),
      cmocka_unit_test(no_rows_converge_and_nan_is_named),
      cmocka_unit_test(an_option_on_one_rank_is_refused_on_all),
      cmocka_unit_test(a_set_up_that_fails_on_one_rank_fails_on_all),
      cmocka_unit_test(a_solve_with_nothing_to_build_has_no_agreement_but_the_cores)};
  MPI_Init(&argc, &argv);
  if (argc == 3) {
    first_seed = strtol(argv[1], NULL, 10);
    seed_count = strtol(argv[2], NULL, 10);
    cmocka_set_test_filter("each_converges*");
  }
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  MPI_Finalize();
  return failures != 0;
}
