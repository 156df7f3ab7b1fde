/* The entries that have been read, and the limits on their size. */
#include <stdlib.h>

#include "command/input/parser.h"

void *input_grow(input_parser *parser, void *items, size_t *capacity, size_t count, size_t size) {
  if (count < *capacity) return items;
  const size_t larger = count + count / 2 + 1024;
  void *grown = realloc(items, larger * size);
  if (grown) *capacity = larger;
  if (!grown) input_refuse(parser, "out of memory after %zu entries", parser->matrix->count);
  return grown;
}

bool input_append(input_parser *parser, int64_t row, int64_t column, double value) {
  input_matrix *matrix = parser->matrix;
  input_entry *grown =
      input_grow(parser, matrix->entries, &parser->capacity, matrix->count, sizeof *grown);
  if (!grown) return false;
  matrix->entries = grown;
  matrix->entries[matrix->count++] = (input_entry){(int32_t)row, (int32_t)column, value};
  return true;
}

/* Rows and columns cost memory even when empty, so the entries must account for nearly all of them.
 */
bool input_check_size(input_parser *parser, int64_t entry_count) {
  enum { SPARE_ROWS = 100000, SPARE_COLUMNS = 64 };
  const input_expectation expected = parser->expected;
  const long long rows = parser->matrix->rows, columns = parser->matrix->columns,
                  entries = entry_count;
  if (rows < 1 || columns < 1 || rows > MOST_ROWS || columns > MOST_ROWS)
    return input_refuse(
        parser, "the size is %lld x %lld; rows and columns must be from 1 to the limit of %d", rows,
        columns, MOST_ROWS);
  if (entries < 0 || entries > MOST_ENTRIES)
    return input_refuse(parser,
                        "it declares %lld entries; they must be from 0 to the limit of %lld",
                        entries, MOST_ENTRIES);
  if ((expected.square || parser->matrix->mirror != 0) && rows != columns)
    return input_refuse(parser, "the matrix is %lld x %lld, not square", rows, columns);
  if (expected.rows != 0 && rows != expected.rows)
    return input_refuse(
        parser, "its length is %lld rows, but the matrix has %lld%s", rows,
        (long long)expected.rows,
        rows < expected.rows ? "; if Tpetra wrote the matrix, give its Map with --map" : "");
  if (expected.columns != 0 && columns != expected.columns)
    return input_refuse(parser, "it has %lld columns, but the right-hand side has %lld", columns,
                        (long long)expected.columns);
  if (expected.rows == 0 && rows > 2 * entries + SPARE_ROWS)
    return input_refuse(parser, "%lld rows with %lld entries: most rows would be empty", rows,
                        entries);
  if (!expected.square && expected.columns == 0 && columns > entries + SPARE_COLUMNS)
    return input_refuse(parser, "%lld columns with %lld entries: most columns would be empty",
                        columns, entries);
  return true;
}

void input_mirror_lone_triangle(input_parser *parser) {
  input_matrix *matrix = parser->matrix;
  bool has_lower = false, has_upper = false;
  for (size_t k = 0; k < matrix->count; ++k) {
    const input_entry entry = matrix->entries[k];
    has_lower |= entry.row > entry.column && entry.value != 0;
    has_upper |= entry.row < entry.column && entry.value != 0;
  }
  if (!parser->expected.square || has_lower == has_upper) return;
  matrix->mirror = 1;
  input_warn(parser, "it holds only the %s triangle, and was taken as a symmetric matrix",
             has_lower ? "lower" : "upper");
}
