#include "sparse/inspection.h"

#include <math.h>

#include "support.h"

pcgrr_error pcgrr_inspect(const pcgrr_named_rows *matrix, double facts[PCGRR_FACTS],
                          double *inverse_diagonal, char *message) {
  const pcgrr_rows rows = matrix->rows;
  pcgrr_error error = PCGRR_OK;
  double norm = 0;
  int64_t longest = 0;
  bool negative = false, lower = false, upper = false;
  for (int64_t row = 0; row < rows.count; ++row) {
    const int64_t name = pcgrr_name_of(matrix->row_names, matrix->first_name, row);
    const int64_t begin = rows.offsets[row], end = rows.offsets[row + 1];
    double diagonal = 0, magnitudes = 0;
    for (int64_t k = begin; k < end; ++k) {
      const int64_t column =
          pcgrr_name_of(matrix->column_names, matrix->first_name, rows.columns[k]);
      magnitudes += fabs(rows.values[k]);
      diagonal += column == name ? rows.values[k] : 0;
      lower |= (column < name) & (rows.values[k] != 0);
      upper |= (column > name) & (rows.values[k] != 0);
    }
    norm = magnitudes > norm ? magnitudes : norm;
    longest = end - begin > longest ? end - begin : longest;
    negative |= diagonal < 0;
    if (inverse_diagonal) inverse_diagonal[row] = diagonal == 0 ? 0 : 1 / diagonal;
    if (diagonal == 0 && !error)
      error = pcgrr_fail(message, PCGRR_ERROR_MATRIX,
                         "row %lld has a zero or missing diagonal entry", (long long)name);
  }
  facts[PCGRR_FACT_INFINITY_NORM] = norm;
  facts[PCGRR_FACT_LONGEST_ROW] = (double)longest;
  facts[PCGRR_FACT_NEGATIVE_DIAGONAL] = negative;
  facts[PCGRR_FACT_LOWER_TRIANGLE] = lower;
  facts[PCGRR_FACT_UPPER_TRIANGLE] = upper;
  return error;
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
