/* cmocka, with the headers that it needs before it. */
#ifndef PCGRR_TESTING_H
#define PCGRR_TESTING_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* These come second. */
#include <cmocka.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#define assert_at_most(value, bound)                                                            \
  do {                                                                                          \
    const double left_ = (double)(value), right_ = (double)(bound);                             \
    if (!(left_ <= right_)) fail_msg("%s is %g, above %s = %g", #value, left_, #bound, right_); \
  } while (0)

#define assert_mentions(text, part)                                           \
  do {                                                                        \
    if (!strstr((text), (part))) fail_msg("'%s' lacks '%s'", (text), (part)); \
  } while (0)

#define assert_status(result, expected) \
  assert_string_equal(pcgrr_status_name((result).status), pcgrr_status_name(expected))

#define TEST(name) static void name(void **state __attribute__((unused)))

#endif
