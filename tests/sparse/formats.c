/* Every form of the product and of the triangular solves, against plain loops. ctest runs it under
   each instruction set. */
#include "pcgrr/product.h"
#include "sparse/formats/levels.h"
#include "sparse/formats/sell_sigma.h"
#include "sparse/matrices.h"
#include "sparse/shortcuts/handle.h"
#include "support/allocations.h"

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
  on->all = (pcgrr_operands){
      .backend = &THREADS, .count = count, .x = (const double *const *)on->x, .y = on->y};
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
    assert_int_equal(pcgrr_packed_plan(&a.rows, PACK_EITHER_WAY, &packed), PCGRR_OK);
    pcgrr_packed_fill(&a.rows, &packed);
    if (kind != BLOCKED) assert_int_equal(packed.sell.count > 0, kind == BANDED || kind == STYLES);
    if (kind == SCATTERED) assert_false(packed.sell_sigma.is_narrow);
    const double in_csr = 12.0 * (double)pcgrr_entry_count(&a.rows);
    assert_at_most(stored_bytes(&packed), (kind < STYLES ? 1.5 : 0.05) * in_csr);
    pcgrr_packed_free(&packed);
    free_local(&a);
  }
}

static loop_halo loop;

static void begin_product(pcgrr_shortcut *product, const local *a) {
  assert_true(pcgrr_shortcut_begin_product(
      product, NULL, &(pcgrr_matrix){a->rows, open_halo(&loop, a->rows.count)}));
  agree_alone(product);
}

static pcgrr_form form_of(const pcgrr_shortcut *product) {
  return product->uses_copy ? product->copy->matrix.form : FORM_IN_PLACE;
}

/* The plain product, twice for its bits, and then that product taken from it again by an update. */
static void expect_products(pcgrr_shortcut *product, const local *a, const pcgrr_backend *backend,
                            int count) {
  const int64_t n = a->rows.count;
  double *x[SIDES], *y[SIDES], *expected = random_vector(n);
  pcgrr_update updates[SIDES];
  for (int c = 0; c < count; ++c) {
    x[c] = random_vector(n);
    y[c] = random_vector(n);
    updates[c] = (pcgrr_update){0, 1, 3, x[c], y[c]};
  }
  pcgrr_operands on = {.backend = backend, .count = count, .x = (const double *const *)x, .y = y};
  assert_int_equal(methods_of(product)->apply(product, &on), PCGRR_OK);
  memcpy(expected, y[0], (size_t)n * sizeof(double));
  assert_int_equal(methods_of(product)->apply(product, &on), PCGRR_OK);
  assert_memory_equal(expected, y[0], (size_t)n * sizeof(double));
  on.updates = updates;
  assert_int_equal(methods_of(product)->apply(product, &on), PCGRR_OK);
  methods_of(product)->count(product, count);
  for (int c = 0; c < count; ++c) {
    plain_product(&a->rows, x[c], expected);
    for (int64_t i = 0; i < n; ++i) assert_at_most(fabs(y[c][i] - expected[i]), 1e-13);
    free(x[c]);
    free(y[c]);
  }
  free(expected);
}

static void expect_form(pcgrr_shortcut *product, const local *a, int count, int64_t steps_ahead,
                        pcgrr_form form) {
  foresee(product, &THREADS, count, steps_ahead);
  assert_int_equal(form_of(product), form);
  expect_products(product, a, &THREADS, count);
}

TEST(the_product_in_place_counts_each_term_once_in_rows_of_any_length) {
  for (int k = 0; k < STYLES * 40; ++k) {
    pcgrr_shortcut *product = pcgrr_shortcut_create(NULL);
    local a = random_pattern(k == SCATTERED ? 12003 : 1 + k / STYLES, (style)(k % STYLES));
    begin_product(product, &a);
    expect_form(product, &a, 1 + k % SIDES, 0, FORM_IN_PLACE);
    expect_form(product, &a, SIDES, MANY_STEPS, FORM_PACKED);
    pcgrr_shortcut_destroy(product);
    free_local(&a);
  }
}

