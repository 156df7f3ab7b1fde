/* Splits plain columns of numbers into cells, as NumPy, MATLAB and spreadsheets save them. Lines of
   words may stand before the numbers. What could be read in two ways is refused. */
#include "command/input/table.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command/input/formats.h"
#include "command/input/marks.h"

enum { MOST_HEADINGS = 4 };

/* What the lines so far say about commas. */
typedef struct commas {
  int heading_fields; /* that commas separate */
  bool all_could_be_decimal;
  bool could_mark_thousands; /* a line is such as 1,300.75 */
  input_marks marks;
} commas;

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
  return has_comma && (!has_other_blank || line[0] == ',' || isalpha((unsigned char)line[0])) ? ','
                                                                                              : ' ';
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

static bool read_number(input_parser *parser, commas *seen, char *field, double *value) {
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

/* With blanks or tabs between its fields, the empty heading over pandas' row numbers cannot be
   seen. If the other headings are 0, 1, 2, they have been read as a row that is one field short. */
static void drop_numbered_heading(input_matrix *matrix, input_table *table) {
  const size_t width = (size_t)matrix->columns;
  bool is_heading = matrix->rows == 1 && matrix->count == 2 * width + 1 && table->headings == 0;
  for (size_t k = 0; is_heading && k < width; ++k)
    is_heading = matrix->entries[k].value == (double)k;
  if (!is_heading) return;
  for (size_t k = 0; k <= width; ++k)
    matrix->entries[k] = (input_entry){0, (int32_t)k, matrix->entries[width + k].value};
  matrix->count = width + 1;
  matrix->rows = 0;
  table->heading_line = table->lines[0];
  table->lines[0] = table->lines[1];
  table->heading_fields = (int)width + 1;
  table->labels = 1;
}

static bool read_row(input_parser *parser, input_table *table, commas *seen, char *line) {
  input_matrix *matrix = parser->matrix;
  int64_t *lines =
      input_grow(parser, table->lines, &table->capacity, (size_t)matrix->rows, sizeof *lines);
  if (!lines) return false;
  table->lines = lines;
  lines[matrix->rows] = parser->file->line_number;
  if (matrix->rows == 0) (void)snprintf(table->first_row, sizeof table->first_row, "%.40s", line);
  seen->all_could_be_decimal &= could_be_decimal_comma(line);
  seen->could_mark_thousands |= could_have_thousands(line);
  const char separator = separator_of(line);
  int64_t column = 0;
  for (char *field; (field = next_field(&line, separator)); ++column) {
    double value = 0;
    if (!*field) return input_refuse(parser, "field %lld is empty", (long long)column + 1);
    if (column == 0) table->first_column_has_points |= field[strspn(field, "0123456789")] != '\0';
    if (column > 0) table->other_columns_have_points |= strpbrk(field, ".,eEdD") != NULL;
    if (!read_number(parser, seen, field, &value) ||
        !input_append(parser, matrix->rows, column, value))
      return false;
  }
  if (separator == ' ') drop_numbered_heading(matrix, table);
  if (matrix->rows > 0 && column != matrix->columns)
    return input_refuse(parser, "the line has %lld fields, but line %lld has %lld%s",
                        (long long)column, (long long)lines[0], (long long)matrix->columns,
                        seen->all_could_be_decimal
                            ? "; if the commas are decimal commas, write points"
                        : seen->could_mark_thousands
                            ? "; if commas set thousands apart, leave them out or quote the values"
                            : "; is a value missing?");
  matrix->columns = column;
  return ++matrix->rows < MOST_ROWS || input_refuse(parser, "it has too many rows");
}

/* Over row numbers, pandas and R leave the heading empty or name the index. The other headings may
   then be 0, 1, 2. Gives the count of fields, or 0, and sets what the heading says. */
static int fields_over_row_numbers(const char *line, input_table *table) {
  char copy[TEXT_LINE_LIMIT + 1], *rest = memcpy(copy, line, strlen(line) + 1);
  const char separator = separator_of(line);
  int count = 0, labels = 0, numbers = 0;
  input_column_kind first_column = UNSAID;
  double value = 0;
  for (char *field; (field = next_field(&rest, separator)); ++count) {
    if (input_is_real(field, &value) && value != numbers++) return 0;
    if (count > labels) continue;
    if (!*field || strncmp(field, "Unnamed: ", strlen("Unnamed: ")) == 0) {
      ++labels;
    } else {
      first_column = input_column_named(field);
    }
  }
  if (count < 2 || (labels == 0 && first_column == UNSAID)) return 0;
  table->labels = labels < count ? labels : 1;
  table->first_column = first_column;
  return count;
}

static bool read_heading(input_parser *parser, input_table *table, commas *seen, char *line) {
  if (parser->matrix->rows > 0 || table->headings == MOST_HEADINGS) return false;
  int fields = fields_over_row_numbers(line, table);
  if (fields == 0) {
    fields = heading_fields(line);
    if (fields == 0) return false;
    table->labels = 0;
    table->first_column = input_column_named(line);
  }
  ++table->headings;
  table->heading_line = parser->file->line_number;
  table->heading_fields = fields;
  (void)snprintf(table->heading, sizeof table->heading, "%.40s", line);
  seen->heading_fields = separator_of(line) == ',' ? fields : 0;
  return true;
}

static bool read_cells(input_parser *parser, input_table *table) {
  text_file *file = parser->file;
  commas seen = {.all_could_be_decimal = true};
  do {
    if (parser->matrix->rows > 0 && strncmp(file->line, "# name: ", strlen("# name: ")) == 0)
      return input_refuse(parser, "Octave saved several variables here; save each to its own file");
    if (!table->lines && table->headings == 0 && (*file->line == '#' || *file->line == '%'))
      table->first_column = input_column_in_comment(file->line);
    char *line = content_of(file->line);
    if (*line == '\0') continue;
    if (file->line_was_cut)
      return input_refuse(parser, "the line has more than %d characters; %s", TEXT_LINE_LIMIT,
                          parser->expected.square
                              ? "write the matrix as triplets or as Matrix Market"
                              : "give each row a line");
    if (!read_heading(parser, table, &seen, line) && !read_row(parser, table, &seen, line))
      return false;
  } while (text_next_line(file));
  if (file->error || !table->lines)
    return input_refuse(parser, "it is no Matrix Market file, and holds no rows of numbers");
  if (parser->matrix->columns != 2 || !seen.all_could_be_decimal || seen.heading_fields == 2)
    return true;
  return input_refuse(input_at_row(parser, table, 0),
                      "'%s' may be one number with a decimal comma, or two; write a point, or "
                      "separate with a blank",
                      table->first_row);
}

bool input_read_table(input_parser *parser) {
  input_table table = {0};
  const bool is_read =
      read_cells(parser, &table) && input_drop_labels(parser, &table) &&
      (parser->expected.square ? input_table_as_matrix : input_table_as_vectors)(parser, &table);
  free(table.lines);
  return is_read;
}
