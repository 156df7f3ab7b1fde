/* Copies that outlive their solver and are shared, and the serial backend's use of them. */
#include <pthread.h>

#include "pcgrr/serial.h"
#include "sparse/matrices.h"
#include "sparse/shortcuts/handle.h"

static pcgrr_shortcut *begin_solve(pcgrr_cache *cache, const pcgrr_rows *rows, int64_t uses) {
  pcgrr_shortcut *product = pcgrr_shortcut_create(NULL);
  pcgrr_shortcut_begin_product(product, cache, &(pcgrr_matrix){*rows, NULL});
  agree_alone(product);
  foresee(product, NULL, 1, uses);
  return product;
}

static bool multiplies(pcgrr_shortcut *product, const pcgrr_rows *rows, const double *x) {
  double *y = calloc(2 * (size_t)rows->count, sizeof *y), *expected = y + rows->count;
  bool holds = methods_of(product)->apply(
                   product, &(pcgrr_operands){.count = 1, .x = &x, .y = &y}) == PCGRR_OK;
  plain_product(rows, x, expected);
  for (int64_t i = 0; i < rows->count; ++i) holds &= fabs(y[i] - expected[i]) <= 1e-12;
  free(y);
  return holds;
}

/* Positive definite, in blocks of three, and with no ghosts. */
static local elastic_matrix(int64_t n) {
  local a = nodal_matrix(n, 3, 0, 0);
  int64_t kept = 0;
  for (int64_t row = 0, k = 0; row < n; a.whole.offsets[++row] = kept) {
    for (const int64_t end = a.whole.offsets[row + 1]; k < end; ++k) {
      ((int32_t *)a.rows.columns)[kept] = (int32_t)(a.whole.columns[kept] = a.whole.columns[k]);
      a.whole.values[kept] = a.whole.columns[k] == row ? 0.7 : a.whole.values[k];
      kept += a.whole.columns[k] < n;
    }
  }
  a.whole.n = n;
  return a;
}

TEST(new_solvers_with_short_solves_get_a_copy_only_if_the_values_stay) {
  local a = elastic_matrix(600);
  pcgrr_cache *cache = pcgrr_cache_create();
  for (int solve = 0; solve < 12; ++solve) {
    if (solve < 8) scale_values(a.whole.values, pcgrr_entry_count(&a.rows), 1.1);
    pcgrr_shortcut *product = begin_solve(cache, &a.rows, 10);
    assert_int_equal(path_of(product), solve < 9 ? PCGRR_PATH_IN_PLACE : PCGRR_PATH_PACKED);
    assert_int_equal(*pcgrr_shortcut_reason(product) != 0, solve < 9);
    assert_true(multiplies(product, &a.rows, a.whole.b));
    methods_of(product)->count(product, 13);
    pcgrr_shortcut_destroy(product);
  }
  pcgrr_cache_release(cache);
  free_local(&a);
}

TEST(a_copy_is_refilled_only_if_nobody_else_holds_it) {
  local a = elastic_matrix(600), other = elastic_matrix(600);
  scale_values(other.whole.values, pcgrr_entry_count(&other.rows), 2);
  pcgrr_cache *cache = pcgrr_cache_create();
  pcgrr_shortcut *first = begin_solve(cache, &a.rows, MANY_STEPS),
                 *second = begin_solve(cache, &a.rows, 0);
  assert_non_null(first->copy);
  assert_ptr_equal(first->copy, second->copy);
  pcgrr_shortcut_destroy(first);
  pcgrr_shortcut *third = begin_solve(cache, &other.rows, MANY_STEPS);
  const double *memory = third->copy->matrix.mirrored.blocks.memory;
  assert_ptr_not_equal(third->copy, second->copy);
  assert_true(multiplies(third, &other.rows, a.whole.b));
  pcgrr_shortcut_destroy(third);
  pcgrr_shortcut *fourth = begin_solve(cache, &a.rows, MANY_STEPS);
  assert_ptr_equal(fourth->copy->matrix.mirrored.blocks.memory, memory);
  pcgrr_cache_release(cache);
  assert_true(multiplies(second, &a.rows, a.whole.b) && multiplies(fourth, &a.rows, a.whole.b));
  pcgrr_shortcut_destroy(second);
  pcgrr_shortcut_destroy(fourth);
  free_local(&a);
  free_local(&other);
}

typedef struct worker {
  pcgrr_cache *cache;
  const local *matrices;
  int number, faults;
} worker;

static void *solve_often(void *argument) {
  worker *own = argument;
  for (int solve = 0; solve < 300; ++solve) {
    const local *a = &own->matrices[solve / (own->number + 1) % 2];
    pcgrr_shortcut *product = begin_solve(own->cache, &a->rows, MANY_STEPS);
    own->faults +=
        path_of(product) != PCGRR_PATH_PACKED || !multiplies(product, &a->rows, a->whole.b);
    pcgrr_shortcut_destroy(product);
  }
  return NULL;
}

