/* What the two halves of the reader share. */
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
  mm_matrix *matrix;
} mm_parser;

/* Keeps the first cause, with the current line. Returns false. */
bool mm_refuse(mm_parser *parser, const char *format, ...) __attribute__((format(printf, 2, 3)));

void mm_split_line(mm_parser *parser);
/* Moves to the next line that is neither blank nor a comment. False at the end or on failure. */
bool mm_next_data(mm_parser *parser);
bool mm_parse_integer(mm_parser *parser, const char *field, const char *what, int64_t *value);
bool mm_parse_real(mm_parser *parser, char *field, double *value);

/* The banner and the size line. */
bool mm_read_header(mm_parser *parser, mm_expectation expected);

#endif
