/* What the readers share: the open file, its fields and numbers, and the entries so far. */
#ifndef PCGRR_PARSER_H
#define PCGRR_PARSER_H

#include "command/input/reader.h"
#include "command/input/text.h"

enum { MOST_FIELDS = 6, MOST_ROWS = INT32_MAX - 1 };
#define MOST_ENTRIES 100000000000LL

typedef struct input_parser {
  text_file *file;
  const char *name;
  char *message;
  bool failed;
  char *fields[MOST_FIELDS]; /* of the current line */
  int field_count;           /* may be more than are kept */

  input_expectation expected;
  input_matrix *matrix;
  size_t capacity; /* of its entries */
} input_parser;

/* Makes the descriptor the parser's file, in place of any other. A negative one is refused with
   errno. */
bool input_open(input_parser *parser, int descriptor, const char *name);

/* Keeps the first cause, with the current line if one has been read. Returns false. */
bool input_refuse(input_parser *parser, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Keeps the first warning. */
void input_warn(input_parser *parser, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void input_split_line(input_parser *parser);
/* Moves to the next line that is neither blank nor a comment. False at the end or on failure. */
bool input_next_data(input_parser *parser);
bool input_parse_integer(input_parser *parser, const char *field, const char *what, int64_t *value);
bool input_parse_real(input_parser *parser, char *field, double *value);
/* As input_parse_real(), but it refuses nothing. */
bool input_is_real(const char *field, double *value);

/* Makes room for one more item after `count`. If memory runs out, it refuses and gives NULL. */
void *input_grow(input_parser *parser, void *items, size_t *capacity, size_t count, size_t size);
bool input_append(input_parser *parser, int64_t row, int64_t column, double value);

/* Holds the matrix' rows and columns, with so many entries, to the limits and the expectation. */
bool input_check_size(input_parser *parser, int64_t entries);
/* For a format that cannot say that it holds one triangle of a symmetric matrix. */
void input_mirror_lone_triangle(input_parser *parser);

#endif
