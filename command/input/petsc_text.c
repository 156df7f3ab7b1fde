/* Vectors as PETSc prints them, from any number of ranks, and in its format for MATLAB. Each is a
   column. */
#include <stdlib.h>
#include <string.h>

#include "command/input/formats.h"

/* What PETSc's default format keeps of a value. */
enum { PRINTED_DIGITS = 6 };

static bool starts_with(const char *line, const char *start) {
  return strncmp(line, start, strlen(start)) == 0;
}

bool input_is_petsc_vector(const char *line) {
  return starts_with(line + strspn(line, "% "), "Vec Object:");
}

static bool is_decoration(const char *line) {
  return *line == '\0' || *line == '%' || starts_with(line, "type:") ||
         starts_with(line, "Process [") || strstr(line, "= [") || strcmp(line, "];") == 0;
}

/* The format ascii_index puts "3: " before the value of row 3. */
static char *without_index(char *line, int64_t row) {
  char *end = NULL;
  return strtoll(line, &end, 10) == row && end > line && starts_with(end, ": ") ? end + 2 : line;
}

static int digits_of(const char *number) {
  int count = 0;
  for (const char *c = number + strspn(number, "+-0."); *c && *c != 'e'; ++c) count += *c != '.';
  return count;
}

static bool end_column(input_parser *parser, int64_t rows) {
  input_matrix *matrix = parser->matrix;
  if (matrix->columns++ > 0 && rows != matrix->rows)
    return input_refuse(parser, "its vectors have different lengths, %lld and %lld",
                        (long long)matrix->rows, (long long)rows);
  matrix->rows = rows;
  return true;
}

bool input_read_petsc_vector(input_parser *parser) {
  if (parser->expected.square) return input_refuse(parser, "this is a PETSc vector, and no matrix");
  char *line = parser->file->line;
  int64_t row = 0;
  int most_digits = 0;
  while (text_next_line(parser->file)) {
    double value = 0;
    if (input_is_petsc_vector(line)) {
      if (!end_column(parser, row)) return false;
      row = 0;
    } else if (parser->file->line_was_cut) {
      return input_refuse(parser, "the line has more than %d characters", TEXT_LINE_LIMIT);
    } else if (!is_decoration(line)) {
      char *number = without_index(line, row);
      if (digits_of(number) > most_digits) most_digits = digits_of(number);
      if (!input_parse_real(parser, number, &value) ||
          !input_append(parser, row++, parser->matrix->columns, value))
        return false;
    }
  }
  if (most_digits == PRINTED_DIGITS)
    input_warn(parser,
               "PETSc printed only six digits of each value; -ksp_view_rhs binary:b.bin keeps all");
  return end_column(parser, row) && input_check_size(parser, (int64_t)parser->matrix->count);
}
