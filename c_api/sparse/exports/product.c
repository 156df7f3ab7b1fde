/* The public face of the packed product, the triangular solves and the check of rows. */
#include "pcgrr/product.h"

#include <stdlib.h>

#include "sparse/formats/packed.h"
#include "sparse/preconditioners/triangles.h"
#include "sparse/sparse.h"

struct pcgrr_product {
  pcgrr_rows pattern;
  pcgrr_packed packed;
};

pcgrr_error pcgrr_product_create(int64_t rows, const int64_t *row_offsets, const int32_t *columns,
                                 pcgrr_product **product) {
  if (!product || rows < 0 || rows > INT32_MAX || !row_offsets) return PCGRR_ERROR_ARGUMENT;
  pcgrr_product *made = *product = calloc(1, sizeof *made);
  if (!made) return PCGRR_ERROR_MEMORY;
  made->pattern = (pcgrr_rows){.count = rows, .offsets = row_offsets, .columns = columns};
  if (!pcgrr_packed_plan(&made->pattern, PACK_EITHER_WAY, &made->packed)) return PCGRR_OK;
  free(made);
  *product = NULL;
  return PCGRR_ERROR_MEMORY;
}

void pcgrr_product_destroy(pcgrr_product *product) {
  if (product) pcgrr_packed_free(&product->packed);
  free(product);
}

void pcgrr_product_set_values(pcgrr_product *product, const double *values) {
  pcgrr_rows rows = product->pattern;
  rows.values = values;
  pcgrr_packed_fill(&rows, &product->packed);
}

pcgrr_error pcgrr_product_apply(const pcgrr_product *product, const pcgrr_backend *backend,
                                int count, const double *const *x, double *const *y) {
  return pcgrr_packed_multiply(
      &product->packed, &(pcgrr_operands){.backend = backend, .count = count, .x = x, .y = y});
}

void pcgrr_product_add_ghosts(const pcgrr_product *product, int count, const double *ghosts,
                              double *const *y) {
  for (int c = 0; c < count && product->packed.ghosts.count > 0; ++c)
    pcgrr_add_entries(product->packed.ghosts, ghosts + c, (size_t)count, NULL, y[c]);
}

void pcgrr_factors_solve(int64_t rows, const pcgrr_triangle *lower, const double *inverse_diagonal,
                         const pcgrr_triangle *upper, const double *x, double *y) {
  const pcgrr_triangles factors = {{rows, lower->row_offsets, lower->columns, lower->values, 0},
                                   {rows, upper->row_offsets, upper->columns, upper->values, 0},
                                   inverse_diagonal,
                                   NULL};
  pcgrr_triangles_solve(&factors, x, y);
}

pcgrr_error pcgrr_csr_check(const pcgrr_csr *matrix, int64_t order, char *message) {
  const pcgrr_any_csr any = pcgrr_wide_csr(matrix);
  return pcgrr_check_csr(&any, order, message);
}
