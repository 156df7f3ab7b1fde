/* The product with a square matrix, in place or from the copy that suits it. Counts choose the
   format, never a clock. A row's ghosts come last. */
#ifndef PCGRR_MATRIX_COPY_H
#define PCGRR_MATRIX_COPY_H

#include "sparse/formats/halo.h"
#include "sparse/formats/mirrored.h"
#include "sparse/formats/packed.h"

typedef enum pcgrr_form { FORM_IN_PLACE, FORM_PACKED, FORM_TRIANGLE, FORM_BLOCKS } pcgrr_form;

/* It starts as zeros. */
typedef struct pcgrr_matrix_copy {
  pcgrr_form form;
  pcgrr_packed packed;
  pcgrr_mirrored mirrored;
} pcgrr_matrix_copy;

/* For `count` vectors at once. A copy of the same pattern is refilled. False, with an empty copy,
   if memory ran out. */
bool pcgrr_matrix_copy_make(const pcgrr_rows *rows, const pcgrr_backend *backend, int count,
                            pcgrr_matrix_copy *copy);
/* Both triangles, whose product needs no scratch space. */
bool pcgrr_matrix_copy_pack(const pcgrr_rows *rows, pcgrr_packing packing, pcgrr_matrix_copy *copy);
void pcgrr_matrix_copy_free(pcgrr_matrix_copy *copy);

/* It works in place if `copy` is NULL or empty, or needs scratch space that is not to be had. */
pcgrr_error pcgrr_matrix_multiply(const pcgrr_matrix *matrix, const pcgrr_matrix_copy *copy,
                                  pcgrr_scratch *scratch, const pcgrr_operands *operands);

/* Two such products with one vector, of which the second multiplies the first's y. They have the
   bits and the messages of two calls, but read one triangle only once. */
pcgrr_error pcgrr_matrix_multiply_twice(const pcgrr_matrix *matrix, const pcgrr_matrix_copy *copy,
                                        pcgrr_scratch *scratch, const pcgrr_operands *first,
                                        const pcgrr_operands *second);

#endif
