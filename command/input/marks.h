/* Numbers as spreadsheets show them: with a decimal comma, or with their thousands set apart. */
#ifndef PCGRR_MARKS_H
#define PCGRR_MARKS_H

typedef enum input_marks {
  MARKS_NONE, /* or the field is no such number */
  MARKS_POINT,
  MARKS_COMMA,    /* is the decimal mark */
  MARKS_AMBIGUOUS /* as in 1,300 */
} input_marks;

/* Says which decimal mark the field has, and rewrites it as strtod() takes it unless that is open.
 */
input_marks input_remove_marks(char *field);

#endif
