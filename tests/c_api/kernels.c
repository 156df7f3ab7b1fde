/* Every kernel that this CPU runs, against a plain loop. */
#include "linear/packed.h"
#include "support/systems.h"
#include "support/testing.h"

enum { N = 45, FUSED_VECTORS = 11 };
enum { DIAGONAL, V, Z, Q, S, P, D, R, U, W, M };

typedef struct vectors {
  double of[FUSED_VECTORS][N];
  double dots[DOTS];
} vectors;

static const double ALPHA = 0.7, BETA = 0.3;

static vectors random_vectors(void) {
  vectors made = {0};
  for (int k = 0; k < FUSED_VECTORS * N; ++k) made.of[k / N][k % N] = uniform() - 0.5;
  return made;
}

static void plain_iteration(vectors *all, pcgrr_folding folding) {
  double(*e)[N] = all->of;
  for (int i = 0; i < N; ++i) {
    const double weight = folding == FOLD_DIAGONAL ? 2 * e[DIAGONAL][i] : 1;
    e[Z][i] = e[V][i] + BETA * e[Z][i];
    e[S][i] = e[W][i] + BETA * e[S][i];
    e[P][i] = (folding == FOLD_NOTHING ? e[U][i] : weight * e[R][i]) + BETA * e[P][i];
    e[D][i] += ALPHA * e[P][i];
    e[R][i] -= ALPHA * e[S][i];
    e[W][i] -= ALPHA * e[Z][i];
    if (folding == FOLD_NOTHING) e[U][i] -= ALPHA * (e[Q][i] = e[M][i] + BETA * e[Q][i]);
    if (folding == FOLD_DIAGONAL) e[M][i] = weight * e[W][i];
    const double u = folding == FOLD_NOTHING ? e[U][i] : weight * e[R][i], r = e[R][i], w = e[W][i],
                 p = e[P][i], s = e[S][i];
    const double terms[DOTS] = {r * u, r * r, w * u, r * p, w * p, s * u, s * p};
    for (int k = 0; k < DOTS; ++k) all->dots[k] += terms[k];
  }
}

static void run_fused(const pcgrr_kernels *kernels, vectors *all, pcgrr_folding folding,
                      pcgrr_half half) {
  double(*e)[N] = all->of;
  const pcgrr_fused job = {folding, half, ALPHA, BETA, 2,    e[DIAGONAL], e[V], e[Z],
                           e[Q],    e[S], e[P],  e[D], e[R], e[U],        e[W], e[M]};
  kernels->fused(&job, 0, N, all->dots);
}

TEST(the_fused_pass_is_the_plain_iteration) {
  for (int choice = 0; pcgrr_kernel_set(choice); ++choice) {
    for (pcgrr_folding folding = FOLD_NOTHING; folding <= FOLD_IDENTITY; ++folding) {
      vectors plain = random_vectors(), whole = plain, halves = plain;
      plain_iteration(&plain, folding);
      run_fused(pcgrr_kernel_set(choice), &whole, folding, BOTH_HALVES);
      run_fused(pcgrr_kernel_set(choice), &halves, folding, HALF_DOTS);
      run_fused(pcgrr_kernel_set(choice), &halves, folding, HALF_STORES);
      assert_memory_equal(whole.of, plain.of, sizeof plain.of);
      assert_memory_equal(&halves, &whole, sizeof whole);
      for (int k = 0; k < DOTS; ++k) assert_at_most(fabs(whole.dots[k] - plain.dots[k]), 1e-14);
    }
  }
}

TEST(vector_kernels_are_plain_loops) {
  for (int choice = 0; pcgrr_kernel_set(choice); ++choice) {
    const pcgrr_kernels *kernels = pcgrr_kernel_set(choice);
    const vectors old = random_vectors();
    vectors now = old;
    kernels->combine(N, ALPHA, now.of[R], BETA, now.of[S]);
    kernels->weigh(N, 2, now.of[DIAGONAL], now.of[R], now.of[U]);
    double dot = 0;
    for (int i = 0; i < N; ++i) {
      assert_true(now.of[S][i] == ALPHA * old.of[R][i] + BETA * old.of[S][i]);
      assert_true(now.of[U][i] == 2 * old.of[DIAGONAL][i] * old.of[R][i]);
      dot += old.of[R][i] * old.of[P][i];
    }
    assert_at_most(fabs(kernels->dot(N, old.of[R], old.of[P]) - dot), 1e-14);
  }
}

enum { GHOSTS = 5, SIDES = 6, LONGEST = 12 };

