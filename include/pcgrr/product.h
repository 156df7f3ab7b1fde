/* Sparse products and triangular solves on host memory, for backends to build their operators on.
 */
#ifndef PCGRR_PRODUCT_H
#define PCGRR_PRODUCT_H

#include "backend.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pcgrr_product pcgrr_product;

/* Plans the product for a pattern. A column below `rows` is an entry of x; column rows + g is
   ghost g, which another rank owns. The two arrays must outlive the product. */
PCGRR_API pcgrr_error pcgrr_product_create(int64_t rows, const int64_t *row_offsets,
                                           const int32_t *columns, pcgrr_product **product);
PCGRR_API void pcgrr_product_destroy(pcgrr_product *product);

/* Copies the values in. Call it before the first product, and after they change. */
PCGRR_API void pcgrr_product_set_values(pcgrr_product *product, const double *values);

/* y[c] = A x[c] for `count` vectors in one sweep, but for the ghosts, which may still travel.
   `backend` gives the threads and is polled; it may be NULL. */
PCGRR_API pcgrr_error pcgrr_product_apply(const pcgrr_product *product,
                                          const pcgrr_backend *backend, int count,
                                          const double *const *x, double *const *y);

/* Adds the rest. Ghost g of vector c is ghosts[g * count + c]. */
PCGRR_API void pcgrr_product_add_ghosts(const pcgrr_product *product, int count,
                                        const double *ghosts, double *const *y);

/* The entries of a triangular factor that are off its unit diagonal. */
typedef struct pcgrr_triangle {
  const int64_t *row_offsets;
  const int32_t *columns;
  const double *values;
} pcgrr_triangle;

/* Solves L D U y = x. */
PCGRR_API void pcgrr_factors_solve(int64_t rows, const pcgrr_triangle *lower,
                                   const double *inverse_diagonal, const pcgrr_triangle *upper,
                                   const double *x, double *y);

#ifdef __cplusplus
}
#endif
#endif
