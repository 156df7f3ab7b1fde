/* Vectors from a table: plain columns, columns beside row numbers, or triplets. The matrix' order
   and the heading tell these apart. */
#include <math.h>
#include <stdlib.h>

#include "command/input/table.h"

/* In fewer rows, values count up by chance too often. */
enum { FEWEST_COUNTED_ROWS = 3 };

static bool counts_rows(const input_matrix *cells, int64_t first, int64_t column) {
  return first < cells->rows && input_end_of_counting(cells, first, column) == cells->rows &&
         (input_cell(cells, first, column) == 0 || input_cell(cells, first, column) == 1);
}

/* Consecutive whole numbers, each once, in any order and from any start. */
static bool could_number_rows(const input_matrix *cells, int64_t column) {
  if (!input_is_whole_column(cells, column)) return false;
  double least = INFINITY;
  for (int64_t row = 0; row < cells->rows; ++row)
    least = fmin(least, input_cell(cells, row, column));
  bool *is_listed = calloc((size_t)cells->rows + 1, sizeof *is_listed);
  bool is_distinct = is_listed != NULL;
  for (int64_t row = 0; is_distinct && row < cells->rows; ++row) {
    const double place = input_cell(cells, row, column) - least;
    is_distinct = place < (double)cells->rows && !is_listed[(size_t)place];
    if (is_distinct) is_listed[(size_t)place] = true;
  }
  free(is_listed);
  return is_distinct;
}

static void transpose_row(input_matrix *matrix) {
  for (size_t k = 0; k < matrix->count; ++k)
    matrix->entries[k] = (input_entry){(int32_t)k, 0, matrix->entries[k].value};
  matrix->rows = matrix->columns;
  matrix->columns = 1;
}

/* By row or by column, with no position twice, as programs list the entries of a sparse array. */
static bool is_sorted(const input_matrix *cells, int major) {
  for (int64_t k = 1; k < cells->rows; ++k) {
    const double step = input_cell(cells, k, major) - input_cell(cells, k - 1, major);
    if (step < 0 || (step == 0 && input_cell(cells, k, !major) <= input_cell(cells, k - 1, !major)))
      return false;
  }
  return true;
}

/* A part of a hypre vector that has been renamed: the range of its rows, and then each row. */
static bool has_hypre_range(const input_matrix *cells) {
  return cells->columns == 2 && counts_rows(cells, 1, 0) &&
         input_cell(cells, 0, 0) == input_cell(cells, 1, 0) &&
         input_cell(cells, 0, 1) == input_cell(cells, cells->rows - 1, 0);
}

/* One column of a sparse array, with each row at most once, in any order. */
static bool lists_one_column(const input_matrix *cells, input_triplets found) {
  bool *is_listed = found.columns == 1 ? calloc((size_t)found.rows + 1, sizeof *is_listed) : NULL;
  bool is_distinct = is_listed != NULL;
  for (int64_t k = 0; is_distinct && k < cells->rows; ++k) {
    bool *row = &is_listed[(size_t)input_cell(cells, k, 0)];
    is_distinct = !*row;
    *row = true;
  }
  free(is_listed);
  return is_distinct;
}

/* Sets `is_taken` if the table is triplets. */
static bool try_triplets(input_parser *parser, const input_table *table, input_column_kind heading,
                         bool *is_taken) {
  input_matrix *cells = parser->matrix;
  const input_triplets found = input_find_triplets(cells, 0);
  const bool has_all_rows = cells->rows == parser->expected.rows;
  if (heading == VALUES || (heading == UNSAID && table->labels > 0) || found.end < cells->rows ||
      found.rows > parser->expected.rows || found.columns > cells->rows + 1)
    return true;
  const bool is_in_order = is_sorted(cells, 0) || is_sorted(cells, 1);
  *is_taken =
      heading == ROW_NUMBERS || lists_one_column(cells, found) || (is_in_order && !has_all_rows);
  if (!*is_taken && (is_in_order || !has_all_rows))
    return input_refuse(input_at_row(parser, table, 0),
                        "these %lld rows may be triplets or three vectors, and the matrix has %lld "
                        "rows; put the heading 'row column value' or 'b1 b2 b3' above the numbers",
                        (long long)cells->rows, (long long)parser->expected.rows);
  if (!*is_taken) return true;
  if (!has_all_rows && heading == UNSAID)
    input_warn(parser, "its %lld rows were taken as triplets of row, column and value",
               (long long)cells->rows);
  input_take_triplets(cells, found);
  cells->rows = parser->expected.rows;
  return true;
}

