/* What the parts of the reader share. */
#ifndef PCGRR_PARSER_H
#define PCGRR_PARSER_H

#include "command/input/reader.h"
#include "command/input/text.h"

enum { MOST_FIELDS = 6 };

typedef struct input_parser {
  text_file *file;
  const char *name;
  char *message;
  bool failed;
  char *fields[MOST_FIELDS]; /* of the current line */
  int field_count;           /* may be more than are kept */

  bool is_array, is_vector;
  int64_t declared; /* entries */
  size_t capacity;
  input_matrix *matrix;
} input_parser;

/* Keeps the first cause, with the current line. Returns false. */
bool input_refuse(input_parser *parser, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void input_split_line(input_parser *parser);
/* Moves to the next line that is neither blank nor a comment. False at the end or on failure. */
bool input_next_data(input_parser *parser);
bool input_parse_integer(input_parser *parser, const char *field, const char *what, int64_t *value);
bool input_parse_real(input_parser *parser, char *field, double *value);

/* As input_parse_real(), but it refuses nothing. */
bool input_is_real(const char *field, double *value);
bool input_append(input_parser *parser, int64_t row, int64_t column, double value);

/* These start at the first line that is not blank. */
bool input_is_banner(const char *line);
/* The banner and the size line. */
bool input_read_header(input_parser *parser, input_expectation expected);
bool input_check_size(input_parser *parser, input_expectation expected);
/* Plain columns of numbers. */
bool input_read_table(input_parser *parser, input_expectation expected);
/* Refuses a binary format that it knows by its first bytes, and says how to convert it. */
bool input_check_not_binary(input_parser *parser);
bool input_refuse_other_text(input_parser *parser);

#endif
