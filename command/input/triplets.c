/* A matrix from a table: triplets, as MATLAB and Octave write them, or all of its entries. */
#include <math.h>

#include "command/input/table.h"

static bool is_index(double value) {
  return value >= 0 && value <= MOST_ROWS && value == floor(value);
}

input_triplets input_find_triplets(const input_matrix *cells, int64_t first) {
  input_triplets found = {.first = first, .end = first, .base = 1};
  for (; cells->columns == 3 && found.end < cells->rows; ++found.end) {
    const double row = input_cell(cells, found.end, 0), column = input_cell(cells, found.end, 1);
    if (!is_index(row) || !is_index(column)) break;
    if (row == 0 || column == 0) found.base = 0;
    if (row > (double)found.rows) found.rows = (int64_t)row;
    if (column > (double)found.columns) found.columns = (int64_t)column;
  }
  found.rows += 1 - found.base;
  found.columns += 1 - found.base;
  return found;
}

void input_take_triplets(input_matrix *cells, input_triplets found) {
  for (int64_t k = found.first; k < found.end; ++k)
    cells->entries[k - found.first] = (input_entry){
        (int32_t)((int64_t)input_cell(cells, k, 0) - found.base),
        (int32_t)((int64_t)input_cell(cells, k, 1) - found.base), input_cell(cells, k, 2)};
  cells->count = (size_t)(found.end - found.first);
  cells->rows = found.rows;
  cells->columns = found.columns;
}

static bool is_symmetric_array(const input_matrix *cells) {
  bool is_symmetric = cells->rows == cells->columns;
  for (int64_t row = 0; is_symmetric && row < cells->rows; ++row)
    for (int64_t column = 0; column < row; ++column)
      is_symmetric &= input_cell(cells, row, column) == input_cell(cells, column, row);
  return is_symmetric;
}

/* Three triplets can fill the diagonal of a matrix of three rows at most. */
static bool fills_small_diagonal(const input_matrix *cells, input_triplets found) {
  if (found.end < cells->rows || found.rows != found.columns || found.rows > 3) return false;
  unsigned filled = 0;
  for (int64_t k = 0; k < found.end; ++k)
    if (input_cell(cells, k, 0) == input_cell(cells, k, 1))
      filled |= 1U << (unsigned)((int64_t)input_cell(cells, k, 0) - found.base);
  return filled + 1 == 1U << (unsigned)found.rows;
}

/* "n n entries", as in a Matrix Market file that has lost its banner. Taken for an entry, it would
   be added to the last of the diagonal. */
static bool starts_with_size(const input_matrix *cells) {
  const input_triplets rest = input_find_triplets(cells, 1);
  const double order = input_cell(cells, 0, 0), last = order - 1 + (double)rest.base;
  if (order != input_cell(cells, 0, 1) || order != (double)rest.rows) return false;
  for (int64_t k = 1; k < rest.end; ++k)
    if (input_cell(cells, k, 0) == last && input_cell(cells, k, 1) == last)
      return rest.base == 0 || input_cell(cells, 0, 2) == (double)(cells->rows - 1);
  return false;
}

static bool take_array(input_parser *parser) {
  input_matrix *matrix = parser->matrix;
  size_t kept = 0;
  for (size_t k = 0; k < matrix->count; ++k)
    if (matrix->entries[k].value != 0) matrix->entries[kept++] = matrix->entries[k];
  matrix->count = kept;
  return input_check_size(parser, matrix->rows * matrix->columns);
}

bool input_table_as_matrix(input_parser *parser, input_table *table) {
  input_matrix *matrix = parser->matrix;
  const bool is_one_too_many = matrix->columns != 3 && matrix->rows == matrix->columns + 1;
  if ((is_one_too_many || matrix->columns == 3) &&
      input_starts_with_column_numbers(matrix, table) &&
      !input_drop_column_numbers(parser, table, is_one_too_many))
    return false;
  if (matrix->columns != 3 && matrix->rows == matrix->columns) return take_array(parser);
  if (matrix->columns != 3)
    return input_refuse(input_at_row(parser, table, 0),
                        "this is not a Matrix Market file, and its %lld rows of %lld numbers are "
                        "neither a square matrix nor triplets of row, column and value",
                        (long long)matrix->rows, (long long)matrix->columns);
  const input_triplets found = input_find_triplets(matrix, starts_with_size(matrix));
  if (is_symmetric_array(matrix)) {
    if (!fills_small_diagonal(matrix, input_find_triplets(matrix, 0))) return take_array(parser);
    return input_refuse(
        input_at_row(parser, table, 0),
        "these may be three triplets, or a 3 x 3 matrix; write it as Matrix Market");
  }
  if (found.end < matrix->rows)
    return input_refuse(
        input_at_row(parser, table, found.end),
        "the row and column of a triplet must be whole numbers up to %d, but are %.15g and %.15g",
        MOST_ROWS, input_cell(matrix, found.end, 0), input_cell(matrix, found.end, 1));
  if (found.first > 0 && input_cell(matrix, 0, 2) != (double)(matrix->rows - 1))
    return input_refuse(input_at_row(parser, table, 0),
                        "'%s' looks like a size line, but %lld entries follow it", table->first_row,
                        (long long)matrix->rows - 1);
  input_take_triplets(matrix, found);
  if (!input_check_size(parser, (int64_t)matrix->count)) return false;
  input_mirror_lone_triangle(parser);
  return true;
}