TEST(threads_share_a_cache_even_with_different_values) {
  local matrices[] = {elastic_matrix(600), elastic_matrix(600)};
  matrices[1].whole.values[0] += 1;
  pcgrr_cache *cache = pcgrr_cache_create();
  worker workers[3];
  pthread_t threads[COUNT(workers)];
  for (int k = 0; k < COUNT(workers); ++k) {
    workers[k] = (worker){cache, matrices, k, 0};
    assert_int_equal(pthread_create(&threads[k], NULL, solve_often, &workers[k]), 0);
  }
  for (int k = 0; k < COUNT(workers); ++k) {
    assert_int_equal(pthread_join(threads[k], NULL), 0);
    assert_int_equal(workers[k].faults, 0);
  }
  pcgrr_cache_release(cache);
  free_local(&matrices[0]);
  free_local(&matrices[1]);
}

typedef struct borrowed {
  local a;
  int32_t *offsets;
  pcgrr_serial_matrix *matrix;
} borrowed;

static borrowed borrow(int64_t n) {
  borrowed made = {elastic_matrix(n), calloc((size_t)n + 1, sizeof(int32_t)), NULL};
  for (int64_t row = 0; row <= n; ++row) made.offsets[row] = (int32_t)made.a.rows.offsets[row];
  const pcgrr_csr32 csr = {.rows = n,
                           .row_offsets = made.offsets,
                           .columns = made.a.rows.columns,
                           .values = made.a.rows.values};
  assert_int_equal(pcgrr_serial_matrix_borrow32(&csr, &made.matrix, NULL), PCGRR_OK);
  return made;
}

static void give_back(borrowed *of) {
  pcgrr_serial_matrix_destroy(of->matrix);
  free(of->offsets);
  free_local(&of->a);
}

static pcgrr_path solve_with(const pcgrr_backend *backend, const pcgrr_operator *op,
                             test_system *system, double tolerance) {
  pcgrr_options options = pcgrr_default_options();
  options.tolerance = tolerance;
  pcgrr_result result = {0};
  pcgrr_solver *solver = NULL;
  clear_guess(system);
  assert_int_equal(pcgrr_solver_create(backend, &solver, NULL), PCGRR_OK);
  assert_int_equal(
      pcgrr_solver_solve(solver, op, NULL, &(pcgrr_array){system->b, system->n, system->n, 1},
                         &(pcgrr_array){system->x, system->n, system->n, 1}, &options, &result),
      PCGRR_OK);
  pcgrr_solver_destroy(solver);
  assert_at_most(true_residual(system, 0), tolerance);
  return result.matrix_path;
}

TEST(short_solves_pack_a_borrowed_matrix_also_in_blocks_with_threads) {
  borrowed held = borrow(9000);
  pcgrr_backend backend = *pcgrr_serial_backend();
  backend.run = THREADS.run;
  backend.threads = 2;
  const pcgrr_operator *op = pcgrr_serial_matrix_operator(held.matrix);
  assert_int_equal(solve_with(&backend, op, &held.a.whole, 1e-2), PCGRR_PATH_IN_PLACE);
  for (int solve = 0; solve < 10; ++solve) solve_with(&backend, op, &held.a.whole, 1e-2);
  assert_int_equal(solve_with(&backend, op, &held.a.whole, 1e-10), PCGRR_PATH_PACKED);
  give_back(&held);
}

static const pcgrr_operator *wrapped;

static int apply_doubled(void *context, const void *x, void *y) {
  const int error = wrapped->apply(context, x, y);
  scale_values(((pcgrr_array *)y)->values, ((pcgrr_array *)y)->rows, 2);
  return error;
}

TEST(a_copy_of_the_first_releases_size_works_with_any_apply_or_context) {
  borrowed held = borrow(600), doubled = borrow(600);
  test_system *twice = &doubled.a.whole;
  scale_values(twice->values, pcgrr_entry_count(&doubled.a.rows), 2);
  const pcgrr_csr csr = all_rows(twice);
  pcgrr_serial_matrix *other = NULL;
  assert_int_equal(pcgrr_serial_matrix_create(&csr, &other, NULL), PCGRR_OK);
  wrapped = pcgrr_serial_matrix_operator(held.matrix);
  const size_t sizes[] = {offsetof(pcgrr_backend, pass_version),
                          offsetof(pcgrr_operator, shortcut)};
  char *backend = memcpy(malloc(sizes[0]), pcgrr_serial_backend(), sizes[0]),
       *op = memcpy(malloc(sizes[1]), wrapped, sizes[1]);
  assert_int_not_equal(solve_with((void *)backend, (void *)op, &held.a.whole, 1e-10),
                       PCGRR_PATH_CALLER);
  memcpy(op + offsetof(pcgrr_operator, context), &pcgrr_serial_matrix_operator(other)->context,
         sizeof(void *));
  solve_with((void *)backend, (void *)op, twice, 1e-10);
  pcgrr_operator changed = *wrapped;
  changed.apply = apply_doubled;
  assert_int_equal(solve_with((void *)backend, memcpy(op, &changed, sizes[1]), twice, 1e-10),
                   PCGRR_PATH_CALLER);
  free(backend), free(op);
  pcgrr_serial_matrix_destroy(other);
  give_back(&held), give_back(&doubled);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(new_solvers_with_short_solves_get_a_copy_only_if_the_values_stay),
      cmocka_unit_test(a_copy_is_refilled_only_if_nobody_else_holds_it),
      cmocka_unit_test(threads_share_a_cache_even_with_different_values),
      cmocka_unit_test(short_solves_pack_a_borrowed_matrix_also_in_blocks_with_threads),
      cmocka_unit_test(a_copy_of_the_first_releases_size_works_with_any_apply_or_context)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
