/* Smoothers and V-cycles aroundingst a textbook's, and their proof. */
#include "pcgrr/rows.h"
#include "sparse/matrices.h"
#include "sparse/shortcuts/handle.h"
#include "support/allocations.h"

enum { LEVELS = 2, AGGREGATE = 5, MOST_ROWS = 1201 };
typedef enum shape { MESH, LOPSIDED_MESH, CHAIN, LOPSIDED_CHAIN, NODES, SHAPES } shape;

typedef struct example {
  local matrices[LEVELS], prolongators[LEVELS], restrictors[LEVELS];
  double *diagonals[LEVELS][SMOOTHERS];
  loop_halo halos[LEVELS][3], product_halo;
  pcgrr_level levels[LEVELS];
  int count;
  double coarse_rounding, fault; /* of what lies below the levels, and of the caller's operator */
  int callers_uses, sums;
  pcgrr_shortcut *cycle, *product;
} example;

/* Three entries in a row, and a ghost in some. */
static local transfer(int64_t rows, int64_t columns) {
  test_system a = empty_system(rows, 4 * rows);
  for (int64_t row = 0, k = 0; row < rows; a.offsets[++row] = k) {
    for (int j = 0; j < 3; ++j)
      a.columns[k] = (row * columns / rows + (int64_t)j * j) % columns,
      a.values[k++] = uniform() / 4;
    if (row % 5 == 0) a.columns[k] = columns + row / 5 % GHOSTS, a.values[k++] = 0.1;
  }
  local made = localize(a, rows);
  made.rows.extra_columns = columns - rows;
  return made;
}

/* Its diagonal is not the matrix', and is 0 in one row. */
static pcgrr_smoother smoother_of(pcgrr_smoother_kind kind, int sweeps, const double *diagonal) {
  return (pcgrr_smoother){
      kind, kind == SMOOTHER_NONE ? 0 : sweeps, 0.9, 1.7, 7, 1.1, diagonal, {1.01, 1.09, 1.3}};
}

static example *make_example(shape form, int count, pcgrr_smoother_kind before,
                             pcgrr_smoother_kind after, int sweeps) {
  example *made = calloc(1, sizeof *made);
  *made = (example){.count = count,

                    .cycle = pcgrr_shortcut_create(NULL),
                    .product = pcgrr_shortcut_create(NULL)};
  int64_t n = MOST_ROWS;
  for (int k = 0; k < LEVELS; ++k, n /= AGGREGATE) {
    local *a = &made->matrices[k];
    *a = form == NODES ? nodal_matrix(n, 3, 1, 0)
                       : mesh_matrix(n, form >= CHAIN ? 7 : 300, 0, false);
    if (form == LOPSIDED_MESH || form == LOPSIDED_CHAIN)
      a->whole.values[a->rows.offsets[n / 2]] += 0.01;
    for (int which = 0; which < SMOOTHERS; ++which) {
      double *diagonal = made->diagonals[k][which] = random_vector(n);
      for (int64_t i = 0; i < n; ++i) diagonal[i] = i == 17 ? 0 : 1 + diagonal[i] / 4;
    }
    made->prolongators[k] = transfer(n, n / AGGREGATE);
    made->restrictors[k] = transfer(n / AGGREGATE, n);
    made->levels[k] =
        (pcgrr_level){{a->rows, open_halo(&made->halos[k][0], n)},
                      smoother_of(before, sweeps, made->diagonals[k][0]),
                      smoother_of(after, sweeps, made->diagonals[k][sweeps % 2]),
                      count > 1,
                      sweeps == 2,
                      {made->prolongators[k].rows, open_halo(&made->halos[k][1], n / AGGREGATE)},
                      {made->restrictors[k].rows, open_halo(&made->halos[k][2], n)},
                      0.8};
  }
  return made;
}

