/* Matrix Market, also as Tpetra and Lis write it. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "command/input/formats.h"
#include "command/input/tpetra_map.h"

typedef struct progress {
  bool is_array, is_vector;
  int64_t declared;       /* entries */
  int64_t row, column;    /* of the entry being read */
  int64_t first_lines[2]; /* of an entry below the diagonal, and of one above */
  input_global_indices global;
} progress;

static bool is(const char *field, const char *word) { return strcasecmp(field, word) == 0; }

static bool read_qualifiers(input_parser *parser, progress *at, char *const *word) {
  at->is_vector = is(word[0], "vector");
  if (!at->is_vector && !is(word[0], "matrix"))
    return input_refuse(parser, "the object is '%.40s', not 'matrix'", word[0]);
  at->is_array = is(word[1], "array");
  if (!at->is_array && !is(word[1], "coordinate"))
    return input_refuse(parser, "the format is '%.40s', not 'coordinate' or 'array'", word[1]);
  if (is(word[2], "complex"))
    return input_refuse(parser, "the entries are complex; only real systems are solved");
  if (is(word[2], "pattern")) return input_refuse(parser, "a pattern file has no values");
  if (!is(word[2], "real") && !is(word[2], "double") && !is(word[2], "integer") &&
      !is(word[2], "unsigned-integer"))
    return input_refuse(parser, "the field is '%.40s', not 'real' or 'integer'", word[2]);
  parser->matrix->mirror = is(word[3], "symmetric") || is(word[3], "hermitian") ? 1
                           : is(word[3], "skew-symmetric")                      ? -1
                                                                                : 0;
  if (parser->matrix->mirror == 0 && !is(word[3], "general"))
    return input_refuse(parser, "the symmetry is '%.40s', not 'general' or 'symmetric'", word[3]);
  return true;
}

bool input_is_matrix_market(const char *line) {
  const size_t marks = strspn(line, "% ");
  return marks > 0 && strncasecmp(line + marks, "MatrixMarket", strlen("MatrixMarket")) == 0;
}

static bool read_banner(input_parser *parser, progress *at) {
  const char *line = parser->file->line;
  const size_t marks = strspn(line, "% ");
  memmove(parser->file->line, line + marks, strlen(line + marks) + 1);
  input_split_line(parser);
  if (parser->field_count < 5)
    return input_refuse(
        parser,
        "the banner needs four words, as in '%%%%MatrixMarket matrix coordinate real general'");
  return read_qualifiers(parser, at, parser->fields + 1);
}

static bool read_size(input_parser *parser, progress *at) {
  input_matrix *matrix = parser->matrix;
  if (!input_next_data(parser)) return input_refuse(parser, "the file ends before its size line");
  /* Lis gives a vector's length alone, and then lists every entry. */
  const bool has_count = !at->is_array && !(at->is_vector && parser->field_count == 1);
  const int wanted = 1 + !at->is_vector + has_count;
  if (parser->field_count != wanted)
    return input_refuse(parser, "the size line has %d numbers, where %d belong",
                        parser->field_count, wanted);
  matrix->columns = 1;
  if (!input_parse_integer(parser, parser->fields[0], "the number of rows", &matrix->rows) ||
      (!at->is_vector && !input_parse_integer(parser, parser->fields[1], "the number of columns",
                                              &matrix->columns)) ||
      (has_count && !input_parse_integer(parser, parser->fields[wanted - 1],
                                         "the number of entries", &at->declared)))
    return false;
  if (has_count && parser->expected.map) input_take_size_of_map(parser);
  const bool fits = matrix->rows > 0 && matrix->rows <= MOST_ROWS && matrix->columns > 0 &&
                    matrix->columns <= MOST_ROWS;
  if (!has_count && fits)
    at->declared = matrix->mirror == 0 ? matrix->rows * matrix->columns
                                       : matrix->rows * (matrix->rows + matrix->mirror) / 2;
  return input_check_size(parser, at->declared);
}

static bool read_index(input_parser *parser, const char *field, const char *what, int64_t size,
                       int64_t *index) {
  if (!input_parse_integer(parser, field, what, index)) return false;
  if (!parser->expected.map && (*index < 1 || *index > size))
    return input_refuse(
        parser, "%s %lld is out of the range 1 to %lld%s", what, (long long)*index, (long long)size,
        *index == 0               ? "; the file looks zero-based, and Matrix Market counts from 1"
        : parser->expected.square ? "; if Tpetra wrote the file, give its Map with --map"
                                  : "");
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
  const int wanted = at->is_vector ? 2 : 3;
  if (parser->field_count != wanted)
    return input_refuse(parser, "the entry has %d fields, where %d belong", parser->field_count,
                        wanted);
  double value = 0;
  return read_index(parser, parser->fields[0], "the row index", matrix->rows, &at->row) &&
         (at->is_vector || read_index(parser, parser->fields[1], "the column index",
                                      matrix->columns, &at->column)) &&
         input_parse_real(parser, parser->fields[wanted - 1], &value) &&
         check_triangle(parser, at) &&
         (parser->expected.map
              ? input_append_global(parser, &at->global, at->row, at->column, value)
              : input_append(parser, at->row, at->column, value));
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

static bool read_entries(input_parser *parser, progress *at) {
  at->row = top_row(parser->matrix, 0);
  const long long declared = at->declared;
  for (long long found = 0; found < declared; ++found) {
    if (!input_next_data(parser))
      return input_refuse(parser,
                          "too few entries: the file ends after %lld of the %lld that it declares",
                          found, declared);
    if (!(at->is_array ? read_array_entry : read_coordinate_entry)(parser, at)) return false;
  }
  if (input_next_data(parser))
    return input_refuse(parser, "too many entries: the size line declares %lld", declared);
  return !parser->failed;
}

bool input_read_matrix_market(input_parser *parser) {
  progress at = {0};
  bool is_read = read_banner(parser, &at) && read_size(parser, &at);
  if (is_read && parser->expected.map) is_read = input_check_map_suits(parser, !at.is_array);
  is_read = is_read && read_entries(parser, &at);
  if (is_read && parser->expected.map) is_read = input_renumber(parser, &at.global);
  free(at.global.indices);
  return is_read;
}
