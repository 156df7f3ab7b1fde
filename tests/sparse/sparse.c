/* Every form of the product and of the triangular solves, against plain loops. ctest runs it under
   each instruction set. */
#include "pcgrr/product.h"
#include "sparse/levels.h"
#include "sparse/matrix_product.h"
#include "sparse/triangular_solve.h"
#include "support/allocations.h"
#include "support/systems.h"
#include "support/testing.h"

enum { GHOSTS = 5, SIDES = 6, LONGEST = 12, MANY_STEPS = 1000 };
typedef enum style { BANDED, BLOCKED, SCATTERED, ARROW, STYLES } style;

/* A test system whose last rows are only there to be ghosts. */
typedef struct local {
  test_system whole;
  pcgrr_rows rows;
} local;

static local localize(test_system a, int64_t n) {
  int32_t *columns = calloc((size_t)a.offsets[n] + 1, sizeof *columns);
  for (int64_t k = 0; k < a.offsets[n]; ++k) columns[k] = (int32_t)a.columns[k];
  return (local){a, {n, a.offsets, columns, a.values}};
}

static void free_local(local *a) {
  free((void *)a->rows.columns);
  free_system(&a->whole);
}

/* Some rows are empty, unsorted or have repeats; ghosts come last. */
static local random_pattern(int64_t n, style kind) {
  test_system a = empty_system(n + GHOSTS, n * (LONGEST + 2));
  int64_t k = 0;
  for (int64_t row = 0; row < n; ++row) {
    for (int64_t j = 0; j < (kind == ARROW ? (row == n / 2 ? n : 1) : LONGEST) && row % 23 != 22;
         ++j) {
      const int64_t column = kind == BANDED    ? row + 3 * j - 15
                             : kind == BLOCKED ? row / 6 * 6 + j
                             : kind == ARROW   ? (row + j) % n
                                               : (int64_t)(uniform() * (double)n);
      if (column >= 0 && column < n && uniform() < 0.95) a.columns[k++] = column;
    }
    if (uniform() < 0.2) a.columns[k++] = n + row % GHOSTS;
    a.offsets[row + 1] = k;
  }
  while (k-- > 0) a.values[k] = uniform() - 0.5;
  return localize(a, n);
}

/* Symmetric but for rounding, with `size` unknowns at each node, of which the first lacks `lead`.
   `side` is -1 or 1 for one strict triangle, and 0 for all. */
static local nodal_matrix(int64_t n, int size, int lead, int side) {
  const int64_t neighbours[] = {-90, -37, -36, 0, 36, 37, 90};
  test_system a = empty_system(n + GHOSTS, n * (7 * size + 1));
  for (int64_t row = 0, k = 0; row < n; ++row) {
    for (int j = 0; j < 7 * size; ++j) {
      const int64_t column = ((row + lead) / size + neighbours[j / size]) * size + j % size - lead;
      if (column < 0 || column >= n || (side != 0 && (column - row) * side <= 0)) continue;
      a.columns[k] = column;
      a.values[k++] =
          sin((double)(row * column + row + column)) / 30 * (1 + (row < column) * 0x1p-52);
    }
    if (side == 0 && row % 7 == 0) a.columns[k] = n + row % GHOSTS, a.values[k++] = 1;
    a.offsets[row + 1] = k;
  }
  return localize(a, n);
}

static int run_backwards(void *context, int chunks, pcgrr_kernel kernel, void *argument) {
  (void)context;
  while (chunks-- > 0) kernel(argument, chunks);
  return 0;
}

static int polls;

static int count_poll(void *context) {
  (void)context;
  ++polls;
  return 0;
}

static const pcgrr_backend THREADS = {.run = run_backwards, .poll = count_poll, .threads = 3};

typedef struct operands {
  double ghosts[GHOSTS * SIDES], *x[SIDES], *y[SIDES];
  pcgrr_operands all;
} operands;

/* Of the exact size, so that the sanitizer sees a read past the end. */
static void open_operands(operands *on, const local *a, int count) {
  const size_t bytes = (size_t)a->rows.count * sizeof(double);
  for (int c = 0; c < count; ++c) {
    on->x[c] = memcpy(malloc(bytes), a->whole.b + c * a->whole.n, bytes);
    on->y[c] = memset(malloc(bytes), 0xFF, bytes);
    for (int g = 0; g < GHOSTS; ++g)
      on->ghosts[g * count + c] = a->whole.b[c * a->whole.n + a->rows.count + g];
  }
  on->all = (pcgrr_operands){&THREADS, count, (const double *const *)on->x, on->y};
}