static void free_example(example *of) {
  pcgrr_shortcut_destroy(of->product);
  pcgrr_shortcut_destroy(of->cycle);
  for (int k = 0; k < LEVELS; ++k) {
    free_local(&of->matrices[k]), free_local(&of->prolongators[k]), free_local(&of->restrictors[k]);
    free(of->diagonals[k][0]), free(of->diagonals[k][1]);
  }
  free(of);
}

static void plain_sweep(const pcgrr_rows *a, const pcgrr_smoother *smoother, const double *b,
                        double *x) {
  double ghosts[GHOSTS];
  for (int g = 0; g < GHOSTS; ++g) ghosts[g] = x[(ptrdiff_t)GHOST_SPACING * g];
  const int64_t n = a->count, first = smoother->kind == SMOOTHER_BACKWARD_GAUSS_SEIDEL ? n : 0,
                end = smoother->kind == SMOOTHER_FORWARD_GAUSS_SEIDEL ? n : 2 * n;
  for (int64_t step = first; step < end; ++step) {
    const int64_t row = step < n ? step : 2 * n - 1 - step;
    double residual = b[row];
    for (int64_t k = a->offsets[row]; k < a->offsets[row + 1]; ++k)
      residual -= a->values[k] * (a->columns[k] < n ? x[a->columns[k]] : ghosts[a->columns[k] - n]);
    x[row] += smoother->damping * smoother->inverse_diagonal[row] * residual;
  }
}

/* With a direction z, as Saad's and Lottes' algorithms have it. */
static void plain_polynomial(const pcgrr_rows *a, const pcgrr_smoother *smoother, const double *b,
                             double *x) {
  double z[MOST_ROWS] = {0}, unweighted[MOST_ROWS], image[MOST_ROWS];
  const double high = smoother->boost * smoother->largest,
               low = smoother->largest / smoother->ratio, theta = (high + low) / 2,
               delta = (high - low) / 2;
  double rho = delta / theta;
  memcpy(unweighted, x, (size_t)a->count * sizeof *x);
  for (int step = 0; step < smoother->sweeps; ++step) {
    double of_z = 0, of_r = smoother->kind == SMOOTHER_JACOBI ? smoother->damping : 1 / theta;
    if (smoother->kind == SMOOTHER_CHEBYSHEV && step > 0) {
      const double next = 1 / (2 * theta / delta - rho);
      of_z = next * rho, of_r = 2 * next / delta, rho = next;
    }
    if (smoother->kind >= SMOOTHER_FOURTH_KIND)
      of_z = (2.0 * step - 1) / (2 * step + 3), of_r = (8.0 * step + 4) / (2 * step + 3) / high;
    plain_product(a, unweighted, image);
    for (int64_t i = 0; i < a->count; ++i) {
      unweighted[i] += z[i] =
          of_z * z[i] + of_r * smoother->inverse_diagonal[i] * (b[i] - image[i]);
      x[i] += (smoother->kind == SMOOTHER_WEIGHTED_FOURTH_KIND ? smoother->step_weights[step] : 1) *
              z[i];
    }
  }
}

static void plain_smooth(const pcgrr_rows *a, const pcgrr_smoother *smoother, const double *b,
                         double *x) {
  if (!pcgrr_is_gauss_seidel(smoother)) plain_polynomial(a, smoother, b, x);
  for (int k = 0; pcgrr_is_gauss_seidel(smoother) && k < smoother->sweeps; ++k)
    plain_sweep(a, smoother, b, x);
}