/* Banded, blocked or scattered rows, some empty, unsorted and with repeats; ghosts come last. */
static test_system random_pattern(int64_t n, int style) {
  test_system a = empty_system(n + GHOSTS, n * (LONGEST + 1));
  int64_t k = 0;
  for (int64_t row = 0; row < n; ++row) {
    for (int64_t j = 0; j < LONGEST && row % 23 != 22; ++j) {
      const int64_t column = style == 0   ? row + 3 * j - 15
                             : style == 1 ? row / 6 * 6 + j
                                          : (int64_t)(uniform() * (double)n);
      if (column >= 0 && column < n && uniform() < 0.95) a.columns[k++] = column;
    }
    if (uniform() < 0.2) a.columns[k++] = n + row % GHOSTS;
    a.offsets[row + 1] = k;
  }
  while (k-- > 0) a.values[k] = uniform() - 0.5;
  return a;
}

static int run_backwards(void *context, int chunks, pcgrr_kernel kernel, void *argument) {
  (void)context;
  while (chunks-- > 0) kernel(argument, chunks);
  return 0;
}

static int count_poll(void *polls) {
  ++*(int *)polls;
  return 0;
}

static void compare_product(const test_system *a, int64_t n, pcgrr_product *product, int *polls) {
  const pcgrr_backend backend = {
      .context = polls, .run = run_backwards, .poll = count_poll, .threads = 3};
  double ghosts[GHOSTS * SIDES], *x[SIDES], *y[SIDES],
      *expected = calloc((size_t)n, sizeof(double));
  for (int c = 0; c < SIDES; ++c) {
    /* Of the exact size, so that the sanitizer sees a read past the end. */
    x[c] = memcpy(malloc((size_t)n * sizeof(double)), a->b + c * a->n, (size_t)n * sizeof(double));
    y[c] = malloc((size_t)n * sizeof(double));
    for (int g = 0; g < GHOSTS; ++g) ghosts[g * SIDES + c] = a->b[c * a->n + n + g];
  }
  assert_int_equal(pcgrr_product_apply(product, &backend, SIDES, (const double *const *)x, y),
                   PCGRR_OK);
  pcgrr_product_add_ghosts(product, SIDES, ghosts, y);
  for (int c = 0; c < SIDES; ++c) {
    multiply_rows(a, 0, n, a->b + c * a->n, expected);
    for (int64_t i = 0; i < n; ++i) assert_true(y[c][i] == expected[i]);
    free(x[c]);
    free(y[c]);
  }
  free(expected);
}

TEST(the_product_has_the_bits_of_a_csr_loop) {
  const int64_t sizes[] = {1, 7, 8, 61, 12003};
  int layouts[3] = {0}, polls = 0;
  for (int k = 0; k < 3 * COUNT(sizes); ++k) {
    const int64_t n = sizes[k / 3];
    test_system a = random_pattern(n, k % 3);
    int32_t *columns = calloc((size_t)a.offsets[n] + 1, sizeof *columns);
    for (int64_t j = 0; j < a.offsets[n]; ++j) columns[j] = (int32_t)a.columns[j];
    pcgrr_product *product = NULL;
    assert_int_equal(pcgrr_product_create(n, a.offsets, columns, &product), PCGRR_OK);
    for (size_t s = 0; s < product->slice_count; ++s) ++layouts[product->sliced.slices[s].layout];
    for (int choice = 0; (product->kernels = pcgrr_kernel_set(choice)); ++choice) {
      scale_values(a.values, a.offsets[n], 1.5);
      pcgrr_product_set_values(product, a.values);
      compare_product(&a, n, product, &polls);
    }
    pcgrr_product_destroy(product);
    free(columns);
    free_system(&a);
  }
  assert_true(layouts[LAYOUT_DIAGONALS] > 0 && layouts[LAYOUT_COLUMNS] > 0 &&
              layouts[LAYOUT_GATHER] > 0 && polls > 0);
}

TEST(the_triangular_solves_invert_their_factors) {
  const pcgrr_triangle lower = {(int64_t[]){0, 0, 1, 3}, (int32_t[]){0, 0, 1}, (double[]){2, 3, 4}};
  const pcgrr_triangle upper = {(int64_t[]){0, 2, 3, 3}, (int32_t[]){1, 2, 2},
                                (double[]){-1, 5, 2}};
  /* U (1, 2, 3) = (14, 8, 3); D makes that (28, 32, 3), and L (28, 88, 215). */
  double y[3];
  pcgrr_factors_solve(3, &lower, (double[]){0.5, 0.25, 1}, &upper, (double[]){28, 88, 215}, y);
  assert_true(y[0] == 1 && y[1] == 2 && y[2] == 3);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_fused_pass_is_the_plain_iteration),
                                     cmocka_unit_test(vector_kernels_are_plain_loops),
                                     cmocka_unit_test(the_product_has_the_bits_of_a_csr_loop),
                                     cmocka_unit_test(the_triangular_solves_invert_their_factors)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