static void expect_product(operands *on, const local *a, double tolerance) {
  for (int c = 0; c < on->all.count; ++c) {
    multiply_rows(&a->whole, 0, a->rows.count, a->whole.b + c * a->whole.n, on->x[c]);
    for (int64_t i = 0; i < a->rows.count; ++i)
      assert_at_most(fabs(on->y[c][i] - on->x[c][i]), tolerance);
    free(on->x[c]);
    free(on->y[c]);
  }
}

TEST(the_public_product_has_the_bits_of_a_csr_loop) {
  const int64_t sizes[] = {1, 7, 8, 61, 12003, 70001};
  for (int k = 0; k < STYLES * COUNT(sizes); ++k) {
    local a = random_pattern(sizes[k / STYLES], (style)(k % STYLES));
    pcgrr_product *product = NULL;
    assert_int_equal(pcgrr_product_create(a.rows.count, a.rows.offsets, a.rows.columns, &product),
                     PCGRR_OK);
    for (int round = 0; round < 3; ++round) {
      /* In one round, slices have equal values to share. */
      for (int64_t j = 0; j < pcgrr_entry_count(&a.rows); ++j)
        a.whole.values[j] = round == 1 ? 0.3 : uniform();
      pcgrr_product_set_values(product, a.rows.values);
      operands on;
      open_operands(&on, &a, SIDES);
      assert_int_equal(pcgrr_product_apply(product, &THREADS, SIDES, on.all.x, on.y), PCGRR_OK);
      pcgrr_product_add_ghosts(product, SIDES, on.ghosts, on.y);
      expect_product(&on, &a, 0);
    }
    pcgrr_product_destroy(product);
    free_local(&a);
  }
  assert_true(polls > 0);
}

static size_t stored_bytes(const pcgrr_packed *packed) {
  size_t steps = 0, indices = 0, bytes = packed->rest.count * sizeof(pcgrr_entry);
  for (size_t k = 0; k < packed->sell.count; ++k) {
    const pcgrr_slice slice = packed->sell.slices[k];
    if (slice.first_step == steps) steps += slice.steps;
    if (slice.first_index == indices)
      indices += (size_t)slice.steps * (slice.layout == LAYOUT_GATHER ? SLICE_ROWS : 1);
  }
  for (size_t k = 0; k < packed->sell_sigma.count; ++k)
    bytes += (size_t)packed->sell_sigma.slices[k].steps * SLICE_ROWS *
             (packed->sell_sigma.is_narrow ? 10 : 12);
  return bytes + 8 * steps * SLICE_ROWS + 4 * indices;
}

TEST(each_pattern_gets_its_form_and_padding_never_multiplies_its_size) {
  for (int kind = 0; kind <= STYLES; ++kind) {
    local a = kind < STYLES ? random_pattern(70001, (style)kind)
                            : localize(grid_system(200, 200, false, 1), 40000);
    pcgrr_packed packed;
    assert_int_equal(pcgrr_packed_plan(&a.rows, &packed), PCGRR_OK);
    pcgrr_packed_fill(&a.rows, &packed);
    if (kind != BLOCKED) assert_int_equal(packed.sell.count > 0, kind == BANDED || kind == STYLES);
    if (kind == SCATTERED) assert_false(packed.sell_sigma.is_narrow);
    const double in_csr = 12.0 * (double)pcgrr_entry_count(&a.rows);
    assert_at_most(stored_bytes(&packed), (kind < STYLES ? 1.5 : 0.05) * in_csr);
    pcgrr_packed_free(&packed);
    free_local(&a);
  }
}

static int no_message(void *context, int count, bool is_reversed) {
  (void)context, (void)count, (void)is_reversed;
  return 0;
}

static int no_wait(void *context) {
  (void)context;
  return 0;
}

static pcgrr_halo halo;