static void plain_cycle(const example *of, int k, const double *b, double *x) {
  const int64_t n = k < LEVELS ? of->matrices[k].rows.count : of->restrictors[k - 1].rows.count;
  if (k == LEVELS) {
    /* Like a direct solver at a high contrast, it has an error that depends on b's last bits. */
    uint64_t bits = 0;
    for (int64_t i = 0; i < n; ++i) bits = 3 * bits + (uint64_t)ldexp(fabs(b[i]), 56);
    for (int64_t i = 0; i < n; ++i)
      x[i] = b[i] * (1 + of->coarse_rounding * pcgrr_probe_of_row((size_t)bits));
    return;
  }
  const pcgrr_level *level = &of->levels[k];
  memset(x, 0, (size_t)n * sizeof *x);
  plain_smooth(&level->matrix.rows, &level->before, b, x);
  if (level->has_coarser) {
    const pcgrr_rows *up = &level->prolongator.rows;
    const int32_t coarse = pcgrr_own_columns(up);
    double r[MOST_ROWS], coarse_b[MOST_ROWS] = {0}, coarse_x[MOST_ROWS];
    plain_product(&level->matrix.rows, x, r);
    for (int64_t i = 0; i < n; ++i) r[i] = b[i] - r[i];
    if (!level->restricts_by_transpose) plain_product(&level->restrictor.rows, r, coarse_b);
    for (int64_t i = 0; i < n && level->restricts_by_transpose; ++i)
      for (int64_t j = up->offsets[i]; j < up->offsets[i + 1]; ++j)
        coarse_b[up->columns[j] < coarse ? up->columns[j]
                                         : GHOST_SPACING * (up->columns[j] - coarse)] +=
            up->values[j] * r[i];
    plain_cycle(of, k + 1, coarse_b, coarse_x);
    plain_product(up, coarse_x, r);
    for (int64_t i = 0; i < n; ++i) x[i] += level->scaling * r[i];
  }
  plain_smooth(&level->matrix.rows, &level->after, b, x);
}

static int solve_coarser(void *context, const double *b, double *x) {
  const example *of = context;
  plain_cycle(of, pcgrr_shortcut_levels(of->cycle), b, x);
  return 0;
}

static void apply_callers(void *context, const double *x, double *y) {
  example *of = context;
  ++of->callers_uses;
  plain_cycle(of, 0, x, y);
  y[700] += of->fault * x[701];
}

static bool sum_alone(void *context, double *values, int count) {
  (void)values, (void)count;
  ++((example *)context)->sums;
  return true;
}

static bool begin(example *of, pcgrr_cache *cache, int levels) {
  const pcgrr_rows *rows = &of->matrices[0].rows;
  return pcgrr_shortcut_begin_product(
             of->product, cache,
             &(pcgrr_matrix){*rows, open_halo(&of->product_halo, rows->count)}) &&
         pcgrr_shortcut_begin_cycle(of->cycle, cache,
                                    &(pcgrr_hierarchy){levels, of->levels, solve_coarser, of},
                                    of->product);
}

static void set_up(example *of, int64_t uses) {
  const pcgrr_setup setup = {.backend = &ONE_THREAD,
                             .rows = of->matrices[0].rows.count,
                             .columns = 1,
                             .uses = uses,
                             .context = of,
                             .sum = sum_alone,
                             .apply_callers = apply_callers};
  methods_of(of->cycle)->set_up(of->cycle, &setup);
  methods_of(of->product)->set_up(of->product, &setup);
}

static bool takes_copy(example *of, int64_t uses) {
  if (!begin(of, NULL, of->count)) return false;
  agree_alone(of->cycle);
  agree_alone(of->product);
  set_up(of, uses);
  return path_of(of->cycle) != PCGRR_PATH_CALLER;
}

static void expect_near(const double *found, const double *expected, int64_t n) {
  for (int64_t i = 0; i < n; ++i) assert_at_most(fabs(found[i] - expected[i]), 1e-12);
}