TEST(one_triangle_serves_only_while_every_entry_stays) {
  for (int k = 0; k < 11; ++k) {
    pcgrr_shortcut *product = pcgrr_shortcut_create(NULL);
    local a =
        k < 9 ? nodal_matrix(7000 + k / 3, 3, k % 3, 0) : mesh_matrix(19000 + k, 150, 0, k == 9);
    const pcgrr_form form = k < 9 ? FORM_BLOCKS : FORM_TRIANGLE;
    begin_product(product, &a);
    expect_form(product, &a, 2, 0, FORM_IN_PLACE);
    expect_form(product, &a, 2, MANY_STEPS, form);
    if (k == 9) assert_true(product->copy->matrix.mirrored.rest.count > 0);
    expect_products(product, &a, NULL, 1);
    begin_product(product, &a);
    expect_form(product, &a, SIDES, 0, form);
    const int64_t entry = a.rows.offsets[3000 + k]; /* which no sample sees */
    if (k % 2) a.whole.values[entry] += 1e-12;
    if (k % 2 == 0) --((int32_t *)a.rows.columns)[entry];
    begin_product(product, &a);
    expect_form(product, &a, 1, 0, FORM_IN_PLACE);
    expect_form(product, &a, 1, MANY_STEPS, FORM_PACKED);
    pcgrr_shortcut_destroy(product);
    free_local(&a);
  }
}

/* Beside the other entries of a later row, those of an unknown in small units look like rounding.
 */
TEST(no_scaling_of_an_unknown_hides_an_entry_that_differs_from_its_mirror) {
  for (int k = 0; k < 4; ++k) {
    const bool has_blocks = k % 2, is_symmetric = k < 2;
    local a = has_blocks ? nodal_matrix(7000, 3, 0, 0) : mesh_matrix(19000, 150, 0, false);
    const int64_t entry = a.rows.offsets[3000];
    const int32_t scaled = a.rows.columns[entry];
    assert_true(scaled < 3000);
    if (!is_symmetric) a.whole.values[entry] *= 1.01;
    for (int64_t row = 0; row < a.rows.count; ++row)
      for (int64_t j = a.rows.offsets[row]; j < a.rows.offsets[row + 1]; ++j)
        a.whole.values[j] *=
            (row == scaled ? 1e-16 : 1) * (a.rows.columns[j] == scaled ? 1e-16 : 1);
    pcgrr_shortcut *product = pcgrr_shortcut_create(NULL);
    begin_product(product, &a);
    expect_form(product, &a, 1, MANY_STEPS,
                !is_symmetric ? FORM_PACKED
                : has_blocks  ? FORM_BLOCKS
                              : FORM_TRIANGLE);
    pcgrr_shortcut_destroy(product);
    free_local(&a);
  }
}

static void reverse_own_entries(const local *a) {
  int32_t *columns = (int32_t *)a->rows.columns;
  for (int64_t row = 0; row < a->rows.count; ++row) {
    int64_t low = a->rows.offsets[row], high = a->rows.offsets[row + 1] - 1;
    for (high -= columns[high] >= a->rows.count; low < high; ++low, --high) {
      const int32_t column = columns[low];
      const double value = a->whole.values[low];
      columns[low] = columns[high], a->whole.values[low] = a->whole.values[high];
      columns[high] = column, a->whole.values[high] = value;
    }
  }
}

/* The threads' bands overlap several chunks, and the rows are not sorted. */
TEST(one_triangle_takes_any_threads_and_half_the_memory) {
  local a = mesh_matrix(17000, 2500, 0, true);
  reverse_own_entries(&a);
  pcgrr_shortcut *product = pcgrr_shortcut_create(NULL);
  begin_product(product, &a);
  expect_form(product, &a, 1, MANY_STEPS, FORM_TRIANGLE);
  assert_at_most(pcgrr_sell_sigma_places(&product->copy->matrix.mirrored.slices),
                 0.55 * (double)pcgrr_entry_count(&a.rows));
  pcgrr_backend backend = THREADS;
  for (backend.threads = 1; backend.threads < 12; backend.threads += 3)
    expect_products(product, &a, &backend, 2);
  pcgrr_shortcut_destroy(product);
  free_local(&a);
}

