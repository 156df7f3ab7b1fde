#include "serial/symmetry.h"

#include <math.h>
#include <stdlib.h>

#include "support.h"

/* The entries of each column, as linked lists, and two dense rows to sum repeats in. */
typedef struct transpose {
  struct link {
    int64_t row, next; /* `next` and `first` are positions plus one, so that 0 ends a list */
  } * links;
  struct line {
    int64_t first;
    double entry, mirror;
  } * lines;
} transpose;

static bool differs(const struct line *line, double largest) {
  return fabs(line->entry - line->mirror) > PCGRR_SYMMETRY_TOLERANCE * largest;
}

/* The column of an asymmetric entry in the row, or -1. */
static int64_t find_in_row(const pcgrr_csr *matrix, transpose t, int64_t row) {
  const int64_t begin = matrix->row_offsets[row], end = matrix->row_offsets[row + 1];
  const int base = matrix->index_base;
  double largest = 0;
  for (int64_t k = begin; k < end; ++k)
    t.lines[matrix->columns[k] - base].entry += matrix->values[k];
  for (int64_t k = begin; k < end; ++k)
    largest = fmax(largest, fabs(t.lines[matrix->columns[k] - base].entry));
  for (int64_t k = t.lines[row].first; k; k = t.links[k - 1].next)
    t.lines[t.links[k - 1].row].mirror += matrix->values[k - 1];

  for (int64_t k = begin; k < end; ++k)
    if (differs(&t.lines[matrix->columns[k] - base], largest)) return matrix->columns[k] - base;
  for (int64_t k = t.lines[row].first; k; k = t.links[k - 1].next)
    if (differs(&t.lines[t.links[k - 1].row], largest)) return t.links[k - 1].row;

  for (int64_t k = begin; k < end; ++k) t.lines[matrix->columns[k] - base].entry = 0;
  for (int64_t k = t.lines[row].first; k; k = t.links[k - 1].next)
    t.lines[t.links[k - 1].row].mirror = 0;
  return -1;
}

static pcgrr_error compare(const pcgrr_csr *matrix, transpose t, char *message) {
  const int base = matrix->index_base;
  for (int64_t row = 0; row < matrix->rows; ++row) {
    for (int64_t k = matrix->row_offsets[row]; k < matrix->row_offsets[row + 1]; ++k) {
      struct line *column = &t.lines[matrix->columns[k] - base];
      t.links[k] = (struct link){row, column->first};
      column->first = k + 1;
    }
  }
  for (int64_t row = 0; row < matrix->rows; ++row) {
    const int64_t column = find_in_row(matrix, t, row);
    if (column < 0) continue;
    const long long i = row + base, j = column + base;
    return pcgrr_fail(
        message, PCGRR_ERROR_MATRIX,
        "the matrix is not symmetric: entry (%lld, %lld) is %.15g, but (%lld, %lld) is %.15g", i, j,
        t.lines[column].entry, j, i, t.lines[column].mirror);
  }
  return PCGRR_OK;
}

pcgrr_error pcgrr_check_symmetry(const pcgrr_csr *matrix, char *message) {
  if (matrix->rows == 0) return PCGRR_OK;
  const transpose t = {calloc((size_t)matrix->row_offsets[matrix->rows] + 1, sizeof *t.links),
                       calloc((size_t)matrix->rows, sizeof *t.lines)};
  const pcgrr_error error = t.links && t.lines ? compare(matrix, t, message)
                                               : pcgrr_fail(message, PCGRR_ERROR_MEMORY,
                                                            "out of memory for the symmetry check");
  free(t.links);
  free(t.lines);
  return error;
}
