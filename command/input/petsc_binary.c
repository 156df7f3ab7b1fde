/* PETSc's binary matrices and vectors: big-endian, with indices of 32 or 64 bits. A file may hold
   several objects. It does not say how wide its scalars are, so each object must end where the
   next one starts. */
#include <stdlib.h>
#include <string.h>

#include "command/input/formats.h"

enum { MATRIX = 1211216, VECTOR = 1211214, INDEX_SET = 1211218, END = 0, DENSE = -1 };

typedef struct stream {
  input_parser *parser;
  size_t width; /* of an index */
  int64_t next; /* the class of the object that comes next */
} stream;

static uint64_t big_endian(const unsigned char *bytes, size_t size) {
  uint64_t bits = 0;
  for (size_t k = 0; k < size; ++k) bits = bits << 8 | bytes[k];
  return bits;
}

static size_t index_width(const text_file *file) {
  for (size_t width = 4; width <= 8 && width <= (size_t)file->filled; width += 4) {
    const uint64_t class = big_endian(file->buffer, width);
    if (class == MATRIX || class == VECTOR) return width;
  }
  return 0;
}

bool input_is_petsc_binary(const text_file *file) { return index_width(file) > 0; }

static bool read_bits(stream *from, size_t size, uint64_t *bits) {
  unsigned char bytes[8];
  if (text_read_bytes(from->parser->file, bytes, size) < size)
    return input_refuse(
        from->parser, "this PETSc file ends early: it was cut off, or is not in double precision");
  *bits = big_endian(bytes, size);
  return true;
}

static bool read_index(stream *from, int64_t *index) {
  uint64_t bits = 0;
  const bool is_read = read_bits(from, from->width, &bits);
  *index = from->width == 4 ? (int32_t)(uint32_t)bits : (int64_t)bits;
  return is_read;
}

static bool read_value(stream *from, double *value) {
  uint64_t bits = 0;
  const bool is_read = read_bits(from, sizeof bits, &bits);
  memcpy(value, &bits, sizeof bits);
  return is_read;
}

static bool read_class(stream *from) {
  unsigned char bytes[8];
  const size_t count = text_read_bytes(from->parser->file, bytes, from->width);
  from->next = count == from->width ? (int64_t)big_endian(bytes, count) : END;
  return count == 0 || from->next == MATRIX || from->next == VECTOR || from->next == INDEX_SET ||
         input_refuse(from->parser,
                      "this PETSc file has more data than its sizes say; only real scalars in "
                      "double precision are read, not complex ones");
}

/* Row after row, into the columns from `first` on. */
static bool read_dense(stream *from, int64_t first) {
  const input_matrix *matrix = from->parser->matrix;
  double value = 0;
  for (int64_t row = 0; row < matrix->rows; ++row)
    for (int64_t column = first; column < matrix->columns; ++column)
      if (!read_value(from, &value) ||
          (value != 0 && !input_append(from->parser, row, column, value)))
        return false;
  return true;
}

static bool read_columns(stream *from, const int64_t *lengths, int64_t entries) {
  const input_matrix *matrix = from->parser->matrix;
  int64_t column = 0;
  for (int64_t row = 0; row < matrix->rows; ++row) {
    for (int64_t k = 0; k < lengths[row]; ++k) {
      if (!read_index(from, &column)) return false;
      if (column < 0 || column >= matrix->columns)
        return input_refuse(from->parser,
                            "row %lld has the column index %lld, but there are only %lld columns",
                            (long long)row + 1, (long long)column, (long long)matrix->columns);
      if (!input_append(from->parser, row, column, 0)) return false;
    }
  }
  return (int64_t)matrix->count == entries ||
         input_refuse(from->parser, "its rows have %zu entries, but its header says %lld",
                      matrix->count, (long long)entries);
}

