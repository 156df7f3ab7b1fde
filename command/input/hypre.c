/* hypre's IJ matrices and vectors. Each rank writes a part, which starts with the range of its
   rows, and for a matrix that of its columns. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "command/input/formats.h"

enum { PART_DIGITS = 5, MOST_PARTS = 100000 };

/* The length of the path without a part's number. */
static size_t stem_of(const char *path) {
  const char *dot = strrchr(path, '.');
  const bool is_part =
      dot && strlen(dot + 1) == PART_DIGITS && strspn(dot + 1, "0123456789") == PART_DIGITS;
  return is_part ? (size_t)(dot - path) : strlen(path);
}

bool input_names_part(const char *path) { return path[stem_of(path)] != '\0'; }

bool input_name_part(const char *path, int part, char name[PATH_SIZE]) {
  return part < MOST_PARTS &&
         snprintf(name, PATH_SIZE, "%.*s.%05d", (int)stem_of(path), path, part) < PATH_SIZE &&
         access(name, F_OK) == 0;
}

/* Two whole numbers might also start a table, so a vector must have the name of a part. */
bool input_is_hypre(const input_parser *parser) {
  const char *line = parser->file->line;
  int fields = 1;
  for (const char *c = line; *c; ++c) fields += *c == ' ';
  if (line[strspn(line, "0123456789- ")] != '\0') return false;
  if (fields == 2) return input_names_part(parser->name);
  /* A square matrix has the same range twice. The first row of a dense one that is positive
     definite rarely does. */
  const size_t half = strlen(line) / 2;
  const bool repeats = line[half] == ' ' && strncmp(line, line + half + 1, half) == 0;
  return fields == 4 && (input_names_part(parser->name) || (parser->expected.square && repeats));
}

typedef struct progress {
  int indices;      /* on a line: 2 for a matrix, 1 for a vector */
  int64_t base;     /* the number of the first row */
  int64_t farthest; /* column, from 0 */
} progress;

static bool read_range(input_parser *parser, progress *at) {
  int64_t first = 0, last = 0;
  if (parser->field_count != 2 * at->indices)
    return input_refuse(parser, "the first line has %d numbers, but that of a hypre %s has %d",
                        parser->field_count, at->indices == 2 ? "matrix" : "vector",
                        2 * at->indices);
  if (!input_parse_integer(parser, parser->fields[0], "the first row", &first) ||
      !input_parse_integer(parser, parser->fields[1], "the last row", &last))
    return false;
  if (first < 0 || last < first - 1 || last - first >= MOST_ROWS - parser->matrix->rows)
    return input_refuse(parser, "the rows %lld to %lld are no range within the limit of %d rows",
                        (long long)first, (long long)last, MOST_ROWS);
  if (parser->matrix->rows == 0) at->base = first;
  if (first - at->base != parser->matrix->rows && last >= first)
    return input_refuse(parser,
                        "this part starts at row %lld, but the parts before it end at %lld; remove "
                        "it if it is left from an earlier run",
                        (long long)first, (long long)(at->base + parser->matrix->rows - 1));
  parser->matrix->rows += last - first + 1;
  return true;
}

static bool read_entry(input_parser *parser, progress *at, int64_t first_row) {
  int64_t row = 0, column = at->base;
  double value = 0;
  if (parser->field_count != at->indices + 1)
    return input_refuse(parser, "the entry has %d fields, where %d belong", parser->field_count,
                        at->indices + 1);
  if (!input_parse_integer(parser, parser->fields[0], "the row index", &row) ||
      (at->indices == 2 &&
       !input_parse_integer(parser, parser->fields[1], "the column index", &column)) ||
      !input_parse_real(parser, parser->fields[at->indices], &value))
    return false;
  if (row < at->base || row - at->base < first_row || row - at->base >= parser->matrix->rows)
    return input_refuse(parser, "the row index %lld is out of this part's range", (long long)row);
  if (column < at->base || column - at->base >= MOST_ROWS)
    return input_refuse(parser, "the column index %lld is out of range", (long long)column);
  if (column - at->base > at->farthest) at->farthest = column - at->base;
  return input_append(parser, row - at->base, column - at->base, value);
}

static bool read_part(input_parser *parser, progress *at) {
  const input_matrix *matrix = parser->matrix;
  const int64_t first_row = matrix->rows;
  if (!read_range(parser, at)) return false;
  while (input_next_data(parser))
    if (!read_entry(parser, at, first_row)) return false;
  const bool is_whole =
      at->indices == 1
          ? (int64_t)matrix->count == matrix->rows
          : matrix->rows == first_row ||
                (matrix->count > 0 && matrix->entries[matrix->count - 1].row + 1 == matrix->rows);
  if (!is_whole && at->indices == 1)
    return input_refuse(parser, "the part does not have one value for each of its rows");
  if (!is_whole) input_warn(parser, "its last row has no entries; was the file cut off?");
  return !parser->failed;
}

/* Any part stands for all of them. */
static bool read_parts(input_parser *parser, progress *at, char name[PATH_SIZE]) {
  const char *given = parser->name;
  char next[PATH_SIZE];
  if (!input_names_part(given)) {
    input_split_line(parser);
    return read_part(parser, at);
  }
  int part = 0;
  for (; input_name_part(given, part, next); ++part) {
    memcpy(name, next, PATH_SIZE);
    if (!input_open(parser, open(name, O_RDONLY), name)) return false;
    if (!input_next_data(parser)) return input_refuse(parser, "the file is empty");
    if (!read_part(parser, at)) return false;
  }
  return (part > 0 && !input_name_part(given, part + 1, next)) ||
         input_refuse(parser, "the part that ends in .%05d is missing", part);
}

bool input_read_hypre(input_parser *parser) {
  input_matrix *matrix = parser->matrix;
  const char *given = parser->name;
  char name[PATH_SIZE];
  progress at = {.indices = parser->expected.square ? 2 : 1};
  bool is_read = read_parts(parser, &at, name);
  matrix->columns = parser->expected.square ? matrix->rows : 1;
  if (is_read && at.farthest >= matrix->columns)
    is_read =
        input_refuse(parser,
                     "its columns go beyond its last row; keep all of hypre's parts together, "
                     "under the names that end in .00000, .00001 and so on");
  is_read = is_read && input_check_size(parser, (int64_t)matrix->count);
  parser->name = given;
  return is_read;
}
