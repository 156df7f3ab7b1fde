#include <math.h>
#include <stdlib.h>

#include "sparse/sparse.h"
#include "support.h"

typedef struct term {
  int64_t column;
  double entry, mirror;
} term;

static int by_column(const void *left, const void *right) {
  const term *a = left, *b = right;
  return (a->column > b->column) - (a->column < b->column);
}

static size_t length_of(const pcgrr_named_rows *matrix, int64_t row) {
  return (size_t)(matrix->rows.offsets[row + 1] - matrix->rows.offsets[row]);
}

static term *append_row(const pcgrr_named_rows *matrix, int64_t row, bool mirrors, term *next) {
  for (int64_t k = matrix->rows.offsets[row]; k < matrix->rows.offsets[row + 1]; ++k) {
    const double value = matrix->rows.values[k];
    *next++ =
        (term){pcgrr_name_of(matrix->column_names, matrix->first_name, matrix->rows.columns[k]),
               mirrors ? 0 : value, mirrors ? value : 0};
  }
  return next;
}

static pcgrr_error compare_row(long long row, term *terms, size_t count, char *message) {
  qsort(terms, count, sizeof *terms, by_column);
  size_t distinct = 0;
  for (size_t k = 0; k < count; ++k) {
    if (distinct > 0 && terms[distinct - 1].column == terms[k].column) {
      terms[distinct - 1].entry += terms[k].entry;
      terms[distinct - 1].mirror += terms[k].mirror;
    } else {
      terms[distinct++] = terms[k];
    }
  }
  double largest = 0;
  for (size_t k = 0; k < distinct; ++k) largest = fmax(largest, fabs(terms[k].entry));
  for (const term *at = terms; at < terms + distinct; ++at) {
    if (fabs(at->entry - at->mirror) > PCGRR_SYMMETRY_TOLERANCE * largest)
      return pcgrr_fail(
          message, PCGRR_ERROR_MATRIX,
          "the matrix is not symmetric: entry (%lld, %lld) is %.15g, but (%lld, %lld) is %.15g",
          row, (long long)at->column, at->entry, (long long)at->column, row, at->mirror);
  }
  return PCGRR_OK;
}

pcgrr_error pcgrr_check_symmetry(const pcgrr_named_rows *matrix, const pcgrr_named_rows *transpose,
                                 char *message) {
  size_t longest = 0;
  for (int64_t row = 0; row < matrix->rows.count; ++row)
    if (length_of(matrix, row) + length_of(transpose, row) > longest)
      longest = length_of(matrix, row) + length_of(transpose, row);
  term *terms = pcgrr_allocate(longest, sizeof *terms);
  if (!terms)
    return pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the symmetry check");
  pcgrr_error error = PCGRR_OK;
  for (int64_t row = 0; row < matrix->rows.count && !error; ++row) {
    const term *end = append_row(transpose, row, true, append_row(matrix, row, false, terms));
    error = compare_row(pcgrr_name_of(matrix->row_names, matrix->first_name, row), terms,
                        (size_t)(end - terms), message);
  }
  free(terms);
  return error;
}