/* The cycle, and the product after it and without it, on one vector and on two. */
static void expect_textbook(example *of) {
  const pcgrr_rows *rows = &of->matrices[0].rows;
  const int64_t n = rows->count;
  double *b[] = {random_vector(n), random_vector(n)}, *x[] = {random_vector(n), random_vector(n)},
         *y[] = {random_vector(n), random_vector(n)}, expected[MOST_ROWS];
  for (int round = 0; round < 3; ++round) {
    const int count = 1 + round % 2;
    assert_int_equal(
        methods_of(of->cycle)->apply(
            of->cycle, &(pcgrr_operands){.count = count, .x = (const double **)b, .y = x}),
        PCGRR_OK);
    for (int c = 0; c < count; ++c) {
      plain_cycle(of, 0, b[c], expected);
      expect_near(x[c], expected, n);
    }
    if (round == 2) x[0][5] += 1;
    const pcgrr_operands on = {
        .count = count, .x = (const double **)x, .y = y, .was_preconditioned = round < 2};
    assert_int_equal(methods_of(of->product)->apply(of->product, &on), PCGRR_OK);
    for (int c = 0; c < count; ++c) {
      plain_product(rows, x[c], expected);
      expect_near(y[c], expected, n);
    }
  }
  for (int c = 0; c < 2; ++c) free(b[c]), free(x[c]), free(y[c]);
}

/* Ranks may have different formats, so the messages must not depend on those. */
TEST(every_pair_of_smoothers_is_the_textbooks_and_sends_the_same_messages_in_each_format) {
  enum { KINDS = SMOOTHER_WEIGHTED_FOURTH_KIND + 1 };
  for (int pair = 1; pair < KINDS * KINDS; ++pair) {
    int messages = -1;
    for (int form = 0; form < SHAPES; ++form) {
      example *of =
          make_example((shape)form, pair % 5 == 0 ? 1 : LEVELS, (pcgrr_smoother_kind)(pair / KINDS),
                       (pcgrr_smoother_kind)(pair % KINDS), 1 + pair % 3);
      assert_true(takes_copy(of, MANY_STEPS));
      expect_textbook(of);
      if (form == 0) messages = of->halos[0][0].messages;
      assert_int_equal(of->halos[0][0].messages, messages);
      free_example(of);
    }
  }
}

TEST(gauss_seidel_stores_one_triangle_which_gives_the_product_whatever_its_diagonal_is) {
  for (int k = 0; k < SHAPES * 9; ++k) {
    const shape form = (shape)(k % SHAPES);
    example *of =
        make_example(form, 1, (pcgrr_smoother_kind)(SMOOTHER_GAUSS_SEIDEL + k / SHAPES % 3),
                     SMOOTHER_NONE, 1 + k / SHAPES / 3);
    of->diagonals[0][0][300] = 1e-30;
    assert_true(takes_copy(of, MANY_STEPS));
    const pcgrr_ordered *triangles = &of->cycle->copy->levels->gauss_seidel.triangles;
    assert_int_equal(triangles->is_mirrored, form == MESH || form == CHAIN);
    assert_int_equal(triangles->place_of != NULL, form == MESH || form == LOPSIDED_MESH);
    assert_int_equal(of->product->copy != NULL, form == NODES);
    assert_int_equal(path_of(of->product), PCGRR_PATH_PACKED);
    expect_textbook(of);
    free_example(of);
  }
}

TEST(a_change_of_any_array_is_seen_and_refills_the_same_copy) {
  for (int k = 0; k < 2 * SHAPES; ++k) {
    const pcgrr_smoother_kind kind = k % 2 ? SMOOTHER_GAUSS_SEIDEL : SMOOTHER_CHEBYSHEV;
    example *of = make_example((shape)(k / 2), LEVELS, kind, kind, 2);
    assert_true(takes_copy(of, MANY_STEPS));
    const double *memory = of->cycle->copy->levels->prolongator.sell_sigma.values;
    double *changes[] = {&of->prolongators[1].whole.values[33], &of->diagonals[1][0][3],
                         &of->levels[1].after.damping, &of->matrices[1].whole.values[301],
                         &of->matrices[0].whole.values[3001]};
    for (int j = 0; j < COUNT(changes); ++j) {
      const int uses = of->callers_uses;
      assert_true(takes_copy(of, 0));
      assert_int_equal(of->callers_uses, uses);
      *changes[j] += 0.01;
      assert_false(takes_copy(of, 0));
      assert_true(takes_copy(of, MANY_STEPS));
      assert_int_equal(of->callers_uses, uses + 1);
      assert_ptr_equal(of->cycle->copy->levels->prolongator.sell_sigma.values, memory);
      expect_textbook(of);
    }
    free_example(of);
  }
}

