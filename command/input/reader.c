/* The entries. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "command/input/parser.h"

typedef struct progress {
  int64_t row, column;    /* of the entry being read */
  int64_t first_lines[2]; /* of an entry below the diagonal, and of one above */
} progress;

static bool read_index(input_parser *parser, const char *field, const char *what, int64_t size,
                       int64_t *index) {
  if (!input_parse_integer(parser, field, what, index)) return false;
  if (*index < 1 || *index > size)
    return input_refuse(
        parser, "%s %lld is out of the range 1 to %lld%s", what, (long long)*index, (long long)size,
        *index == 0 ? "; the file looks zero-based, and Matrix Market counts from 1" : "");
  --*index;
  return true;
}

static bool check_triangle(input_parser *parser, progress *at) {
  if (parser->matrix->mirror == 0 || at->row == at->column) return true;
  const bool above = at->column > at->row;
  if (at->first_lines[above] == 0) at->first_lines[above] = parser->file->line_number;
  if (at->first_lines[!above] == 0) return true;
  return input_refuse(
      parser,
      "a symmetric file holds one triangle, but this one has entries of both triangles, here and "
      "on line %lld; if it holds the whole matrix, call it 'general'",
      (long long)at->first_lines[!above]);
}

static bool read_coordinate_entry(input_parser *parser, progress *at) {
  const input_matrix *matrix = parser->matrix;
  const int wanted = parser->is_vector ? 2 : 3;
  if (parser->field_count != wanted)
    return input_refuse(parser, "the entry has %d fields, where %d belong", parser->field_count,
                        wanted);
  double value = 0;
  return read_index(parser, parser->fields[0], "the row index", matrix->rows, &at->row) &&
         (parser->is_vector || read_index(parser, parser->fields[1], "the column index",
                                          matrix->columns, &at->column)) &&
         input_parse_real(parser, parser->fields[wanted - 1], &value) &&
         check_triangle(parser, at) && input_append(parser, at->row, at->column, value);
}

/* Arrays run down the columns; symmetric ones from the diagonal, and skew ones from below it. */
static int64_t top_row(const input_matrix *matrix, int64_t column) {
  return matrix->mirror == 0 ? 0 : column + (matrix->mirror < 0);
}

static bool read_array_entry(input_parser *parser, progress *at) {
  if (parser->field_count != 1)
    return input_refuse(parser, "the line has %d fields; an array has one value on each",
                        parser->field_count);
  double value = 0;
  if (!input_parse_real(parser, parser->fields[0], &value) ||
      (value != 0 && !input_append(parser, at->row, at->column, value)))
    return false;
  if (++at->row == parser->matrix->rows) at->row = top_row(parser->matrix, ++at->column);
  return true;
}

static bool read_entries(input_parser *parser) {
  progress at = {.row = top_row(parser->matrix, 0)};
  const long long declared = parser->declared;
  for (long long found = 0; found < declared; ++found) {
    if (!input_next_data(parser))
      return input_refuse(parser,
                          "too few entries: the file ends after %lld of the %lld that it declares",
                          found, declared);
    if (!(parser->is_array ? read_array_entry : read_coordinate_entry)(parser, &at)) return false;
  }
  if (input_next_data(parser))
    return input_refuse(parser, "too many entries: the size line declares %lld", declared);
  text_drain(parser->file); /* an archive's checksum comes after its other members */
  return !parser->failed &&
         (!parser->file->error || input_refuse(parser, "the file could not be read"));
}

static bool read_file(input_parser *parser, input_expectation expected) {
  if (!input_check_not_binary(parser)) return false;
  do {
    if (!text_next_line(parser->file)) return input_refuse(parser, "the file is empty");
  } while (*parser->file->line == '\0');
  if (input_is_banner(parser->file->line))
    return input_read_header(parser, expected) && read_entries(parser);
  return expected.square ? input_refuse_other_text(parser) : input_read_table(parser, expected);
}

bool input_read_descriptor(int descriptor, const char *name, input_expectation expected,
                           input_matrix *matrix, char *message) {
  *matrix = (input_matrix){0};
  input_parser parser = {
      .file = text_open(descriptor), .name = name, .message = message, .matrix = matrix};
  if (!parser.file) (void)snprintf(message, INPUT_MESSAGE_SIZE, "%.4096s: out of memory", name);
  const bool read = parser.file && read_file(&parser, expected);
  text_close(parser.file);
  if (!read) input_free(matrix);
  return read;
}

bool input_read(const char *path, input_expectation expected, input_matrix *matrix, char *message) {
  const bool piped = strcmp(path, "-") == 0;
  const int descriptor = piped ? dup(STDIN_FILENO) : open(path, O_RDONLY);
  if (descriptor >= 0)
    return input_read_descriptor(descriptor, piped ? "standard input" : path, expected, matrix,
                                 message);
  *matrix = (input_matrix){0};
  (void)snprintf(message, INPUT_MESSAGE_SIZE, "%.4096s: cannot be opened: %s", path,
                 strerror(errno));
  return false;
}

void input_free(input_matrix *matrix) {
  free(matrix->entries);
  *matrix = (input_matrix){0};
}
