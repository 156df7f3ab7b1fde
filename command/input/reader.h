/* Reads Matrix Market files, and vectors also as plain columns. docs/command.md lists the forms and
 * the limits. */
#ifndef PCGRR_READER_H
#define PCGRR_READER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { INPUT_MESSAGE_SIZE = 4608 }; /* room for the longest path, and a cause */

typedef struct input_entry {
  int32_t row, column; /* from 0 */
  double value;
} input_entry;

/* The entries as the file gives them, repeats included. */
typedef struct input_matrix {
  int64_t rows, columns;
  int mirror; /* an entry off the diagonal also stands opposite, times this: 0, 1 or -1 */
  input_entry *entries;
  size_t count;
} input_matrix;

/* What the caller can use, so that a wrong size is refused at its line, before the entries. */
typedef struct input_expectation {
  bool square;
  int64_t rows;    /* 0 for any */
  int64_t columns; /* 0 for any */
} input_expectation;

/* "-" is standard input. On failure the message has the file, the line and the cause. */
bool input_read(const char *path, input_expectation expected, input_matrix *matrix, char *message);
/* Takes over the descriptor. */
bool input_read_descriptor(int descriptor, const char *name, input_expectation expected,
                           input_matrix *matrix, char *message);
void input_free(input_matrix *matrix);

#endif