/* Row numbers that no heading names must stand out: as plain digits beside values with points, or
   as a column that the heading leaves out. */
static bool starts_with_row_numbers(const input_matrix *cells, const input_table *table) {
  if (table->labels > 0 || table->first_column_has_points || !counts_rows(cells, 0, 0))
    return false;
  return table->other_columns_have_points || table->heading_fields == cells->columns - 1;
}

/* For a column that numbers the rows, where no heading says that this is its purpose. */
static void look_for_row_numbers(input_parser *parser, input_table *table) {
  input_matrix *cells = parser->matrix;
  if (starts_with_row_numbers(cells, table)) {
    input_warn(parser,
               "the first column was taken as row numbers; if it holds values, put the heading 'b1 "
               "b2' above the numbers");
    input_drop_leading(cells, table, 0, 1);
    return;
  }
  for (int64_t column = 0; column < cells->columns; ++column)
    if (could_number_rows(cells, column))
      input_warn(parser,
                 "column %lld looks like row numbers, but was taken as values; row numbers must be "
                 "sorted and come first, under the heading 'row value'",
                 (long long)column + table->labels + 1);
}

static bool refuse_lost_value(input_parser *parser, const input_table *table) {
  parser->file->line_number = table->heading_line;
  return input_refuse(parser,
                      "'%s' is not a number; as a heading it leaves %lld rows, but the matrix has "
                      "%lld",
                      table->heading, (long long)parser->matrix->rows,
                      (long long)parser->expected.rows);
}

/* Takes off a first row that is no part of the vectors. */
static bool drop_extra_row(input_parser *parser, input_table *table) {
  input_matrix *cells = parser->matrix;
  if (has_hypre_range(cells)) {
    input_drop_leading(cells, table, 1, 1);
  } else if (input_cell(cells, 0, 0) == (double)parser->expected.rows) {
    return input_refuse(input_at_row(parser, table, 0),
                        "it has one row too many; if '%s' is its length, remove that line",
                        table->first_row);
  }
  return true;
}

static bool repeats_first_value(const input_matrix *cells) {
  for (int64_t row = 1; row < cells->rows; ++row)
    if (input_cell(cells, row, 0) == input_cell(cells, 0, 0)) return true;
  return false;
}

/* What the first column holds, by its heading. */
static input_column_kind headed_as(input_parser *parser, const input_table *table) {
  const input_matrix *cells = parser->matrix;
  const bool has_all_rows = parser->expected.rows == 0 || cells->rows == parser->expected.rows;
  /* A guess has as many columns as the right-hand side, whatever they look like. */
  if (has_all_rows && cells->columns == parser->expected.columns) return VALUES;
  if (table->first_column != ROW_NUMBERS) return table->first_column;
  /* "i" may as well name a current, or a coordinate on a grid. */
  const bool is_grid = parser->expected.rows == 0 && repeats_first_value(cells);
  if (cells->columns > 1 && !is_grid && input_is_whole_column(cells, 0)) return ROW_NUMBERS;
  input_warn(parser, "column %d is headed like an index, but was taken as values",
             table->labels + 1);
  return VALUES;
}

static bool interpret(input_parser *parser, input_table *table) {
  input_matrix *cells = parser->matrix;
  const int64_t order = parser->expected.rows;
  const bool is_one_too_many = order > 0 && cells->rows == order + 1;
  const bool has_column_numbers =
      (is_one_too_many || (order > 0 && cells->rows != order && cells->columns == 3)) &&
      input_starts_with_column_numbers(cells, table) && !has_hypre_range(cells);
  if (has_column_numbers && !input_drop_column_numbers(parser, table, is_one_too_many))
    return false;
  const input_column_kind heading = headed_as(parser, table);
  if (cells->rows == 1 && order > 1 && cells->columns == order) {
    transpose_row(cells);
    return true;
  }
  bool is_triplets = false;
  if (!try_triplets(parser, table, heading, &is_triplets) || is_triplets) return is_triplets;
  if (cells->rows < order && cells->rows + table->headings >= order)
    return refuse_lost_value(parser, table);
  if (order > 0 && cells->rows == order + 1) return drop_extra_row(parser, table);
  if (heading == ROW_NUMBERS) return input_drop_row_numbers(parser, table, 1);
  if (heading == UNSAID && !has_column_numbers && order >= FEWEST_COUNTED_ROWS &&
      cells->columns > 1)
    look_for_row_numbers(parser, table);
  return true;
}

bool input_table_as_vectors(input_parser *parser, input_table *table) {
  return interpret(parser, table) && input_check_size(parser, (int64_t)parser->matrix->count);
}
