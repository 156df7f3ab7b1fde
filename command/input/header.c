/* The banner and the size line. */
#include <string.h>
#include <strings.h>

#include "command/input/parser.h"

static const int64_t MOST_ROWS = INT32_MAX - 1, MOST_ENTRIES = 100000000000;

static bool is(const char *field, const char *word) { return strcasecmp(field, word) == 0; }

static bool read_qualifiers(input_parser *parser, char *const *word) {
  parser->is_vector = is(word[0], "vector");
  if (!parser->is_vector && !is(word[0], "matrix"))
    return input_refuse(parser, "the object is '%.40s', not 'matrix'", word[0]);
  parser->is_array = is(word[1], "array");
  if (!parser->is_array && !is(word[1], "coordinate"))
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

bool input_is_banner(const char *line) {
  const size_t marks = strspn(line, "% ");
  return marks > 0 && strncasecmp(line + marks, "MatrixMarket", strlen("MatrixMarket")) == 0;
}

static bool read_banner(input_parser *parser) {
  const char *line = parser->file->line;
  const size_t marks = strspn(line, "% ");
  memmove(parser->file->line, line + marks, strlen(line + marks) + 1);
  input_split_line(parser);
  if (parser->field_count < 5)
    return input_refuse(
        parser,
        "the banner needs four words, as in '%%%%MatrixMarket matrix coordinate real general'");
  return read_qualifiers(parser, parser->fields + 1);
}

static bool read_size(input_parser *parser) {
  input_matrix *matrix = parser->matrix;
  if (!input_next_data(parser)) return input_refuse(parser, "the file ends before its size line");
  const int wanted = 1 + !parser->is_vector + !parser->is_array;
  if (parser->field_count != wanted)
    return input_refuse(parser, "the size line has %d numbers, where %d belong",
                        parser->field_count, wanted);
  matrix->columns = 1;
  if (!input_parse_integer(parser, parser->fields[0], "the number of rows", &matrix->rows) ||
      (!parser->is_vector && !input_parse_integer(parser, parser->fields[1],
                                                  "the number of columns", &matrix->columns)) ||
      (!parser->is_array && !input_parse_integer(parser, parser->fields[wanted - 1],
                                                 "the number of entries", &parser->declared)))
    return false;
  if (matrix->rows < 1 || matrix->columns < 1 || matrix->rows > MOST_ROWS ||
      matrix->columns > MOST_ROWS)
    return input_refuse(
        parser, "the size is %lld x %lld; rows and columns must be from 1 to the limit of %lld",
        (long long)matrix->rows, (long long)matrix->columns, (long long)MOST_ROWS);
  if (parser->is_array)
    parser->declared = matrix->mirror == 0 ? matrix->rows * matrix->columns
                                           : matrix->rows * (matrix->rows + matrix->mirror) / 2;
  if (parser->declared < 0 || parser->declared > MOST_ENTRIES)
    return input_refuse(
        parser, "the size line declares %lld entries; they must be from 0 to the limit of %lld",
        (long long)parser->declared, (long long)MOST_ENTRIES);
  return true;
}

/* Rows and columns cost memory even when empty, so the entries must account for nearly all of them.
 */
bool input_check_size(input_parser *parser, input_expectation expected) {
  enum { SPARE_ROWS = 100000, SPARE_COLUMNS = 64 };
  const long long rows = parser->matrix->rows, columns = parser->matrix->columns,
                  entries = parser->declared;
  if ((expected.square || parser->matrix->mirror != 0) && rows != columns)
    return input_refuse(parser, "the matrix is %lld x %lld, not square", rows, columns);
  if (expected.rows != 0 && rows != expected.rows)
    return input_refuse(parser, "its length is %lld rows, but the matrix has %lld", rows,
                        (long long)expected.rows);
  if (expected.columns != 0 && columns != expected.columns)
    return input_refuse(parser, "it has %lld columns, but the right-hand side has %lld", columns,
                        (long long)expected.columns);
  if (expected.rows == 0 && rows > 2 * entries + SPARE_ROWS)
    return input_refuse(parser, "%lld rows with %lld entries: most rows would be empty", rows,
                        entries);
  if (!expected.square && expected.columns == 0 && columns > entries + SPARE_COLUMNS)
    return input_refuse(parser, "%lld columns with %lld entries: most columns would be empty",
                        columns, entries);
  return true;
}

bool input_read_header(input_parser *parser, input_expectation expected) {
  return read_banner(parser) && read_size(parser) && input_check_size(parser, expected);
}
