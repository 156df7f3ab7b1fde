/* The product on a rank's rows where their owner keeps them. */
#ifndef PCGRR_IN_PLACE_H
#define PCGRR_IN_PLACE_H

#include "sparse/formats/rows.h"

/* Ghosts come last in each row. Ghost g of vector c is ghosts[g * count + c]. */
pcgrr_error pcgrr_multiply_in_place(const pcgrr_rows *rows, const pcgrr_operands *operands,
                                    const double *ghosts);

#endif
