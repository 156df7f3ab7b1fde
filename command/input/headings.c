/* What a table's heading says about its columns, and the rows and columns that are only labels. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "command/input/table.h"

#define BETWEEN_WORDS " ,;|:\""

static bool starts_with_word(const char *text, const char *word) {
  text += strspn(text, BETWEEN_WORDS);
  const size_t length = strcspn(text, BETWEEN_WORDS);
  return length == strlen(word) && strncasecmp(text, word, length) == 0;
}

input_column_kind input_column_named(const char *name) {
  static const char *const NUMBERS[] = {"i",  "row", "rows", "index", "idx",
                                        "id", "gid", "node", "dof",   "unnamed"};
  for (size_t k = 0; k < sizeof NUMBERS / sizeof *NUMBERS; ++k)
    if (starts_with_word(name, NUMBERS[k])) return ROW_NUMBERS;
  return starts_with_word(name, "b1") || starts_with_word(name, "x1") ? VALUES : UNSAID;
}

input_column_kind input_column_in_comment(const char *comment) {
  const char *first = comment + strspn(comment, "#% "),
             *second = first + strcspn(first, BETWEEN_WORDS);
  const input_column_kind kind = input_column_named(first);
  const bool is_prose = kind == ROW_NUMBERS && !starts_with_word(second, "value") &&
                        !starts_with_word(second, "column");
  return is_prose ? UNSAID : kind;
}

bool input_is_whole_column(const input_matrix *cells, int64_t column) {
  for (int64_t row = 0; row < cells->rows; ++row) {
    const double value = input_cell(cells, row, column);
    if (value < 0 || value != floor(value)) return false;
  }
  return true;
}

int64_t input_end_of_counting(const input_matrix *cells, int64_t first, int64_t column) {
  int64_t row = first;
  while (row < cells->rows &&
         input_cell(cells, row, column) == input_cell(cells, first, column) + (double)(row - first))
    ++row;
  return row;
}

void input_drop_leading(input_matrix *cells, input_table *table, int32_t rows, int32_t columns) {
  size_t kept = 0;
  for (size_t k = 0; k < cells->count; ++k) {
    const input_entry cell = cells->entries[k];
    if (cell.row >= rows && cell.column >= columns)
      cells->entries[kept++] = (input_entry){cell.row - rows, cell.column - columns, cell.value};
  }
  cells->count = kept;
  cells->rows -= rows;
  cells->columns -= columns;
  memmove(table->lines, table->lines + rows, (size_t)cells->rows * sizeof *table->lines);
}

bool input_drop_row_numbers(input_parser *parser, input_table *table, int columns) {
  input_matrix *cells = parser->matrix;
  for (int column = 0; column < columns && column < cells->columns; ++column) {
    const int64_t end = input_end_of_counting(cells, 0, column);
    if (end < cells->rows)
      return input_refuse(input_at_row(parser, table, end),
                          "column %d is headed like an index, but %.15g follows %.15g; sort the "
                          "rows as the matrix has them, and save them without the index; or, if it "
                          "holds values, head it 'b1'",
                          column + 1, input_cell(cells, end, column),
                          input_cell(cells, end - 1, column));
  }
  if (cells->columns <= columns)
    return input_refuse(input_at_row(parser, table, 0), "it has row numbers, but no values");
  input_drop_leading(cells, table, 0, columns);
  return true;
}

/* Between blanks or tabs an empty heading cannot be seen, but leaves the line one field short. */
static bool has_unseen_label(const input_parser *parser, const input_table *table) {
  const input_matrix *cells = parser->matrix;
  if (table->labels > 0 || table->headings == 0 || table->heading_fields != cells->columns - 1 ||
      input_end_of_counting(cells, 0, 0) < cells->rows)
    return false;
  if (parser->expected.square) return cells->columns != 3 && cells->columns != cells->rows;
  return table->first_column == ROW_NUMBERS && cells->columns > 2 &&
         (input_end_of_counting(cells, 0, 1) == cells->rows ||
          (table->heading_fields == 3 && input_is_whole_column(cells, 1) &&
           input_is_whole_column(cells, 2)));
}

bool input_drop_labels(input_parser *parser, input_table *table) {
  input_matrix *cells = parser->matrix;
  if (has_unseen_label(parser, table)) {
    table->labels = 1;
    ++table->heading_fields;
  }
  if (table->labels == 0) return true;
  if (table->heading_fields != cells->columns) { /* it may be a title that is set in */
    table->labels = cells->columns > 1 || input_end_of_counting(cells, 0, 0) == cells->rows;
    table->first_column = UNSAID;
  }
  /* Triplets say themselves where they belong, so their labels may be in any order. */
  if (cells->columns != table->labels + 3 ||
      (!parser->expected.square && table->first_column != ROW_NUMBERS))
    return input_drop_row_numbers(parser, table, table->labels);
  input_drop_leading(cells, table, 0, table->labels);
  return true;
}

bool input_starts_with_column_numbers(const input_matrix *cells, const input_table *table) {
  for (int64_t column = 0; column < cells->columns; ++column)
    if (input_cell(cells, 0, column) != (double)column) return false;
  return cells->rows > 1 && table->headings == 0 && table->first_column == UNSAID &&
         !strpbrk(table->first_row, ".eE+-");
}

bool input_drop_column_numbers(input_parser *parser, input_table *table, bool is_one_too_many) {
  if (!is_one_too_many && !table->first_column_has_points)
    return input_refuse(input_at_row(parser, table, 0),
                        "'%s' may be pandas' heading, or a triplet; replace it with the heading "
                        "'row column value', or put that heading above it",
                        table->first_row);
  input_warn(parser, "its first row, '%s', was taken as pandas' heading", table->first_row);
  input_drop_leading(parser->matrix, table, 1, 0);
  return true;
}
