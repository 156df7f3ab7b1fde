/* Vectors from a table: plain columns, columns beside row numbers, or triplets. The matrix' order
   and the heading tell these apart. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "command/input/table.h"

/* In fewer rows, values count up by chance too often. */
enum { FEWEST_COUNTED_ROWS = 3 };

typedef enum first_column { UNSAID, ROW_NUMBERS, VALUES } first_column;

static first_column headed_as(const input_table *table) {
  static const char *const NUMBERS[] = {"i",  "row",  "rows", "index",
                                        "id", "node", "dof",  "unnamed"};
  const char *word = table->heading + strspn(table->heading, "\"");
  const size_t length = strcspn(word, " ,;|:\"");
  if (table->has_empty_heading) return ROW_NUMBERS;
  for (size_t k = 0; k < sizeof NUMBERS / sizeof *NUMBERS; ++k)
    if (length == strlen(NUMBERS[k]) && strncasecmp(word, NUMBERS[k], length) == 0)
      return ROW_NUMBERS;
  return length == 2 && strchr("bx", word[0]) && word[1] == '1' ? VALUES : UNSAID;
}

/* The first row, from `first` on, at which the column stops counting up by one. */
static int64_t end_of_counting(const input_matrix *cells, int64_t first, int64_t column) {
  int64_t row = first;
  while (row < cells->rows &&
         input_cell(cells, row, column) == input_cell(cells, first, column) + (double)(row - first))
    ++row;
  return row;
}

static bool counts_rows(const input_matrix *cells, int64_t first, int64_t column) {
  return first < cells->rows && end_of_counting(cells, first, column) == cells->rows &&
         (input_cell(cells, first, column) == 0 || input_cell(cells, first, column) == 1);
}

static void drop_leading(input_matrix *cells, int32_t rows, int32_t columns) {
  size_t kept = 0;
  for (size_t k = 0; k < cells->count; ++k) {
    const input_entry cell = cells->entries[k];
    if (cell.row >= rows && cell.column >= columns)
      cells->entries[kept++] = (input_entry){cell.row - rows, cell.column - columns, cell.value};
  }
  cells->count = kept;
  cells->rows -= rows;
  cells->columns -= columns;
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

/* pandas heads columns that have no names with 0, 1, 2. */
static bool has_numbered_headings(const input_matrix *cells, const input_table *table) {
  for (int64_t column = 0; column < cells->columns; ++column)
    if (input_cell(cells, 0, column) != (double)column) return false;
  return table->headings == 0 && !strpbrk(table->first_row, ".eE+-");
}

/* A part of a hypre vector that has been renamed: the range of its rows, and then each row. */
static bool has_hypre_range(const input_matrix *cells) {
  return cells->columns == 2 && counts_rows(cells, 1, 0) &&
         input_cell(cells, 0, 0) == input_cell(cells, 1, 0) &&
         input_cell(cells, 0, 1) == input_cell(cells, cells->rows - 1, 0);
}

static bool take_numbered_rows(input_parser *parser, const input_table *table) {
  input_matrix *cells = parser->matrix;
  const int64_t end = end_of_counting(cells, 0, 0);
  if (end < cells->rows)
    return input_refuse(input_at_row(parser, table, end),
                        "the first column is headed like an index, but %.15g follows %.15g; sort "
                        "the rows as the matrix has them, and save them without the index",
                        input_cell(cells, end, 0), input_cell(cells, end - 1, 0));
  if (cells->columns == 1)
    return input_refuse(input_at_row(parser, table, 0), "it has row numbers, but no values");
  drop_leading(cells, 0, 1);
  return true;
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
static bool try_triplets(input_parser *parser, const input_table *table, first_column heading,
                         bool *is_taken) {
  input_matrix *cells = parser->matrix;
  const input_triplets found = input_find_triplets(cells, 0);
  const bool has_all_rows = cells->rows == parser->expected.rows;
  if (heading == VALUES || table->has_empty_heading || found.end < cells->rows ||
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

/* For a column that counts the rows, where no heading says that this is its purpose. */
static void look_for_row_numbers(input_parser *parser, const input_table *table) {
  input_matrix *cells = parser->matrix;
  int64_t column = 0;
  while (column < cells->columns && !counts_rows(cells, 0, column)) ++column;
  if (column == 0 && !table->first_column_has_points) {
    input_warn(parser,
               "the first column was taken as row numbers; if it holds values, put the heading 'b1 "
               "b2' above the numbers");
    drop_leading(cells, 0, 1);
  } else if (column < cells->columns) {
    input_warn(parser,
               "column %lld counts up, but was taken as values; row numbers must come first, under "
               "the heading 'row value'",
               (long long)column + 1);
  }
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
static bool drop_extra_row(input_parser *parser, const input_table *table) {
  input_matrix *cells = parser->matrix;
  if (has_hypre_range(cells)) {
    drop_leading(cells, 1, 1);
  } else if (has_numbered_headings(cells, table)) {
    input_warn(parser, "it has one row too many, and its first, '%s', was taken as pandas' heading",
               table->first_row);
    drop_leading(cells, 1, 0);
  } else if (input_cell(cells, 0, 0) == (double)parser->expected.rows) {
    return input_refuse(input_at_row(parser, table, 0),
                        "it has one row too many; if '%s' is its length, remove that line",
                        table->first_row);
  }
  return true;
}

static bool interpret(input_parser *parser, const input_table *table) {
  input_matrix *cells = parser->matrix;
  const int64_t order = parser->expected.rows;
  const bool has_all_rows = order == 0 || cells->rows == order;
  /* A guess has as many columns as the right-hand side, whatever they look like. */
  const bool has_all_columns = has_all_rows && cells->columns == parser->expected.columns;
  const first_column heading =
      has_all_columns && !table->has_empty_heading ? VALUES : headed_as(table);
  if (cells->rows == 1 && order > 1 && cells->columns == order) {
    transpose_row(cells);
    return true;
  }
  bool is_triplets = false;
  if (!try_triplets(parser, table, heading, &is_triplets) || is_triplets) return is_triplets;
  if (cells->rows < order && cells->rows + table->headings >= order)
    return refuse_lost_value(parser, table);
  if (order > 0 && cells->rows == order + 1) return drop_extra_row(parser, table);
  if (heading == ROW_NUMBERS && (cells->columns > 1 || end_of_counting(cells, 0, 0) == cells->rows))
    return take_numbered_rows(parser, table);
  if (heading == UNSAID && order >= FEWEST_COUNTED_ROWS && cells->columns > 1)
    look_for_row_numbers(parser, table);
  return true;
}

bool input_table_as_vectors(input_parser *parser, const input_table *table) {
  return interpret(parser, table) && input_check_size(parser, (int64_t)parser->matrix->count);
}
