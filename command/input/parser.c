/* Fields and numbers. The command never calls setlocale(), so strtod() reads the same anywhere. */
#include "command/input/parser.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CAUSE_SIZE = 400 };

bool input_open(input_parser *parser, int descriptor, const char *name) {
  const char *cause = descriptor < 0 ? strerror(errno) : "out of memory";
  text_close(parser->file);
  parser->file = descriptor < 0 ? NULL : text_open(descriptor);
  parser->name = name;
  if (parser->file) return true;
  (void)snprintf(parser->message, INPUT_MESSAGE_SIZE, "%.4096s: cannot be opened: %s", name, cause);
  parser->failed = true;
  return false;
}

static void write_message(input_parser *parser, int64_t line, const char *cause) {
  char place[32] = "";
  if (line > 0) (void)snprintf(place, sizeof place, " line %lld:", (long long)line);
  (void)snprintf(parser->message, INPUT_MESSAGE_SIZE, "%.4096s:%s %s", parser->name, place, cause);
}

__attribute__((format(printf, 2, 0))) static void format_cause(char *cause, const char *format,
                                                               va_list arguments) {
  (void)vsnprintf(cause, CAUSE_SIZE, format, arguments);
  for (char *c = cause; *c; ++c)
    if (!isprint((unsigned char)*c)) *c = '?';
}

bool input_refuse(input_parser *parser, const char *format, ...) {
  if (parser->failed) return false;
  parser->failed = true;
  char cause[CAUSE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  format_cause(cause, format, arguments);
  va_end(arguments);
  /* A damaged stream can yield nonsense before its checksum tells. */
  text_file *file = parser->file;
  text_drain(file);
  write_message(parser,
                file->is_binary         ? 0
                : file->line_number > 0 ? file->line_number
                                        : 1,
                file->error ? file->error : cause);
  return false;
}

void input_warn(input_parser *parser, const char *format, ...) {
  if (*parser->message) return;
  char cause[CAUSE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  format_cause(cause, format, arguments);
  va_end(arguments);
  write_message(parser, 0, cause);
}

void input_split_line(input_parser *parser) {
  parser->field_count = 0;
  char *field = parser->file->line;
  while (field && *field && (parser->field_count == 0 || *field != '%')) {
    if (parser->field_count < MOST_FIELDS) parser->fields[parser->field_count] = field;
    ++parser->field_count;
    field = strchr(field, ' ');
    if (field) *field++ = '\0';
  }
}

bool input_next_data(input_parser *parser) {
  while (text_next_line(parser->file)) {
    const char first = parser->file->line[0];
    if (first == '\0' || first == '%') continue;
    if (parser->file->line_was_cut)
      return input_refuse(parser, "the line has more than %d characters", TEXT_LINE_LIMIT);
    input_split_line(parser);
    return true;
  }
  return parser->file->error && input_refuse(parser, "the file could not be read");
}

bool input_parse_integer(input_parser *parser, const char *field, const char *what,
                         int64_t *value) {
  const char *digit = field + (*field == '+' || *field == '-');
  const char *const first = digit;
  int64_t sum = 0;
  for (; *digit >= '0' && *digit <= '9'; ++digit) {
    if (sum >= INT64_MAX / 10) return input_refuse(parser, "%s, %.40s, is too large", what, field);
    sum = 10 * sum + (*digit - '0');
  }
  if (digit == first || *digit)
    return input_refuse(parser, "%s is '%.40s', which is not a whole number", what, field);
  *value = *field == '-' ? -sum : sum;
  return true;
}

/* Fortran writes D or Q for the E, and drops the letter when the exponent has three digits. */
static bool parse_fortran(const char *field, const char *exponent, double *value) {
  const bool lettered = strchr("dDqQ", *exponent) != NULL;
  if (!lettered && !(strchr("+-", *exponent) && strlen(exponent) == 4 && strchr(field, '.')))
    return false;
  char plain[TEXT_LINE_LIMIT + 2], *end = NULL;
  (void)snprintf(plain, sizeof plain, "%.*se%s", (int)(exponent - field), field,
                 exponent + lettered);
  *value = strtod(plain, &end);
  return *end == '\0';
}

bool input_is_real(const char *field, double *value) {
  char *end = NULL;
  errno = 0;
  *value = strtod(field, &end);
  return end != field && (*end == '\0' || parse_fortran(field, end, value));
}

bool input_parse_real(input_parser *parser, char *field, double *value) {
  if (input_is_real(field, value))
    return errno != ERANGE || !isinf(*value) ||
           input_refuse(parser, "the value %.40s is too large for a double", field);
  if (strchr(field, ',') && strchr(field, '.'))
    return input_refuse(
        parser,
        "the value '%.40s' has both a comma and a point; write it without separators of thousands",
        field);
  if (strchr(field, ','))
    return input_refuse(parser, "the value '%.40s' has a decimal comma; write it with a point",
                        field);
  for (const char *at = field; *at; ++at)
    if ((unsigned char)*at > 127)
      return input_refuse(
          parser, "the value '%.40s' is not a number: it has characters beyond ASCII", field);
  return input_refuse(parser, "the value '%.40s' is not a number", field);
}