TEST(a_product_that_follows_another_through_the_rows_has_the_bits_of_two_passes) {
  for (int has_blocks = 0; has_blocks < 2; ++has_blocks) {
    local a = has_blocks ? nodal_matrix(12001, 3, 2, 0) : mesh_matrix(20001, 700, 0, false);
    const size_t bytes = (size_t)a.rows.count * sizeof(double);
    const pcgrr_matrix matrix = {a.rows, open_halo(&loop, a.rows.count)};
    pcgrr_matrix_copy copy = {0};
    pcgrr_scratch scratch = {0};
    assert_true(pcgrr_matrix_copy_make(&a.rows, NULL, 1, &copy));
    const pcgrr_update update = {1.3, -0.3, 0.7, a.whole.b, a.whole.b + a.rows.count};
    double *vectors[2][2];
    for (int follows = 0; follows < 2; ++follows) {
      double **v = vectors[follows];
      seed_random(5);
      v[0] = random_vector(a.rows.count), v[1] = random_vector(a.rows.count);
      const pcgrr_operands first = {.count = 1,
                                    .x = (const double **)v,
                                    .y = v + 1,
                                    .updates = &update},
                           second = {
                               .count = 1, .x = (const double **)v + 1, .y = v, .updates = &update};
      const size_t room = scratch.capacity;
      if (follows) {
        assert_int_equal(pcgrr_matrix_multiply_twice(&matrix, &copy, &scratch, &first, &second),
                         PCGRR_OK);
        assert_int_equal(scratch.capacity, 2 * room); /* so it had two bands */
      } else {
        assert_int_equal(pcgrr_matrix_multiply(&matrix, &copy, &scratch, &first), PCGRR_OK);
        assert_int_equal(pcgrr_matrix_multiply(&matrix, &copy, &scratch, &second), PCGRR_OK);
      }
    }
    assert_int_equal(loop.messages, 4);
    for (int k = 0; k < 2; ++k) {
      assert_memory_equal(vectors[0][k], vectors[1][k], bytes);
      free(vectors[0][k]), free(vectors[1][k]);
    }
    pcgrr_matrix_copy_free(&copy);
    free(scratch.values);
    free_local(&a);
  }
}

TEST(a_small_matrix_and_many_vectors_keep_both_triangles) {
  for (int is_small = 0; is_small < 2; ++is_small) {
    local a = mesh_matrix(is_small ? 3000 : 19000, 150, 0, false);
    pcgrr_shortcut *product = pcgrr_shortcut_create(NULL);
    begin_product(product, &a);
    expect_form(product, &a, is_small ? 1 : SIDES, MANY_STEPS, FORM_PACKED);
    pcgrr_shortcut_destroy(product);
    free_local(&a);
  }
}

TEST(with_no_memory_for_a_copy_the_product_is_still_right) {
  for (int size = 0; size <= 3; size += size + 1) {
    local a = size > 0 ? nodal_matrix(900, size, 0, 0) : mesh_matrix(17000, 20, 0, false);
    for (long k = 0, needed = 1; k < needed; ++k) {
      pcgrr_shortcut *product = pcgrr_shortcut_create(NULL);
      double *x = random_vector(a.rows.count), *y = random_vector(a.rows.count),
             *z = random_vector(a.rows.count);
      begin_product(product, &a);
      watch_allocations(k);
      foresee(product, &THREADS, 1, MANY_STEPS);
      assert_int_equal(
          methods_of(product)->apply(
              product, &(pcgrr_operands){.count = 1, .x = (const double **)&x, .y = &y}),
          PCGRR_OK);
      needed = allocations_seen() > k ? k + 2 : 0;
      watch_allocations(-1);
      plain_product(&a.rows, x, z);
      for (int64_t i = 0; i < a.rows.count; ++i) assert_at_most(fabs(y[i] - z[i]), 1e-13);
      pcgrr_shortcut_destroy(product);
      free(x), free(y), free(z);
    }
    free_local(&a);
  }
}

