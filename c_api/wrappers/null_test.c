#include "wrappers/null_test.h"

#include <math.h>

#include "support.h"
#include "wrappers/gram.h"

/* |A v| over |A| |v| is rounding below the first of these. The second allows for six digits. */
static const double EXACT = 32 * ROUNDOFF, ABOUT_ZERO = 1e-5;
/* The same in one row, whose size is known only from a few probes. Stiff rows would hide a soft
   row's boundary condition from the norms. So many rows may fail by chance. */
static const double ABOUT_ZERO_IN_A_ROW = 1e-4, CHANCE = 1e-7;

/* Of the probe's first and second image, and then of each vector's. */
enum { FIRST_SQUARED, SECOND_SQUARED, NONEMPTY_ROWS, IMAGES };
_Static_assert((int)IMAGES == (int)NULL_TEST_SUMS, "the header counts the sums");

/* With full mantissas, so that no row of a product cancels to 0. */
static void fill_dense(pcgrr_space *space, int c, pcgrr_vector y, pcgrr_vector scratch) {
  static const double IRRATIONAL = 0.0577215664901532861;
  if (!pcgrr_has_steps_of(space, 2)) {
    pcgrr_copy(space, c, y, CALLER_B);
    return;
  }
  pcgrr_fill_probe(space, c, y);
  pcgrr_copy(space, c, scratch, y);
  pcgrr_multiply_entries(space, c, scratch, y);
  pcgrr_combine(space, c, y, IRRATIONAL, scratch, 1);
}

static pcgrr_vector image_of_probe(pcgrr_op *matrix) {
  pcgrr_space *space = matrix->space;
  const pcgrr_vector probe = pcgrr_borrow(space), image = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    fill_dense(space, c, probe, image);
  }
  pcgrr_apply_callers(matrix, image, probe);
  pcgrr_return(space, probe);
  return image;
}

void pcgrr_null_test_ask(pcgrr_null_test *test, double *sums) {
  pcgrr_space *space = test->matrix->space;
  int c = space->active.columns[0];
  const pcgrr_selection active = pcgrr_select_one(space, &c);
  const pcgrr_vector x = image_of_probe(test->matrix), y = pcgrr_borrow(space);
  test->sums = sums;
  sums[NONEMPTY_ROWS] = (double)space->rows;
  if (pcgrr_has_steps_of(space, 3)) {
    pcgrr_clear(space, c, y);
    pcgrr_count_mismatches(space, c, &sums[NONEMPTY_ROWS], y, x, 0);
  }
  pcgrr_dot_into(space, c, &sums[FIRST_SQUARED], x, x);
  pcgrr_apply(test->matrix, y, x);
  pcgrr_dot_into(space, c, &sums[SECOND_SQUARED], y, y);
  for (int k = 0; k < test->count; ++k) {
    pcgrr_copy(space, c, x, test->vectors[k].vector);
    pcgrr_apply_callers(test->matrix, y, x);
    pcgrr_dot_into(space, c, &sums[IMAGES + k], y, y);
  }
  pcgrr_return(space, x);
  pcgrr_return(space, y);
  space->active = active;
}

bool pcgrr_null_test_rescale(pcgrr_null_test *test) {
  pcgrr_space *space = test->matrix->space;
  const double squares = test->sums[FIRST_SQUARED];
  if (isnan(squares) || (isnormal(squares) && pcgrr_exponent_for(sqrt(squares)) == 0)) return false;
  int c = space->active.columns[0];
  const pcgrr_selection active = pcgrr_select_one(space, &c);
  const pcgrr_vector image = image_of_probe(test->matrix);
  const int exponent = pcgrr_exponent_for(pcgrr_norm_from(space, c, image, squares));
  test->matrix = pcgrr_scaled(&test->scaled, test->matrix, exponent);
  pcgrr_return(space, image);
  space->active = active;
  return exponent != 0;
}

/* sum += weight (A x)^2, row by row. */
static void add_squared_image(pcgrr_op *matrix, int c, pcgrr_vector sum, double weight,
                              pcgrr_vector x) {
  const pcgrr_vector image = pcgrr_borrow(matrix->space);
  pcgrr_apply(matrix, image, x);
  pcgrr_multiply_entries(matrix->space, c, image, image);
  pcgrr_combine(matrix->space, c, sum, weight, image, 1);
  pcgrr_return(matrix->space, image);
}

