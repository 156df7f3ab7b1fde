/* Facts about a matrix, and the checks that name what is wrong with it. All are local. */
#ifndef PCGRR_INSPECTION_H
#define PCGRR_INSPECTION_H

#include "sparse/rows.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Rows with the numbers that their owner knows them by. */
typedef struct pcgrr_named_rows {
  pcgrr_rows rows;
  const int64_t *row_names, *column_names; /* NULL where they count up from 0 */
  int64_t first_name;                      /* is added to all */
} pcgrr_named_rows;

/* The largest of each over the ranks is that of the whole matrix. */
typedef enum pcgrr_fact {
  PCGRR_FACT_INFINITY_NORM,
  PCGRR_FACT_LONGEST_ROW,
  PCGRR_FACT_NEGATIVE_DIAGONAL,
  PCGRR_FACT_LOWER_TRIANGLE, /* it has an entry there that is not 0 */
  PCGRR_FACT_UPPER_TRIANGLE,
  PCGRR_FACTS
} pcgrr_fact;

/* Fails for the first row whose diagonal is 0, after it has found all facts. `inverse_diagonal` may
   be NULL. */
pcgrr_error pcgrr_inspect(const pcgrr_named_rows *matrix, double facts[PCGRR_FACTS],
                          double *inverse_diagonal, char *message);
void pcgrr_tell_facts(const double facts[PCGRR_FACTS], pcgrr_operator *matrix);
/* Fails if the whole matrix has only one triangle. */
pcgrr_error pcgrr_check_triangles(const double facts[PCGRR_FACTS], char *message);
/* Names an entry that differs from its mirror image. The two have the same rows in the same order.
 */
pcgrr_error pcgrr_check_symmetry(const pcgrr_named_rows *matrix, const pcgrr_named_rows *transpose,
                                 char *message);

static inline int64_t pcgrr_name_of(const int64_t *names, int64_t first_name, int64_t index) {
  return first_name + (names ? names[index] : index);
}

#ifdef __cplusplus
}
#endif
#endif
