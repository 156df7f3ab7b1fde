/* A CSR matrix and its Jacobi preconditioner, as operators on plain arrays. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"
#include "pcgrr/product.h"
#include "pcgrr/serial.h"
#include "support.h"

enum { BATCH = 8 };

struct pcgrr_serial_matrix {
  int64_t rows;
  int64_t zero_diagonal_row; /* as the caller numbers it, or -1 */
  int64_t *row_offsets;
  int32_t *columns;
  double *inverse_diagonal;
  pcgrr_product *product;
  pcgrr_operator multiply, jacobi;
};

static int multiply(void *context, const void *x_vector, void *y_vector) {
  const pcgrr_serial_matrix *matrix = context;
  const pcgrr_array *x = x_vector, *y = y_vector;
  if (x->rows != matrix->rows) return PCGRR_ERROR_ARGUMENT;
  for (int first = 0; first < x->columns; first += BATCH) {
    const double *from[BATCH];
    double *to[BATCH];
    int count = 0;
    for (; count < BATCH && first + count < x->columns; ++count) {
      from[count] = x->values + (first + count) * x->stride;
      to[count] = y->values + (first + count) * y->stride;
    }
    const pcgrr_error error = pcgrr_product_apply(matrix->product, NULL, count, from, to);
    if (error) return (int)error;
  }
  return PCGRR_OK;
}

static int divide_by_diagonal(void *context, const void *x_vector, void *y_vector) {
  const pcgrr_serial_matrix *matrix = context;
  const pcgrr_array *x = x_vector, *y = y_vector;
  if (x->rows != matrix->rows) return PCGRR_ERROR_ARGUMENT;
  for (int c = 0; c < x->columns; ++c)
    pcgrr_kernel_set(0)->weigh((size_t)x->rows, 1, matrix->inverse_diagonal,
                               x->values + c * x->stride, y->values + c * y->stride);
  return PCGRR_OK;
}

static void copy_rows(pcgrr_serial_matrix *matrix, const pcgrr_csr *csr) {
  pcgrr_operator *op = &matrix->multiply;
  matrix->row_offsets[0] = 0;
  for (int64_t row = 0; row < csr->rows; ++row) {
    const int64_t begin = csr->row_offsets[row], end = csr->row_offsets[row + 1];
    double diagonal = 0, magnitudes = 0;
    for (int64_t k = begin; k < end; ++k) {
      matrix->columns[k] = (int32_t)(csr->columns[k] - csr->index_base);
      if (matrix->columns[k] == row) diagonal += csr->values[k];
      magnitudes += fabs(csr->values[k]);
    }
    matrix->row_offsets[row + 1] = end;
    matrix->inverse_diagonal[row] = diagonal == 0 ? 0 : 1 / diagonal;
    if (diagonal == 0 && matrix->zero_diagonal_row < 0)
      matrix->zero_diagonal_row = row + csr->index_base;
    op->has_negative_diagonal |= diagonal < 0;
    op->infinity_norm = fmax(op->infinity_norm, magnitudes);
    if (end - begin > op->longest_row) op->longest_row = end - begin;
  }
}

static bool fill(pcgrr_serial_matrix *matrix, const pcgrr_csr *csr) {
  const size_t rows = (size_t)csr->rows, entries = rows > 0 ? (size_t)csr->row_offsets[rows] : 0;
  matrix->rows = csr->rows;
  matrix->zero_diagonal_row = -1;
  matrix->row_offsets = pcgrr_allocate(rows + 1, sizeof(int64_t));
  matrix->columns = pcgrr_allocate(entries, sizeof(int32_t));
  matrix->inverse_diagonal = pcgrr_allocate(rows, sizeof(double));
  if (!matrix->row_offsets || !matrix->columns || !matrix->inverse_diagonal) return false;
  matrix->multiply = (pcgrr_operator){.size = sizeof(pcgrr_operator),
                                      .context = matrix,
                                      .apply = multiply,
                                      .local_rows = &matrix->rows};
  matrix->jacobi = (pcgrr_operator){.size = sizeof(pcgrr_operator),
                                    .context = matrix,
                                    .apply = divide_by_diagonal,
                                    .diagonal = matrix->inverse_diagonal,
                                    .local_rows = &matrix->rows};
  copy_rows(matrix, csr);
  if (pcgrr_product_create(csr->rows, matrix->row_offsets, matrix->columns, &matrix->product))
    return false;
  pcgrr_product_set_values(matrix->product, csr->values);
  return true;
}

pcgrr_error pcgrr_serial_matrix_create(const pcgrr_csr *csr, pcgrr_serial_matrix **matrix,
                                       char *message) {
  if (!matrix) return pcgrr_fail(message, PCGRR_ERROR_ARGUMENT, "matrix is NULL");
  *matrix = NULL;
  if (!csr) return pcgrr_csr_check(csr, 0, message);
  const pcgrr_error error = pcgrr_csr_check(csr, csr->rows, message);
  if (error) return error;
  pcgrr_serial_matrix *made = calloc(1, sizeof *made);
  if (!made || !fill(made, csr)) {
    pcgrr_serial_matrix_destroy(made);
    return pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the matrix");
  }
  *matrix = made;
  return PCGRR_OK;
}

void pcgrr_serial_matrix_destroy(pcgrr_serial_matrix *matrix) {
  if (!matrix) return;
  pcgrr_product_destroy(matrix->product);
  free(matrix->row_offsets);
  free(matrix->columns);
  free(matrix->inverse_diagonal);
  free(matrix);
}

const pcgrr_operator *pcgrr_serial_matrix_operator(const pcgrr_serial_matrix *matrix) {
  return matrix ? &matrix->multiply : NULL;
}

pcgrr_error pcgrr_serial_matrix_jacobi(const pcgrr_serial_matrix *matrix,
                                       const pcgrr_operator **jacobi, char *message) {
  if (!matrix || !jacobi)
    return pcgrr_fail(message, PCGRR_ERROR_ARGUMENT, "%s is NULL", matrix ? "jacobi" : "matrix");
  if (matrix->zero_diagonal_row >= 0)
    return pcgrr_fail(message, PCGRR_ERROR_MATRIX, "row %lld has a zero or missing diagonal entry",
                      (long long)matrix->zero_diagonal_row);
  *jacobi = &matrix->jacobi;
  return PCGRR_OK;
}