typedef enum solve_form { IN_PLACE, IN_BLOCKS, ONE_FACTOR, TWO_FACTORS } solve_form;

/* Multiplies the result by L D U again. */
static void expect_inverse(pcgrr_shortcut *solve, const pcgrr_triangles *factors,
                           int64_t steps_ahead, solve_form form) {
  const int64_t n = factors->upper.count;
  assert_true(pcgrr_shortcut_begin_factors(solve, NULL, factors));
  agree_alone(solve);
  foresee(solve, &THREADS, 2, steps_ahead);
  const pcgrr_factors_copy *copy = solve->uses_copy ? &solve->copy->factors : NULL;
  assert_int_equal(!copy                   ? IN_PLACE
                   : copy->blocks.memory   ? IN_BLOCKS
                   : !copy->lower.place_of ? ONE_FACTOR
                                           : TWO_FACTORS,
                   form);
  double *x[] = {random_vector(n), random_vector(n)}, *y[] = {random_vector(n), random_vector(n)};
  double *first = random_vector(n), *second = random_vector(n);
  assert_int_equal(methods_of(solve)->apply(
                       solve, &(pcgrr_operands){.count = 2, .x = (const double **)x, .y = y}),
                   PCGRR_OK);
  for (int c = 0; c < 2; ++c) {
    for (int64_t i = 0; i < n; ++i) second[i] = y[c][factors->order ? factors->order[i] : i];
    plain_product(&factors->upper, second, first);
    for (int64_t i = 0; i < n; ++i)
      first[i] = (first[i] + second[i]) / factors->inverse_diagonal[i];
    plain_product(&factors->lower, first, second);
    for (int64_t i = 0; i < n; ++i)
      assert_at_most(fabs(second[i] + first[i] - x[c][factors->order ? factors->order[i] : i]),
                     1e-14);
    free(x[c]), free(y[c]);
  }
  free(first), free(second);
}

TEST(every_form_of_the_solves_inverts_the_factors) {
  for (int k = 0; k < 9; ++k) {
    const bool is_symmetric = k != 5 && k != 7, is_chain = k == 8;
    const int size = k < 2 || k > 5 ? 1 : 3, reach = is_chain ? 7 : 400;
    const bool is_large = k == 6 || k == 7;
    const int64_t n = (is_large ? 20000 : 4000) + k;
    local lower = k < 6 ? nodal_matrix(n, size, k % size, -1) : mesh_matrix(n, reach, -1, false),
          upper = k < 6 ? nodal_matrix(n, size, k % size, 1) : mesh_matrix(n, reach, 1, false);
    double *inverse_diagonal = upper.whole.x;
    int32_t *order = malloc((size_t)n * sizeof *order);
    for (int64_t i = 0; i < n; ++i)
      inverse_diagonal[i] = 1 + uniform(), order[i] = (int32_t)((n + 77 - i) % n);
    if (!is_symmetric) lower.whole.values[777] += 1e-3;
    pcgrr_shortcut *solve = pcgrr_shortcut_create(NULL);
    assert_false(pcgrr_shortcut_begin_factors(
        solve, NULL, &(pcgrr_triangles){upper.rows, lower.rows, inverse_diagonal, NULL}));
    const pcgrr_triangles factors = {lower.rows, upper.rows, inverse_diagonal,
                                     k % 2 ? order : NULL};
    const solve_form form = is_chain        ? IN_PLACE
                            : !is_symmetric ? TWO_FACTORS
                            : size == 3     ? IN_BLOCKS
                            : is_large      ? ONE_FACTOR
                                            : TWO_FACTORS;
    expect_inverse(solve, &factors, 0, IN_PLACE);
    expect_inverse(solve, &factors, MANY_STEPS, form);
    expect_inverse(solve, &factors, 0, form);
    inverse_diagonal[1234] *= 2;
    expect_inverse(solve, &factors, MANY_STEPS, form);
    lower.whole.values[778] += 1e-3;
    expect_inverse(solve, &factors, MANY_STEPS, is_chain ? IN_PLACE : TWO_FACTORS);
    order[5] = order[6];
    assert_int_equal(pcgrr_shortcut_begin_factors(solve, NULL, &factors), !factors.order);
    pcgrr_shortcut_destroy(solve);
    free(order);
    free_local(&lower);
    free_local(&upper);
  }
}