/* As the driver does at the start of a solve. */
static void settle(pcgrr_shortcut *shortcut) {
  pcgrr_shortcut_settle(shortcut, shortcut->has_changed, shortcut->policy.looks_new);
}

static void begin_product(pcgrr_matrix_product *product, const local *a) {
  pcgrr_matrix_product_begin(product, &(pcgrr_matrix){a->rows, &halo});
  settle(&product->shortcut);
}

static void refresh(pcgrr_shortcut *shortcut, int count, int64_t steps_ahead) {
  if (pcgrr_shortcut_repays(shortcut, steps_ahead * count))
    pcgrr_shortcut_accept(shortcut, shortcut->kind->copy(shortcut, &THREADS, count));
  pcgrr_shortcut_count(shortcut, count);
}

/* The plain product, and then that product taken from it again by an update. */
static void expect_form(pcgrr_matrix_product *product, const local *a, int count,
                        int64_t steps_ahead, pcgrr_form form) {
  operands on;
  double ghosts[GHOSTS * SIDES];
  int32_t columns[GHOSTS];
  pcgrr_update updates[SIDES];
  open_operands(&on, a, count);
  for (int g = 0; g < GHOSTS; ++g) columns[g] = (int32_t)a->rows.count + g;
  halo = (pcgrr_halo){.same = (size_t)a->rows.count,
                      .received = GHOSTS,
                      .received_columns = columns,
                      .incoming = on.ghosts,
                      .ghosts = ghosts,
                      .start = no_message,
                      .finish = no_wait};
  refresh(&product->shortcut, count, steps_ahead);
  watch_allocations(-1);
  assert_int_equal(pcgrr_matrix_product_apply(product, &on.all), PCGRR_OK);
  for (int c = 0; c < count; ++c) updates[c] = (pcgrr_update){0, 1, 3, on.x[c], on.y[c]};
  on.all.updates = updates;
  assert_int_equal(pcgrr_matrix_product_apply(product, &on.all), PCGRR_OK);
  if (steps_ahead >= 0) assert_int_equal(product->form, form);
  expect_product(&on, a, 1e-13);
  halo = (pcgrr_halo){0};
}

TEST(the_product_in_place_counts_each_term_once_in_rows_of_any_length) {
  for (int k = 0; k < STYLES * 40; ++k) {
    pcgrr_matrix_product product = {0};
    local a = random_pattern(k == SCATTERED ? 12003 : 1 + k / STYLES, (style)(k % STYLES));
    begin_product(&product, &a);
    expect_form(&product, &a, 1 + k % SIDES, 0, FORM_IN_PLACE);
    expect_form(&product, &a, SIDES, MANY_STEPS, FORM_PACKED);
    pcgrr_matrix_product_free(&product);
    free_local(&a);
  }
}

TEST(one_triangle_serves_only_while_every_entry_stays) {
  for (int k = 0; k < 9; ++k) {
    pcgrr_matrix_product product = {0};
    local a = nodal_matrix(7000 + k / 3, 3, k % 3, 0);
    begin_product(&product, &a);
    expect_form(&product, &a, 2, 0, FORM_IN_PLACE);
    expect_form(&product, &a, 2, MANY_STEPS, FORM_BLOCKS);
    begin_product(&product, &a);
    expect_form(&product, &a, SIDES, 0, FORM_BLOCKS);
    const int64_t entry = a.rows.offsets[3000 + k]; /* which no sample sees */
    if (k % 2) a.whole.values[entry] += 1e-12;
    if (k % 2 == 0) ((int32_t *)a.rows.columns)[entry] = (int32_t)--a.whole.columns[entry];
    begin_product(&product, &a);
    expect_form(&product, &a, 1, 0, FORM_IN_PLACE);
    expect_form(&product, &a, 1, MANY_STEPS, FORM_PACKED);
    pcgrr_matrix_product_free(&product);
    free_local(&a);
  }
}

TEST(short_solves_get_a_copy_only_if_the_values_stay) {
  local a = random_pattern(500, SCATTERED);
  pcgrr_matrix_product product = {0};
  for (int solve = 0; solve < 12; ++solve) {
    if (solve < 8) scale_values(a.whole.values, pcgrr_entry_count(&a.rows), 1.1);
    begin_product(&product, &a);
    for (int use = 0; use < 13; ++use)
      expect_form(&product, &a, 1, 10, solve < 9 ? FORM_IN_PLACE : FORM_PACKED);
  }
  pcgrr_matrix_product_free(&product);
  free_local(&a);
}

