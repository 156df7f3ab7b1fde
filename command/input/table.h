/* A table whose cells stand in parser->matrix, row after row, and the meanings that it may have. */
#ifndef PCGRR_TABLE_H
#define PCGRR_TABLE_H

#include "command/input/parser.h"

typedef struct input_table {
  int64_t *lines; /* of each row */
  size_t capacity;
  int headings;                    /* lines of words before the numbers */
  int64_t heading_line;            /* of the last */
  char heading[48], first_row[48]; /* the start of that line, and of the first with numbers */
  bool has_empty_heading;          /* over the first column */
  bool first_column_has_points;    /* or anything else but digits */
} input_table;

static inline double input_cell(const input_matrix *cells, int64_t row, int64_t column) {
  return cells->entries[row * cells->columns + column].value;
}

/* The parser, set back to a row's line for a message. */
static inline input_parser *input_at_row(input_parser *parser, const input_table *table,
                                         int64_t row) {
  parser->file->line_number = table->lines[row];
  return parser;
}

/* Triplets are rows of a row index, a column index and a value. */
typedef struct input_triplets {
  int64_t first, end;    /* the table's rows that are triplets */
  int64_t base;          /* 0 if any index is 0, and else 1 */
  int64_t rows, columns; /* that the indices reach */
} input_triplets;

/* Goes from the row `first` as far as the indices are whole numbers within the limits. */
input_triplets input_find_triplets(const input_matrix *cells, int64_t first);
/* Turns the cells into the entries that they list. */
void input_take_triplets(input_matrix *cells, input_triplets found);

bool input_table_as_matrix(input_parser *parser, const input_table *table);
bool input_table_as_vectors(input_parser *parser, const input_table *table);

#endif