TEST(factors_whose_columns_lie_far_apart_get_wide_indices) {
  enum { ROWS = 150001, FAR = 70000 };
  test_system sides[] = {empty_system(ROWS, ROWS), empty_system(ROWS, ROWS)};
  double *inverse_diagonal = sides[0].x;
  for (int64_t row = 0; row < ROWS; ++row) {
    inverse_diagonal[row] = 1 + uniform();
    for (int is_upper = 0; is_upper < 2; ++is_upper) {
      const int64_t k = sides[is_upper].offsets[row], column = is_upper ? row + FAR : row - FAR;
      sides[is_upper].columns[k] = column;
      sides[is_upper].values[k] = uniform();
      sides[is_upper].offsets[row + 1] = k + (column >= 0 && column < ROWS);
    }
  }
  local lower = localize(sides[0], ROWS), upper = localize(sides[1], ROWS);
  pcgrr_shortcut *solve = pcgrr_shortcut_create(NULL);
  expect_inverse(solve, &(pcgrr_triangles){lower.rows, upper.rows, inverse_diagonal, NULL},
                 MANY_STEPS, TWO_FACTORS);
  assert_false(solve->copy->factors.lower.lower.by_level.is_narrow ||
               solve->copy->factors.upper.upper.by_level.is_narrow);
  pcgrr_shortcut_destroy(solve);
  free_local(&lower);
  free_local(&upper);
}

TEST(a_row_gets_the_first_level_with_room_after_those_it_waits_for) {
  enum { ROWS = 3000 };
  const int reaches[] = {0, 1, 40, 2000};
  for (int k = 0; k < 2 * COUNT(reaches); ++k) {
    local a = mesh_matrix(ROWS, reaches[k / 2], 0, false);
    pcgrr_split split;
    assert_true(pcgrr_split_rows(&a.rows, ASK_TRIANGLES, &split));
    int32_t levels[ROWS], taken[ROWS + 1] = {0};
    const int64_t count = pcgrr_find_levels(k % 2 ? &split : NULL, &split, levels);
    for (int row = 0; row < ROWS; ++row) {
      int level = 0;
      for (int64_t j = a.rows.offsets[row]; a.rows.columns[j] < row; ++j)
        while (level <= levels[a.rows.columns[j]]) ++level;
      while (taken[level] == LEVEL_ROWS) ++level;
      ++taken[level];
      assert_int_equal(levels[row], level);
    }
    assert_true(taken[count - 1] > 0 && taken[count] == 0);
    pcgrr_split_free(&split);
    free_local(&a);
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
      cmocka_unit_test(no_scaling_of_an_unknown_hides_an_entry_that_differs_from_its_mirror),
      cmocka_unit_test(one_triangle_takes_any_threads_and_half_the_memory),
      cmocka_unit_test(a_product_that_follows_another_through_the_rows_has_the_bits_of_two_passes),
      cmocka_unit_test(a_small_matrix_and_many_vectors_keep_both_triangles),
      cmocka_unit_test(with_no_memory_for_a_copy_the_product_is_still_right),
      cmocka_unit_test(every_form_of_the_solves_inverts_the_factors),
      cmocka_unit_test(factors_whose_columns_lie_far_apart_get_wide_indices),
      cmocka_unit_test(a_row_gets_the_first_level_with_room_after_those_it_waits_for),
      cmocka_unit_test(the_public_triangular_solves_invert_their_factors)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
