/* Every kernel that this CPU runs, against a plain loop. */
#include "kernels/kernels.h"

#include "support/systems.h"
#include "support/testing.h"

enum { N = 45, FUSED_VECTORS = 11 };
enum { DIAGONAL, V, Z, Q, S, P, D, R, U, W, M };

typedef struct vectors {
  double of[FUSED_VECTORS][N];
  double dots[PCGRR_DOTS];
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
    const double weight = folding == PCGRR_FOLD_DIAGONAL ? 2 * e[DIAGONAL][i] : 1;
    e[Z][i] = e[V][i] + BETA * e[Z][i];
    e[S][i] = e[W][i] + BETA * e[S][i];
    e[P][i] = (folding == PCGRR_FOLD_NOTHING ? e[U][i] : weight * e[R][i]) + BETA * e[P][i];
    e[D][i] += ALPHA * e[P][i];
    e[R][i] -= ALPHA * e[S][i];
    e[W][i] -= ALPHA * e[Z][i];
    if (folding == PCGRR_FOLD_NOTHING) e[U][i] -= ALPHA * (e[Q][i] = e[M][i] + BETA * e[Q][i]);
    if (folding == PCGRR_FOLD_DIAGONAL) e[M][i] = weight * e[W][i];
    const double u = folding == PCGRR_FOLD_NOTHING ? e[U][i] : weight * e[R][i], r = e[R][i],
                 w = e[W][i], p = e[P][i], s = e[S][i];
    const double terms[PCGRR_DOTS] = {r * u, r * r, w * u, r * p, w * p, s * u, s * p};
    for (int k = 0; k < PCGRR_DOTS; ++k) all->dots[k] += terms[k];
  }
}

static void run_fused(const pcgrr_kernels *kernels, vectors *all, pcgrr_folding folding,
                      pcgrr_half half) {
  double(*e)[N] = all->of;
  const pcgrr_fused_pass pass = {
      folding,
      1,
      {e[DIAGONAL], 2},
      {{ALPHA, BETA, BETA, e[V], e[Z], e[Q], e[S], e[P], e[D], e[R], e[U], e[W], e[M]}}};
  kernels->fused(&pass, half, 0, N, all->dots);
}

TEST(the_fused_pass_is_the_plain_iteration) {
  for (int choice = 0; pcgrr_kernel_set(choice); ++choice) {
    for (pcgrr_folding folding = PCGRR_FOLD_NOTHING; folding <= PCGRR_FOLD_IDENTITY; ++folding) {
      vectors plain = random_vectors(), whole = plain, halves = plain;
      plain_iteration(&plain, folding);
      run_fused(pcgrr_kernel_set(choice), &whole, folding, PCGRR_BOTH_HALVES);
      run_fused(pcgrr_kernel_set(choice), &halves, folding, PCGRR_HALF_DOTS);
      run_fused(pcgrr_kernel_set(choice), &halves, folding, PCGRR_HALF_STORES);
      assert_memory_equal(whole.of, plain.of, sizeof plain.of);
      assert_memory_equal(&halves, &whole, sizeof whole);
      for (int k = 0; k < PCGRR_DOTS; ++k)
        assert_at_most(fabs(whole.dots[k] - plain.dots[k]), 1e-14);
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

TEST(a_digest_sees_every_change) {
  for (int choice = 0; pcgrr_kernel_set(choice); ++choice) {
    const pcgrr_kernels *kernels = pcgrr_kernel_set(choice);
    const vectors old = random_vectors();
    const uint64_t digest = kernels->digest(N * sizeof(double), old.of[R]);
    for (int k = 0; k < N * N; ++k) {
      vectors negated = old, swapped = old;
      const int i = k / N, j = k % N;
      negated.of[R][i] = -old.of[R][i];
      negated.of[R][j] = i == j ? nextafter(old.of[R][j], 1) : -old.of[R][j];
      swapped.of[R][i] = old.of[R][j];
      swapped.of[R][j] = old.of[R][i];
      assert_true(kernels->digest(N * sizeof(double), negated.of[R]) != digest);
      assert_true((kernels->digest(N * sizeof(double), swapped.of[R]) == digest) == (i == j));
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_fused_pass_is_the_plain_iteration),
                                     cmocka_unit_test(vector_kernels_are_plain_loops),
                                     cmocka_unit_test(a_digest_sees_every_change)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