TEST(with_no_memory_for_a_copy_the_product_is_still_right) {
  for (int size = 1; size <= 3; size += 2) {
    local a = nodal_matrix(900, size, 0, 0);
    for (long k = 0, needed = 1; k < needed; ++k) {
      pcgrr_matrix_product product = {0};
      begin_product(&product, &a);
      watch_allocations(k);
      refresh(&product.shortcut, 1, MANY_STEPS);
      needed = allocations_seen() > k ? k + 2 : 0;
      watch_allocations(-1);
      expect_form(&product, &a, 1, -1, FORM_IN_PLACE);
      pcgrr_matrix_product_free(&product);
    }
    free_local(&a);
  }
}

static void apply_factors(pcgrr_triangular_solve *solve, operands *on, int64_t steps_ahead,
                          pcgrr_form form) {
  refresh(&solve->shortcut, on->all.count, steps_ahead);
  assert_int_equal(solve->shortcut.kind->apply(&solve->shortcut, &on->all), PCGRR_OK);
  assert_int_equal(!solve->shortcut.has_copy ? FORM_IN_PLACE
                   : solve->blocks.x         ? FORM_BLOCKS
                                             : FORM_PACKED,
                   form);
}

/* Multiplies y by L D U again. */
static void expect_inverse(const local *lower, const double *inverse_diagonal, const local *upper,
                           const double *x, const double *y) {
  const int64_t n = lower->rows.count;
  double *first = lower->whole.x, *second = first + n;
  multiply_rows(&upper->whole, 0, n, y, first);
  for (int64_t i = 0; i < n; ++i) first[i] = (first[i] + y[i]) / inverse_diagonal[i];
  multiply_rows(&lower->whole, 0, n, first, second);
  for (int64_t i = 0; i < n; ++i) assert_at_most(fabs(second[i] + first[i] - x[i]), 1e-14);
}

TEST(every_form_of_the_solves_inverts_the_factors) {
  for (int k = 0; k < 6; ++k) {
    const bool is_symmetric = k < 5;
    const int size = k < 2 ? 1 : 3;
    local lower = nodal_matrix(4000 + k, size, k % size, -1),
          upper = nodal_matrix(4000 + k, size, k % size, 1);
    double *inverse_diagonal = upper.whole.x;
    for (int64_t i = 0; i < upper.rows.count; ++i) inverse_diagonal[i] = 1 + uniform();
    if (!is_symmetric) lower.whole.values[777] += 1e-3;
    pcgrr_triangular_solve solve = {0};
    assert_false(pcgrr_triangular_solve_begin(
        &solve, &(pcgrr_triangles){upper.rows, lower.rows, inverse_diagonal}));
    for (int round = 0; round < 4; ++round) {
      operands on;
      if (round == 3) inverse_diagonal[1234] *= 2;
      assert_true(pcgrr_triangular_solve_begin(
          &solve, &(pcgrr_triangles){lower.rows, upper.rows, inverse_diagonal}));
      settle(&solve.shortcut);
      open_operands(&on, &lower, 2);
      apply_factors(&solve, &on, round * (int64_t)MANY_STEPS,
                    round == 0                  ? FORM_IN_PLACE
                    : size == 3 && is_symmetric ? FORM_BLOCKS
                                                : FORM_PACKED);
      for (int c = 0; c < 2; ++c) {
        expect_inverse(&lower, inverse_diagonal, &upper, on.x[c], on.y[c]);
        free(on.x[c]);
        free(on.y[c]);
      }
    }
    pcgrr_triangular_solve_free(&solve);
    free_local(&lower);
    free_local(&upper);
  }
}

/* Rows of uneven length, some empty, whose entries lie up to `reach` from the diagonal on `side`.
 */
static local ragged_triangle(int64_t n, int side, int reach) {
  test_system a = empty_system(n + GHOSTS, n * LONGEST);
  for (int64_t row = 0, k = 0; row < n; ++row) {
    for (int j = 0; j < reach && row % 23 != 22 && k - a.offsets[row] < LONGEST; ++j) {
      const int64_t column = side < 0 ? row - reach + j : row + 1 + j;
      if (column < 0 || column >= n || uniform() * reach > 7) continue;
      a.columns[k] = column;
      a.values[k++] = (uniform() - 0.5) / LONGEST;
    }
    a.offsets[row + 1] = k;
  }
  return localize(a, n);
}