TEST(the_proof_follows_the_operators_own_rounding_and_still_catches_a_wrong_cycle) {
  const struct {
    double rounding, fault;
    bool holds;
  } cases[] = {{0, 0, true},        {0, 1e-9, false},    {1e-7, 0, true},
               {1e-7, 1e-5, false}, {1e-8, 3e-7, false}, {1e-2, 0, false}};
  for (int k = 0; k < COUNT(cases); ++k) {
    example *of = make_example(MESH, LEVELS, SMOOTHER_CHEBYSHEV, SMOOTHER_CHEBYSHEV, 2);
    of->coarse_rounding = cases[k].rounding;
    of->fault = cases[k].fault;
    assert_int_equal(takes_copy(of, MANY_STEPS), cases[k].holds);
    if (cases[k].holds) assert_at_most(of->callers_uses, cases[k].rounding > 0 ? 3 : 1);
    if (!cases[k].holds) assert_mentions(pcgrr_shortcut_reason(of->cycle), "probe");
    const int uses = of->callers_uses;
    assert_int_equal(takes_copy(of, MANY_STEPS), cases[k].holds);
    assert_int_equal(of->callers_uses, uses);
    free_example(of);
  }
}

TEST(with_no_memory_the_cycle_is_right_or_the_callers) {
  for (int form = 0; form < SHAPES; ++form) {
    example *of = make_example((shape)form, LEVELS, SMOOTHER_GAUSS_SEIDEL, SMOOTHER_CHEBYSHEV, 1);
    for (long k = 0, needed = 1; k < needed; ++k) {
      pcgrr_shortcut_destroy(of->cycle), pcgrr_shortcut_destroy(of->product);
      of->cycle = pcgrr_shortcut_create(NULL), of->product = pcgrr_shortcut_create(NULL);
      watch_allocations(k);
      const bool has_copy = takes_copy(of, MANY_STEPS);
      needed = allocations_seen() > k ? k + 2 : 0;
      watch_allocations(-1);
      assert_true(has_copy || takes_copy(of, MANY_STEPS));
      if (has_copy) expect_textbook(of);
    }
    free_example(of);
  }
}

/* Two examples stand for two ranks. */
static void agree(example *ranks[2]) {
  double sums[SHORTCUT_VOTES] = {0};
  for (int rank = 0; rank < 2; ++rank) {
    double votes[SHORTCUT_VOTES] = {0};
    methods_of(ranks[rank]->cycle)->propose(ranks[rank]->cycle, votes);
    for (int k = 0; k < SHORTCUT_VOTES; ++k) sums[k] += votes[k];
  }
  for (int rank = 0; rank < 2; ++rank) {
    methods_of(ranks[rank]->cycle)->adopt(ranks[rank]->cycle, sums);
    agree_alone(ranks[rank]->product);
  }
}

