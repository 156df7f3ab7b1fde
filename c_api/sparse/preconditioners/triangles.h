/* Incomplete factors L D U, where their owner keeps them. */
#ifndef PCGRR_TRIANGLES_H
#define PCGRR_TRIANGLES_H

#include "sparse/formats/rows.h"

/* Whether factors with sorted rows have this form. Some libraries store the diagonal in them. */
bool pcgrr_triangles_are_strict(const pcgrr_triangles *factors);
/* Ignores the order. y may be x. */
void pcgrr_triangles_solve(const pcgrr_triangles *factors, const double *x, double *y);

#endif
