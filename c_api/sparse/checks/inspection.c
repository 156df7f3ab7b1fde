#include <math.h>

#include "environment.h"
#include "sparse/sparse.h"
#include "support.h"

/* A row sums to 0 if it does within this share of its magnitudes. */
static const double ROUNDING_OF_A_ROW = 64 * ROUNDOFF;

static bool note_empty_row(pcgrr_empty_rows *empty, struct pcgrr_empty_row row) {
  struct pcgrr_empty_row *list =
      pcgrr_grow(empty->list, &empty->capacity, empty->count, sizeof row);
  if (!list) return false;
  empty->list = list;
  list[empty->count++] = row;
  return true;
}

pcgrr_error pcgrr_inspect(const pcgrr_named_rows *matrix, double facts[PCGRR_FACTS],
                          double *inverse_diagonal, pcgrr_empty_rows *empty, char *message) {
  pcgrr_environment environment;
  pcgrr_environment_hold(&environment);
  if (empty) empty->count = 0;
  const pcgrr_rows rows = matrix->rows;
  pcgrr_error error = PCGRR_OK;
  double norm = 0;
  int64_t longest = 0;
  bool negative = false, lower = false, upper = false, has_empty = false, has_sums = false;
  for (int64_t row = 0; row < rows.count; ++row) {
    const int64_t name = pcgrr_name_of(matrix->row_names, matrix->first_name, row);
    const int64_t begin = rows.offsets[row], end = rows.offsets[row + 1];
    double diagonal = 0, magnitudes = 0, sum = 0;
    for (int64_t k = begin; k < end; ++k) {
      const int64_t column =
          pcgrr_name_of(matrix->column_names, matrix->first_name, rows.columns[k]);
      magnitudes += fabs(rows.values[k]);
      sum += rows.values[k];
      diagonal += column == name ? rows.values[k] : 0;
    }
    for (int64_t k = begin; !(lower && upper) && k < end; ++k) {
      const int64_t column =
          pcgrr_name_of(matrix->column_names, matrix->first_name, rows.columns[k]);
      lower |= (column < name) & (rows.values[k] != 0);
      upper |= (column > name) & (rows.values[k] != 0);
    }
    norm = magnitudes > norm ? magnitudes : norm;
    longest = end - begin > longest ? end - begin : longest;
    negative |= diagonal < 0;
    if (inverse_diagonal) inverse_diagonal[row] = diagonal == 0 ? 0 : 1 / diagonal;
    has_empty |= magnitudes == 0;
    has_sums |= magnitudes == 0 || !(fabs(sum) <= ROUNDING_OF_A_ROW * magnitudes);
    if (magnitudes == 0 && empty && !note_empty_row(empty, (struct pcgrr_empty_row){row, name}))
      error = pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the list of empty rows");
    if (diagonal == 0 && magnitudes != 0 && !error)
      error = pcgrr_fail(message, PCGRR_ERROR_MATRIX,
                         "row %lld has a zero or missing diagonal entry", (long long)name);
  }
  facts[PCGRR_FACT_INFINITY_NORM] = norm;
  facts[PCGRR_FACT_LONGEST_ROW] = (double)longest;
  facts[PCGRR_FACT_NEGATIVE_DIAGONAL] = negative;
  facts[PCGRR_FACT_LOWER_TRIANGLE] = lower;
  facts[PCGRR_FACT_UPPER_TRIANGLE] = upper;
  facts[PCGRR_FACT_EMPTY_ROWS] = has_empty;
  facts[PCGRR_FACT_ROW_SUMS] = has_sums;
  pcgrr_environment_restore(&environment);
  return error;
}

pcgrr_error pcgrr_check_empty_rows(const pcgrr_empty_rows *empty, const double *b, char *message) {
  for (size_t k = 0; k < empty->count; ++k)
    if (b[empty->list[k].row] != 0)
      return pcgrr_fail(
          message, PCGRR_ERROR_MATRIX,
          "row %lld has a zero or missing diagonal entry and no other, but its b is not 0",
          (long long)empty->list[k].name);
  return PCGRR_OK;
}

void pcgrr_tell_facts(const double facts[PCGRR_FACTS], pcgrr_operator *matrix) {
  matrix->infinity_norm = facts[PCGRR_FACT_INFINITY_NORM];
  matrix->longest_row = (int64_t)facts[PCGRR_FACT_LONGEST_ROW];
  matrix->has_negative_diagonal = facts[PCGRR_FACT_NEGATIVE_DIAGONAL] > 0;
}

pcgrr_error pcgrr_check_triangles(const double facts[PCGRR_FACTS], char *message) {
  if (facts[PCGRR_FACT_LOWER_TRIANGLE] == facts[PCGRR_FACT_UPPER_TRIANGLE]) return PCGRR_OK;
  return pcgrr_fail(message, PCGRR_ERROR_MATRIX,
                    "the matrix is not symmetric: it holds only one triangle, the %s, as Cholesky "
                    "libraries take it; give both",
                    facts[PCGRR_FACT_LOWER_TRIANGLE] > 0 ? "lower" : "upper");
}
