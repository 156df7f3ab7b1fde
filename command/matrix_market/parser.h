/* What the parts of the reader share. */
#ifndef PCGRR_PARSER_H
#define PCGRR_PARSER_H

#include "command/matrix_market/reader.h"
#include "command/matrix_market/text.h"

enum { MOST_FIELDS = 6 };

typedef struct mm_parser {
  text_file *file;
  const char *name;
  char *message;
  bool failed;
  char *fields[MOST_FIELDS]; /* of the current line */
  int field_count;           /* may be more than are kept */

  bool is_array, is_vector;
  int64_t declared; /* entries */
  size_t capacity;
  mm_matrix *matrix;
} mm_parser;

/* Keeps the first cause, with the current line. Returns false. */
bool mm_refuse(mm_parser *parser, const char *format, ...) __attribute__((format(printf, 2, 3)));

void mm_split_line(mm_parser *parser);
/* Moves to the next line that is neither blank nor a comment. False at the end or on failure. */
bool mm_next_data(mm_parser *parser);
bool mm_parse_integer(mm_parser *parser, const char *field, const char *what, int64_t *value);
bool mm_parse_real(mm_parser *parser, char *field, double *value);

/* As mm_parse_real(), but it refuses nothing. */
bool mm_is_real(const char *field, double *value);
bool mm_append(mm_parser *parser, int64_t row, int64_t column, double value);

/* These start at the first line that is not blank. */
bool mm_is_banner(const char *line);
/* The banner and the size line. */
bool mm_read_header(mm_parser *parser, mm_expectation expected);
bool mm_check_size(mm_parser *parser, mm_expectation expected);
/* Plain columns of numbers. */
bool mm_read_table(mm_parser *parser, mm_expectation expected);
/* Refuses a binary format that it knows by its first bytes, and says how to convert it. */
bool mm_check_not_binary(mm_parser *parser);
bool mm_refuse_other_text(mm_parser *parser);

#endif
