#include "command/input/marks.h"

#include <stdbool.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

/* Where a whole part such as 12,345,678 ends; NULL if it has no groups. */
static const char *after_groups(const char *digits, char mark) {
  const char *at = digits + strspn(digits, DIGITS);
  if (at == digits || at > digits + 3 || *digits == '0' || *at != mark) return NULL;
  while (*at == mark && strspn(at + 1, DIGITS) == 3) at += 4;
  return *at == mark ? NULL : at;
}

static void rewrite(char *field, char group_mark) {
  char *to = field;
  for (const char *from = field; *from; ++from)
    if (*from != group_mark) *to++ = (char)(*from == ',' ? '.' : *from);
  *to = '\0';
}

input_marks input_remove_marks(char *field) {
  const char *digits = field + strspn(field, "+-"), *comma = strchr(field, ',');
  for (const char *mark = ",.' "; *mark; ++mark) {
    const char *end = after_groups(digits, *mark);
    if (!end) continue;
    const bool has_one_mark = strchr(digits, *mark) == end - 4 && *end != ',' && *end != '.';
    if (has_one_mark && *mark == ',' && !*end) return MARKS_AMBIGUOUS;
    if (has_one_mark && (*mark == '.' || *mark == ',')) break;
    const input_marks found = *end == ',' || *mark == '.'   ? MARKS_COMMA
                              : *end == '.' || *mark == ',' ? MARKS_POINT
                                                            : MARKS_NONE;
    rewrite(field, *mark);
    return found;
  }
  if (!comma) return strchr(field, '.') ? MARKS_POINT : MARKS_NONE;
  if (strchr(field, '.') || strchr(comma + 1, ',')) return MARKS_NONE;
  rewrite(field, '\0');
  return MARKS_COMMA;
}
