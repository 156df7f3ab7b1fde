/* Whether a matrix maps some vectors to 0, as far as stored digits allow. It needs only products,
   so it is the same for every kind of operator. */
#ifndef PCGRR_NULL_TEST_H
#define PCGRR_NULL_TEST_H

#include "operators/scaled.h"

typedef struct pcgrr_null_vector {
  pcgrr_vector vector;
  bool is_borrowed; /* and so may be changed; else it is the caller's */
  double squares_as_given;
} pcgrr_null_vector;

/* Its sums, beside one for each vector. */
enum { NULL_TEST_SUMS = 3 };

typedef struct pcgrr_null_test {
  pcgrr_op *matrix;
  int count;
  const pcgrr_null_vector *vectors;
  double rows; /* over all ranks */

  pcgrr_scaled_op scaled;
  double *sums;
  bool is_exact; /* the products are 0 but for rounding */
} pcgrr_null_test;

/* All of these are collective. */
/* Makes the products, and leaves this rank's part of `sums` for the caller to reduce. */
void pcgrr_null_test_ask(pcgrr_null_test *test, double *sums);
/* The rest follow that reduction. */
/* True if the matrix is so large or small that it must be asked again, in other units. */
bool pcgrr_null_test_rescale(pcgrr_null_test *test);
/* `gram` is that of the vectors. With `doubts` it compares row by row, whatever the norms say. */
bool pcgrr_null_test_passes(pcgrr_null_test *test, const double *gram, bool doubts, char *message);
/* A borrowed vector that is 0 in just the empty rows, in all active columns; NO_VECTOR if there are
   none. */
pcgrr_vector pcgrr_null_test_find_empty_rows(const pcgrr_null_test *test);

#endif