/* The length of each row, then all columns, then all values. */
static bool read_sparse(stream *from, int64_t entries) {
  input_parser *parser = from->parser;
  int64_t *lengths = NULL;
  size_t capacity = 0;
  for (int64_t row = 0; row < parser->matrix->rows && !parser->failed; ++row) {
    int64_t *grown = input_grow(parser, lengths, &capacity, (size_t)row, sizeof *grown);
    if (grown) read_index(from, (lengths = grown) + row);
  }
  bool is_read = lengths && !parser->failed && read_columns(from, lengths, entries);
  free(lengths);
  for (size_t k = 0; is_read && k < parser->matrix->count; ++k)
    is_read = read_value(from, &parser->matrix->entries[k].value);
  return is_read;
}

/* Within the limits, though it may not be what the caller expects. */
static bool read_matrix(stream *from, int64_t *entries) {
  input_matrix *matrix = from->parser->matrix;
  matrix->count = 0;
  if (!read_index(from, &matrix->rows) || !read_index(from, &matrix->columns) ||
      !read_index(from, entries))
    return false;
  if (matrix->rows < 1 || matrix->rows > MOST_ROWS || matrix->columns < 1 ||
      matrix->columns > MOST_ROWS)
    return input_check_size(from->parser, *entries);
  const bool is_dense = *entries == DENSE;
  if (is_dense) *entries = matrix->rows * matrix->columns;
  return (is_dense ? read_dense(from, 0) : read_sparse(from, *entries)) && read_class(from);
}

/* As one more column. */
static bool read_vector(stream *from) {
  input_matrix *matrix = from->parser->matrix;
  int64_t rows = 0;
  if (!read_index(from, &rows)) return false;
  if (matrix->columns > 0 && rows != matrix->rows)
    return input_refuse(from->parser, "its vectors have different lengths, %lld and %lld",
                        (long long)matrix->rows, (long long)rows);
  matrix->rows = rows;
  if (++matrix->columns > MOST_ROWS || rows < 1 || rows > MOST_ROWS)
    return input_check_size(from->parser, 0);
  return read_dense(from, matrix->columns - 1) && read_class(from);
}

static void forget_object(input_matrix *matrix) {
  *matrix = (input_matrix){.entries = matrix->entries};
}

static bool read_system_matrix(stream *from) {
  input_parser *parser = from->parser;
  int64_t entries = 0;
  for (; from->next == VECTOR; forget_object(parser->matrix))
    if (!read_vector(from)) return false;
  if (from->next != MATRIX)
    return input_refuse(parser, "this PETSc file holds a vector, and no matrix");
  if (!read_matrix(from, &entries) || !input_check_size(parser, entries)) return false;
  input_mirror_lone_triangle(parser);
  if (from->next == MATRIX)
    input_warn(parser, "it holds several matrices; the first was taken, for all right-hand sides");
  parser->matrix->has_vector = from->next == VECTOR;
  return true;
}

/* A file of vectors gives a column for each. One with a system gives the vector after A. */
static bool read_vectors(stream *from) {
  input_parser *parser = from->parser;
  input_matrix *matrix = parser->matrix;
  const bool has_matrix = from->next == MATRIX;
  int64_t entries = 0;
  while (from->next == MATRIX)
    if (!read_matrix(from, &entries)) return false;
  if (from->next != VECTOR) {
    return matrix->rows == matrix->columns && entries < matrix->rows * matrix->columns
               ? input_refuse(parser, "this PETSc file holds a sparse matrix, and no vector")
               : input_check_size(parser, entries);
  }
  forget_object(matrix);
  do {
    if (!read_vector(from)) return false;
  } while (from->next == VECTOR && !has_matrix);
  if (from->next != END && has_matrix)
    input_warn(parser,
               "it holds several vectors or systems; the first vector after the matrix was taken");
  return input_check_size(parser, matrix->rows * matrix->columns);
}

bool input_read_petsc_binary(input_parser *parser) {
  stream from = {.parser = parser, .width = index_width(parser->file)};
  return read_class(&from) && (parser->expected.square ? read_system_matrix : read_vectors)(&from);
}
