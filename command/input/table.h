/* A table whose cells stand in parser->matrix, row after row, and the meanings that it may have. */
#ifndef PCGRR_TABLE_H
#define PCGRR_TABLE_H

#include "command/input/parser.h"

typedef enum input_column_kind { UNSAID, ROW_NUMBERS, VALUES } input_column_kind;

typedef struct input_table {
  int64_t *lines; /* of each row */
  size_t capacity;
  int headings;                    /* lines of words before the numbers */
  int64_t heading_line;            /* of the last */
  char heading[48], first_row[48]; /* the start of that line, and of the first with numbers */
  int heading_fields;              /* in that line */
  int labels; /* leading columns under an empty heading, or under pandas' "Unnamed: 0" */
  input_column_kind first_column; /* after those, by its heading */
  bool first_column_has_points;   /* or anything else but digits */
  bool other_columns_have_points; /* or exponents, or decimal commas */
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

input_column_kind input_column_named(const char *name);
/* numpy.savetxt writes a heading as a comment. Other comments say nothing. */
input_column_kind input_column_in_comment(const char *comment);

/* None of its values is negative or has a fraction. */
bool input_is_whole_column(const input_matrix *cells, int64_t column);
/* The first row, from `first` on, at which the column stops counting up by one. */
int64_t input_end_of_counting(const input_matrix *cells, int64_t first, int64_t column);

void input_drop_leading(input_matrix *cells, input_table *table, int32_t rows, int32_t columns);
/* Refuses them unless they count up. */
bool input_drop_row_numbers(input_parser *parser, input_table *table, int columns);
bool input_drop_labels(input_parser *parser, input_table *table);
/* pandas heads columns that have no names with 0, 1, 2. */
bool input_starts_with_column_numbers(const input_matrix *cells, const input_table *table);
/* Refuses them if they could as well be a triplet. */
bool input_drop_column_numbers(input_parser *parser, input_table *table, bool is_one_too_many);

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

bool input_table_as_matrix(input_parser *parser, input_table *table);
bool input_table_as_vectors(input_parser *parser, input_table *table);

#endif
