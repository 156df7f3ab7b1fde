/* Reads a matrix or vectors from a file in any format that the command knows. The content decides
   the format. docs/command.md lists the formats and the limits. */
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
  bool has_vector; /* the file also holds one, after the matrix */
} input_matrix;

/* The global indices of a Tpetra::Map, sorted, each with its position in the Map. */
typedef struct input_map {
  int64_t count;
  struct input_map_item {
    int64_t index, position;
  } * items;
} input_map;

/* What the caller can use, so that a wrong size is refused at its line, before the entries. */
typedef struct input_expectation {
  bool square;          /* the system's matrix; else vectors, as columns */
  int64_t rows;         /* 0 for any */
  int64_t columns;      /* 0 for any */
  const input_map *map; /* if given, the matrix is renumbered into the order of this Map */
} input_expectation;

/* "-" is standard input. On failure the message has the file, the line and the cause. On success
   it is empty, or warns of something that the reader had to assume. */
bool input_read(const char *path, input_expectation expected, input_matrix *matrix, char *message);
/* Takes over the descriptor. */
bool input_read_descriptor(int descriptor, const char *name, input_expectation expected,
                           input_matrix *matrix, char *message);
void input_free(input_matrix *matrix);

/* The file of Tpetra::MatrixMarket::Writer::writeMapFile(). */
bool input_read_map(const char *path, input_map *map, char *message);
void input_free_map(input_map *map);

/* Whether reading `path` would also read `other`, as one of the parts that hypre writes. */
bool input_has_part(const char *path, const char *other);

#endif