TEST(ranks_take_the_same_collective_steps_whatever_each_has_seen) {
  example *ranks[2];
  pcgrr_cache *caches[2];
  for (int rank = 0; rank < 2; ++rank) {
    ranks[rank] = make_example(MESH, LEVELS, SMOOTHER_CHEBYSHEV, SMOOTHER_JACOBI, 2);
    caches[rank] = pcgrr_cache_create();
  }
  int with_copy = 0, solves = 0;
  for (; solves < 200; ++solves) {
    int least = LEVELS;
    for (int rank = 0; rank < 2; ++rank) {
      const double draw = uniform();
      const int levels = draw < 0.1 ? 1 : LEVELS;
      if (draw > 0.9) pcgrr_cache_release(caches[rank]), caches[rank] = pcgrr_cache_create();
      if (draw > 0.8) ranks[rank]->diagonals[0][0][9] += 0.001;
      assert_true(begin(ranks[rank], caches[rank], levels));
      least = levels < least ? levels : least;
    }
    agree(ranks);
    const int uses = 1 + (int)(uniform() * 12);
    for (int rank = 0; rank < 2; ++rank) {
      set_up(ranks[rank], uses);
      methods_of(ranks[rank]->cycle)->count(ranks[rank]->cycle, uses);
      assert_at_most(pcgrr_shortcut_levels(ranks[rank]->cycle), least);
    }
    assert_int_equal(ranks[0]->sums, ranks[1]->sums);
    assert_int_equal(path_of(ranks[0]->cycle), path_of(ranks[1]->cycle));
    assert_int_equal(pcgrr_shortcut_levels(ranks[0]->cycle),
                     pcgrr_shortcut_levels(ranks[1]->cycle));
    if (path_of(ranks[0]->cycle) != PCGRR_PATH_CALLER) expect_textbook(ranks[with_copy++ % 2]);
  }
  assert_in_range(with_copy, solves / 4, solves - 10);
  const pcgrr_rows empty = {0};
  assert_true(begin(ranks[0], caches[0], LEVELS));
  assert_true(pcgrr_shortcut_begin_factors(ranks[1]->cycle, NULL,
                                           &(pcgrr_triangles){empty, empty, NULL, NULL}));
  agree(ranks);
  set_up(ranks[0], MANY_STEPS);
  assert_int_equal(path_of(ranks[0]->cycle), PCGRR_PATH_CALLER);
  for (int rank = 0; rank < 2; ++rank) free_example(ranks[rank]), pcgrr_cache_release(caches[rank]);
}

TEST(a_first_solve_that_will_be_short_makes_no_copy) {
  const struct {
    double mass, digits;
    bool copies;
  } cases[] = {{0, 10, true}, {0, 2, false}, {30, 8, false}};
  for (int k = 0; k < 2 * COUNT(cases); ++k) {
    example *of = make_example(MESH, k % 2 ? LEVELS : 1, SMOOTHER_GAUSS_SEIDEL,
                               k % 2 ? SMOOTHER_GAUSS_SEIDEL : SMOOTHER_NONE, 1);
    const pcgrr_rows *rows = &of->matrices[0].rows;
    for (int64_t row = 0; row < rows->count; ++row)
      for (int64_t j = rows->offsets[row], length = rows->offsets[row + 1] - j;
           j < rows->offsets[row + 1]; ++j)
        of->matrices[0].whole.values[j] =
            rows->columns[j] == row ? 1 : -1 / (1 + cases[k / 2].mass) / (double)(length - 1);
    assert_true(begin(of, NULL, of->count));
    agree_alone(of->cycle);
    set_up(of, methods_of(of->cycle)->expected_steps(of->cycle, cases[k / 2].digits));
    assert_int_equal(path_of(of->cycle) != PCGRR_PATH_CALLER, cases[k / 2].copies);
    for (int ahead = 8; ahead > 0; --ahead) set_up(of, ahead);
    assert_int_equal(path_of(of->cycle) != PCGRR_PATH_CALLER, cases[k / 2].copies);
    free_example(of);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(
          every_pair_of_smoothers_is_the_textbooks_and_sends_the_same_messages_in_each_format),
      cmocka_unit_test(
          gauss_seidel_stores_one_triangle_which_gives_the_product_whatever_its_diagonal_is),
      cmocka_unit_test(a_change_of_any_array_is_seen_and_refills_the_same_copy),
      cmocka_unit_test(
          the_proof_follows_the_operators_own_rounding_and_still_catches_a_wrong_cycle),
      cmocka_unit_test(with_no_memory_the_cycle_is_right_or_the_callers),
      cmocka_unit_test(ranks_take_the_same_collective_steps_whatever_each_has_seen),
      cmocka_unit_test(a_first_solve_that_will_be_short_makes_no_copy)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