TEST(a_row_gets_the_first_level_with_room_after_those_it_waits_for) {
  enum { ROWS = 3000 };
  const int reaches[] = {0, 1, 40, 2000};
  for (int k = 0; k < 2 * COUNT(reaches); ++k) {
    const bool backward = k % 2;
    local a = ragged_triangle(ROWS, backward ? 1 : -1, reaches[k / 2]);
    int32_t levels[ROWS], taken[ROWS + 1] = {0};
    const int64_t count = pcgrr_find_levels(&a.rows, backward, levels);
    for (int done = 0; done < ROWS; ++done) {
      const int row = backward ? ROWS - 1 - done : done;
      int level = 0;
      for (int64_t j = a.rows.offsets[row]; j < a.rows.offsets[row + 1]; ++j)
        while (level <= levels[a.rows.columns[j]]) ++level;
      while (taken[level] == LEVEL_ROWS) ++level;
      ++taken[level];
      assert_int_equal(levels[row], level);
    }
    assert_true(taken[count - 1] > 0 && taken[count] == 0);
    free_local(&a);
  }
}

TEST(ragged_factors_go_by_level_unless_each_row_waits_for_the_last) {
  for (int is_chain = 0; is_chain < 2; ++is_chain) {
    const int reach = is_chain ? 7 : 600;
    local lower = ragged_triangle(5000, -1, reach), upper = ragged_triangle(5000, 1, reach);
    double *inverse_diagonal = upper.whole.x;
    for (int64_t i = 0; i < upper.rows.count; ++i) inverse_diagonal[i] = 1 + uniform();
    pcgrr_triangular_solve solve = {0};
    assert_true(pcgrr_triangular_solve_begin(
        &solve, &(pcgrr_triangles){lower.rows, upper.rows, inverse_diagonal}));
    operands on;
    open_operands(&on, &lower, 1);
    apply_factors(&solve, &on, MANY_STEPS, is_chain ? FORM_IN_PLACE : FORM_PACKED);
    expect_inverse(&lower, inverse_diagonal, &upper, on.x[0], on.y[0]);
    free(on.x[0]);
    free(on.y[0]);
    pcgrr_triangular_solve_free(&solve);
    free_local(&lower);
    free_local(&upper);
  }
}

TEST(the_public_triangular_solves_invert_their_factors) {
  const pcgrr_triangle lower = {(int64_t[]){0, 0, 1, 3}, (int32_t[]){0, 0, 1}, (double[]){2, 3, 4}};
  const pcgrr_triangle upper = {(int64_t[]){0, 2, 3, 3}, (int32_t[]){1, 2, 2},
                                (double[]){-1, 5, 2}};
  /* U (1, 2, 3) = (14, 8, 3); D makes that (28, 32, 3), and L (28, 88, 215). */
  double y[3];
  pcgrr_factors_solve(3, &lower, (double[]){0.5, 0.25, 1}, &upper, (double[]){28, 88, 215}, y);
  assert_true(y[0] == 1 && y[1] == 2 && y[2] == 3);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_public_product_has_the_bits_of_a_csr_loop),
      cmocka_unit_test(each_pattern_gets_its_form_and_padding_never_multiplies_its_size),
      cmocka_unit_test(the_product_in_place_counts_each_term_once_in_rows_of_any_length),
      cmocka_unit_test(one_triangle_serves_only_while_every_entry_stays),
      cmocka_unit_test(short_solves_get_a_copy_only_if_the_values_stay),
      cmocka_unit_test(with_no_memory_for_a_copy_the_product_is_still_right),
      cmocka_unit_test(every_form_of_the_solves_inverts_the_factors),
      cmocka_unit_test(a_row_gets_the_first_level_with_room_after_those_it_waits_for),
      cmocka_unit_test(ragged_factors_go_by_level_unless_each_row_waits_for_the_last),
      cmocka_unit_test(the_public_triangular_solves_invert_their_factors)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