/* The squared size of each row, for a vector of ones. */
static void measure_rows(pcgrr_op *matrix, int c, pcgrr_vector sizes) {
  pcgrr_space *space = matrix->space;
  const pcgrr_vector probe = pcgrr_borrow(space), signs = pcgrr_borrow(space);
  pcgrr_clear(space, c, sizes);
  pcgrr_fill_probe(space, c, probe);
  add_squared_image(matrix, c, sizes, 1, probe);
  pcgrr_fill_signs(space, c, signs);
  pcgrr_multiply_entries(space, c, probe, signs);
  pcgrr_return(space, signs);
  add_squared_image(matrix, c, sizes, 1, probe);
  pcgrr_return(space, probe);
}

/* A row's terms are as large as A v with other signs, or as the row times v's usual entry. */
static void count_rows_that_fail(pcgrr_op *matrix, int c, pcgrr_vector v, double mean_square,
                                 pcgrr_vector sizes, double *count) {
  pcgrr_space *space = matrix->space;
  const pcgrr_vector bound = pcgrr_borrow(space), x = pcgrr_borrow(space);
  pcgrr_combine(space, c, bound, mean_square, sizes, 0);
  pcgrr_fill_signs(space, c, x);
  pcgrr_multiply_entries(space, c, x, v);
  add_squared_image(matrix, c, bound, 1, x);
  pcgrr_fill_probe(space, c, x);
  pcgrr_multiply_entries(space, c, x, x);
  pcgrr_multiply_entries(space, c, x, v);
  add_squared_image(matrix, c, bound, 0.25, x);
  const pcgrr_vector exceeding = pcgrr_borrow(space);
  pcgrr_copy(space, c, exceeding, bound);
  pcgrr_copy(space, c, x, v);
  add_squared_image(matrix, c, exceeding, 1 / (ABOUT_ZERO_IN_A_ROW * ABOUT_ZERO_IN_A_ROW), x);
  pcgrr_count_mismatches(space, c, count, exceeding, bound, 1);
  pcgrr_return(space, exceeding);
  pcgrr_return(space, bound);
  pcgrr_return(space, x);
}

static bool passes_row_by_row(const pcgrr_null_test *test, const double *gram, char *message) {
  pcgrr_space *space = test->matrix->space;
  int c = space->active.columns[0], failed = -1;
  const pcgrr_selection active = pcgrr_select_one(space, &c);
  const pcgrr_vector sizes = pcgrr_borrow(space);
  double rows[FLAGS + 1] = {0};
  measure_rows(test->matrix, c, sizes);
  for (int k = 0; k < test->count && failed < 0; ++k) {
    count_rows_that_fail(test->matrix, c, test->vectors[k].vector,
                         gram[pcgrr_packed_at(k, k)] / test->rows, sizes, &rows[FLAGS]);
    if (pcgrr_reduce(space, rows, 1) && rows[FLAGS] > CHANCE * test->rows) failed = k;
  }
  pcgrr_return(space, sizes);
  space->active = active;
  if (failed >= 0)
    pcgrr_fail(message, PCGRR_OK,
               "the matrix does not map null vector %d of %d to 0 in %.0f of its rows; a matrix "
               "with a pinned node or a Dirichlet boundary needs no null space",
               failed + 1, test->count, rows[FLAGS]);
  return failed < 0 && !space->comm->halted;
}

bool pcgrr_null_test_passes(pcgrr_null_test *test, const double *gram, bool doubts, char *message) {
  const double *sums = test->sums;
  test->is_exact = true;
  for (int k = 0; k < test->count; ++k) {
    const double share = sqrt(sums[IMAGES + k] / gram[pcgrr_packed_at(k, k)] *
                              (sums[FIRST_SQUARED] / sums[SECOND_SQUARED]));
    test->is_exact &= !(share > EXACT);
    if (!(share > ABOUT_ZERO)) continue;
    pcgrr_fail(message, PCGRR_OK,
               "the matrix does not map null vector %d of %d to 0: |A v| is %.1e of |A| |v|; a "
               "matrix with a pinned node or a Dirichlet boundary needs no null space",
               k + 1, test->count, share);
    return false;
  }
  /* A matrix with NaN is left for CG to name. */
  const bool can_compare =
      pcgrr_has_steps_of(test->matrix->space, 2) && isfinite(sums[SECOND_SQUARED]);
  if (!can_compare) return !doubts;
  return (test->is_exact && !doubts) || passes_row_by_row(test, gram, message);
}

/* Among millions of rows, one may cancel in a product by chance, but not in the next as well. */
pcgrr_vector pcgrr_null_test_find_empty_rows(const pcgrr_null_test *test) {
  if (!(test->sums[NONEMPTY_ROWS] < test->rows)) return NO_VECTOR;
  pcgrr_space *space = test->matrix->space;
  const pcgrr_vector image = image_of_probe(test->matrix), second = pcgrr_borrow(space);
  pcgrr_apply_callers(test->matrix, second, image);
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, image, 1, second, 1);
  }
  pcgrr_return(space, second);
  return image;
}
