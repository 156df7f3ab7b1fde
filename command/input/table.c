/* Plain columns of numbers, as NumPy, MATLAB and spreadsheets save them. Lines of words may stand
   before the numbers. What could be read in two ways is refused. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "command/input/marks.h"
#include "command/input/parser.h"

enum { MOST_HEADINGS = 4 };

typedef struct table {
  int headings, heading_fields;
  int64_t first_line;
  char first_text[48];
  bool all_could_be_decimal_commas;
  bool has_thousands_like_commas; /* a line is such as 1,300.75 */
  input_marks marks;
} table;

static char separator_of(const char *line) {
  if (strchr(line, ';')) return ';';
  if (strchr(line, '|')) return '|';
  bool quoted = false, has_comma = false, has_other_blank = false;
  for (const char *c = line; *c; ++c) {
    quoted ^= *c == '"';
    has_comma |= !quoted && *c == ',';
    has_other_blank |= !quoted && *c == ' ' && c > line && c[-1] != ',' && c[1] != ',';
  }
  /* In "1,5 2,5" the blanks separate, but not in "load x, load y". */
  return has_comma && (!has_other_blank || isalpha((unsigned char)line[0])) ? ',' : ' ';
}

/* Cuts off the next field, without its blanks and quotes. NULL after the last. */
static char *next_field(char **rest, char separator) {
  char *field = *rest, *end = field;
  if (!field) return NULL;
  for (bool quoted = false; *end && (quoted || *end != separator); ++end) quoted ^= *end == '"';
  *rest = *end ? end + 1 : NULL;
  while (end > field && (end[-1] == ' ' || end[-1] == '"')) --end;
  *end = '\0';
  return field + strspn(field, " \"");
}

/* Without a comment, and the separators that a spreadsheet leaves for empty cells. */
static char *content_of(char *line) {
  char *end = line + (line[0] == '%' ? 0 : strcspn(line, "#"));
  if (line[0] == '#' && isupper((unsigned char)line[1]) && !strchr(line, ' ') &&
      strpbrk(line, "!?/"))
    return line; /* #DIV/0! */
  if (end > line && *end == '#' && end[-1] != ' ') end += strlen(end);
  while (end > line && strchr(" ,;|", end[-1])) --end;
  *end = '\0';
  return line;
}

/* Every field is a word: none is, or starts like, a number. Gives their count, or 0. */
static int heading_fields(const char *line) {
  char copy[TEXT_LINE_LIMIT + 1], *rest = memcpy(copy, line, strlen(line) + 1);
  const char separator = separator_of(line);
  int count = 0;
  double value = 0;
  for (char *field; (field = next_field(&rest, separator)); ++count) {
    const bool is_numeric =
        input_is_real(field, &value) || (*field && strchr("0123456789+-.#", *field));
    if (is_numeric && (count == 0 || separator != ' ')) return 0;
  }
  return count;
}

/* "1,5" or "-2,25e3", or a whole number as a column of such would hold. */
static bool could_be_decimal_comma(const char *line) {
  const char *at = line + strspn(line, "+-");
  at += strspn(at, "0123456789");
  if (*at == ',') at += 1 + strspn(at + 1, "0123456789");
  return *at == '\0' || (strchr("eE", *at) && !strchr(at, ','));
}

static bool read_number(input_parser *parser, table *seen, char *field, double *value) {
  char before[48];
  (void)snprintf(before, sizeof before, "%.40s", field);
  const input_marks marks = input_remove_marks(field);
  if (marks == MARKS_AMBIGUOUS)
    return input_refuse(
        parser,
        "the comma in '%s' may set thousands apart, or be a decimal comma; save the "
        "table without separators of thousands, and with points",
        before);
  if (marks != MARKS_NONE && seen->marks != MARKS_NONE && marks != seen->marks)
    return input_refuse(
        parser,
        "'%s' and an earlier value differ in their decimal marks: one has a decimal "
        "comma, and one a point",
        before);
  if (marks != MARKS_NONE) seen->marks = marks;
  return input_parse_real(parser, field, value);
}

static bool could_have_thousands(const char *line) {
  char copy[48];
  (void)snprintf(copy, sizeof copy, "%.40s", line);
  return strchr(copy, ',') && input_remove_marks(copy) == MARKS_POINT && !strchr(copy, ',');
}

static bool read_row(input_parser *parser, table *seen, char *line) {
  input_matrix *matrix = parser->matrix;
  if (matrix->rows == 0) {
    seen->first_line = parser->file->line_number;
    (void)snprintf(seen->first_text, sizeof seen->first_text, "%.40s", line);
  }
  seen->all_could_be_decimal_commas &= could_be_decimal_comma(line);
  seen->has_thousands_like_commas |= could_have_thousands(line);
  const char separator = separator_of(line);
  int64_t column = 0;
  for (char *field; (field = next_field(&line, separator)); ++column) {
    double value = 0;
    if (!*field) return input_refuse(parser, "field %lld is empty", (long long)column + 1);
    if (!read_number(parser, seen, field, &value) ||
        !input_append(parser, matrix->rows, column, value))
      return false;
  }
  if (matrix->rows > 0 && column != matrix->columns)
    return input_refuse(parser, "the line has %lld fields, but line %lld has %lld%s",
                        (long long)column, (long long)seen->first_line, (long long)matrix->columns,
                        seen->all_could_be_decimal_commas
                            ? "; if the commas are decimal commas, write points"
                        : seen->has_thousands_like_commas
                            ? "; if commas set thousands apart, leave them out or quote the values"
                            : "");
  matrix->columns = column;
  return ++matrix->rows < INT32_MAX - 1 || input_refuse(parser, "it has too many rows");
}

static void transpose_row(input_matrix *matrix) {
  for (size_t k = 0; k < matrix->count; ++k)
    matrix->entries[k] = (input_entry){(int32_t)k, 0, matrix->entries[k].value};
  matrix->rows = matrix->columns;
  matrix->columns = 1;
}

bool input_read_table(input_parser *parser, input_expectation expected) {
  input_matrix *matrix = parser->matrix;
  text_file *file = parser->file;
  table seen = {.all_could_be_decimal_commas = true};
  do {
    char *line = content_of(file->line);
    if (*line == '\0') continue;
    if (file->line_was_cut)
      return input_refuse(parser, "the line has more than %d characters; give each row a line",
                          TEXT_LINE_LIMIT);
    const int fields =
        matrix->rows == 0 && seen.headings < MOST_HEADINGS ? heading_fields(line) : 0;
    const bool may_head = fields > 0 || (matrix->rows == 0 && seen.headings == 0);
    if (may_head && (line[0] == ',' || strncmp(line, "\"\",", 3) == 0))
      return input_refuse(
          parser, "the first column has no heading, like an index; save the table without it");
    if (fields > 0) {
      ++seen.headings;
      seen.heading_fields = separator_of(line) == ',' ? fields : 0;
    } else if (!read_row(parser, &seen, line)) {
      return false;
    }
  } while (text_next_line(file));
  if (file->error || matrix->rows == 0)
    return input_refuse(parser, "it is no Matrix Market file, and holds no rows of numbers");
  if (matrix->columns == 2 && seen.all_could_be_decimal_commas && seen.heading_fields != 2) {
    file->line_number = seen.first_line;
    return input_refuse(parser,
                        "'%s' may be one number with a decimal comma, or two; write a point, or "
                        "separate with a blank",
                        seen.first_text);
  }
  if (matrix->rows == 1 && expected.rows > 1 && matrix->columns == expected.rows)
    transpose_row(matrix);
  parser->declared = (int64_t)matrix->count;
  return input_check_size(parser, expected);
}
