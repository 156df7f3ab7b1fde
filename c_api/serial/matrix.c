/* A CSR matrix and its Jacobi preconditioner, as operators on plain arrays. */
#include "serial/matrix.h"

#include <stdlib.h>

#include "kernels/kernels.h"
#include "operators/forwarding.h"
#include "sparse/sparse.h"
#include "support.h"

enum { BATCH = 8 };

struct pcgrr_serial_matrix {
  int64_t rows;
  double facts[PCGRR_FACTS];
  char zero_diagonal[PCGRR_MESSAGE_SIZE]; /* names its row, if there is one */
  double *inverse_diagonal;
  int64_t *widened_offsets; /* beside borrowed arrays */
  pcgrr_empty_rows empty_rows;
  pcgrr_shortcut *product;
  pcgrr_operator whole_multiply, whole_jacobi, multiply, jacobi;
};

/* With no `columns`, it takes the first `count`. */
static int multiply_columns(void *context, const void *x_vector, void *y_vector, int count,
                            const int *columns) {
  const pcgrr_serial_matrix *matrix = context;
  const pcgrr_array *x = x_vector, *y = y_vector;
  if (x->rows != matrix->rows) return PCGRR_ERROR_ARGUMENT;
  for (int done = 0; done < count;) {
    const double *from[BATCH];
    double *to[BATCH];
    int taken = 0;
    for (; taken < BATCH && done < count; ++taken, ++done) {
      from[taken] = x->values + (columns ? columns[done] : done) * x->stride;
      to[taken] = y->values + (columns ? columns[done] : done) * y->stride;
    }
    pcgrr_shortcut_multiply(matrix->product, taken, from, to);
  }
  return PCGRR_OK;
}

static int multiply(void *context, const void *x, void *y) {
  return multiply_columns(context, x, y, ((const pcgrr_array *)x)->columns, NULL);
}

static int divide_columns(void *context, const void *x_vector, void *y_vector, int count,
                          const int *columns) {
  const pcgrr_serial_matrix *matrix = context;
  const pcgrr_array *x = x_vector, *y = y_vector;
  if (x->rows != matrix->rows) return PCGRR_ERROR_ARGUMENT;
  for (int k = 0; k < count; ++k) {
    const int c = columns ? columns[k] : k;
    pcgrr_kernels_in_use()->weigh((size_t)x->rows, 1, matrix->inverse_diagonal,
                                  x->values + c * x->stride, y->values + c * y->stride);
  }
  return PCGRR_OK;
}

static int divide_by_diagonal(void *context, const void *x, void *y) {
  return divide_columns(context, x, y, ((const pcgrr_array *)x)->columns, NULL);
}

/* The caller's rows with 64-bit offsets and 32-bit columns from 0. What had to be made is its own.
 */
typedef struct converted {
  pcgrr_named_rows named;
  int64_t *offsets;
  int32_t *columns;
} converted;

static bool convert(const pcgrr_any_csr *csr, converted *to) {
  const int64_t entries = pcgrr_offset_of(csr, csr->rows);
  const bool keeps_columns = csr->is_narrow && csr->index_base == 0;
  *to = (converted){
      .offsets = csr->is_narrow ? pcgrr_allocate((size_t)csr->rows + 1, sizeof(int64_t)) : NULL,
      .columns = keeps_columns ? NULL : pcgrr_allocate((size_t)entries, sizeof(int32_t))};
  for (int64_t row = 0; to->offsets && row <= csr->rows; ++row)
    to->offsets[row] = pcgrr_offset_of(csr, row);
  for (int64_t k = 0; to->columns && k < entries; ++k)
    to->columns[k] = (int32_t)(pcgrr_column_of(csr, k) - csr->index_base);
  to->named =
      (pcgrr_named_rows){.rows = {csr->rows, csr->is_narrow ? to->offsets : csr->row_offsets,
                                  keeps_columns ? csr->columns : to->columns, csr->values, 0},
                         .first_name = csr->index_base};
  return (to->offsets || !csr->is_narrow) && (to->columns || keeps_columns);
}

static pcgrr_error check_rhs(void *context, const double *b, char *message) {
  return pcgrr_check_empty_rows(&((const pcgrr_serial_matrix *)context)->empty_rows, b, message);
}

static void describe(pcgrr_serial_matrix *matrix) {
  matrix->whole_multiply = (pcgrr_operator){.context = matrix,
                                            .apply = multiply,
                                            .local_rows = &matrix->rows,
                                            .apply_columns = multiply_columns,
                                            .insight = pcgrr_shortcut_insight(matrix->product)};
  matrix->whole_jacobi = (pcgrr_operator){.context = matrix,
                                          .apply = divide_by_diagonal,
                                          .diagonal = matrix->inverse_diagonal,
                                          .local_rows = &matrix->rows,
                                          .apply_columns = divide_columns};
  pcgrr_tell_facts(matrix->facts, &matrix->whole_multiply);
  matrix->multiply = pcgrr_forward_to(&matrix->whole_multiply);
  matrix->jacobi = pcgrr_forward_to(&matrix->whole_jacobi);
}

static bool fill(pcgrr_serial_matrix *matrix, const pcgrr_any_csr *csr, bool borrows) {
  converted rows;
  matrix->rows = csr->rows;
  matrix->inverse_diagonal = pcgrr_allocate((size_t)csr->rows, sizeof(double));
  matrix->product = pcgrr_shortcut_create(&(pcgrr_hooks){.check_rhs = check_rhs});
  bool is_filled = convert(csr, &rows) && matrix->product && matrix->inverse_diagonal &&
                   pcgrr_inspect(&rows.named, matrix->facts, matrix->inverse_diagonal,
                                 &matrix->empty_rows, matrix->zero_diagonal) != PCGRR_ERROR_MEMORY;
  if (is_filled && borrows && !rows.columns) {
    is_filled = pcgrr_shortcut_borrow(matrix->product, &rows.named.rows);
    matrix->widened_offsets = rows.offsets;
  } else {
    is_filled = is_filled && pcgrr_shortcut_freeze(matrix->product, &rows.named.rows);
    free(rows.offsets);
    free(rows.columns);
  }
  if (is_filled) describe(matrix);
  return is_filled;
}

pcgrr_error pcgrr_serial_matrix_make(const pcgrr_any_csr *csr, bool borrows,
                                     pcgrr_serial_matrix **matrix, char *message) {
  if (!matrix) return pcgrr_fail(message, PCGRR_ERROR_ARGUMENT, "matrix is NULL");
  *matrix = NULL;
  const pcgrr_error error = pcgrr_check_csr(csr, csr->rows, message);
  if (error) return error;
  pcgrr_serial_matrix *made = calloc(1, sizeof *made);
  if (!made || !fill(made, csr, borrows)) {
    pcgrr_serial_matrix_destroy(made);
    return pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the matrix");
  }
  *matrix = made;
  return PCGRR_OK;
}

pcgrr_error pcgrr_serial_matrix_create(const pcgrr_csr *csr, pcgrr_serial_matrix **matrix,
                                       char *message) {
  const pcgrr_any_csr any = pcgrr_wide_csr(csr);
  return pcgrr_serial_matrix_make(&any, false, matrix, message);
}

pcgrr_error pcgrr_serial_matrix_borrow32(const pcgrr_csr32 *csr, pcgrr_serial_matrix **matrix,
                                         char *message) {
  const pcgrr_any_csr any = pcgrr_narrow_csr(csr);
  return pcgrr_serial_matrix_make(&any, true, matrix, message);
}

void pcgrr_serial_matrix_destroy(pcgrr_serial_matrix *matrix) {
  if (!matrix) return;
  pcgrr_shortcut_destroy(matrix->product);
  free(matrix->inverse_diagonal);
  free(matrix->widened_offsets);
  free(matrix->empty_rows.list);
  free(matrix);
}

const pcgrr_operator *pcgrr_serial_matrix_operator(const pcgrr_serial_matrix *matrix) {
  return matrix ? &matrix->multiply : NULL;
}

pcgrr_error pcgrr_serial_matrix_jacobi(const pcgrr_serial_matrix *matrix,
                                       const pcgrr_operator **jacobi, char *message) {
  if (!matrix || !jacobi)
    return pcgrr_fail(message, PCGRR_ERROR_ARGUMENT, "%s is NULL", matrix ? "jacobi" : "matrix");
  if (*matrix->zero_diagonal)
    return pcgrr_fail(message, PCGRR_ERROR_MATRIX, "%s", matrix->zero_diagonal);
  *jacobi = &matrix->jacobi;
  return PCGRR_OK;
}

/* A counting sort by column. */
static void transpose(const pcgrr_rows *rows, int64_t *offsets, int32_t *columns, double *values) {
  for (int64_t k = 0; k < pcgrr_entry_count(rows); ++k) ++offsets[rows->columns[k] + 2];
  for (int64_t row = 1; row <= rows->count; ++row) offsets[row + 1] += offsets[row];
  for (int64_t row = 0; row < rows->count; ++row) {
    for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k) {
      const int64_t place = offsets[rows->columns[k] + 1]++;
      columns[place] = (int32_t)row;
      values[place] = rows->values[k];
    }
  }
}

static pcgrr_error check_symmetry(const pcgrr_any_csr *csr, char *message) {
  converted rows;
  const bool is_converted = convert(csr, &rows);
  const pcgrr_named_rows named = rows.named;
  const size_t entries = (size_t)pcgrr_offset_of(csr, csr->rows);
  int64_t *offsets = calloc((size_t)csr->rows + 2, sizeof *offsets);
  int32_t *columns = pcgrr_allocate(entries, sizeof *columns);
  double *values = pcgrr_allocate(entries, sizeof *values);
  pcgrr_error error = PCGRR_OK;
  if (is_converted && offsets && columns && values) {
    transpose(&named.rows, offsets, columns, values);
    const pcgrr_named_rows mirror = {.rows = {csr->rows, offsets, columns, values, 0},
                                     .first_name = csr->index_base};
    error = pcgrr_check_symmetry(&named, &mirror, message);
  } else {
    error = pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the symmetry check");
  }
  free(rows.offsets);
  free(rows.columns);
  free(offsets);
  free(columns);
  free(values);
  return error;
}

pcgrr_error pcgrr_serial_matrix_verify(const pcgrr_serial_matrix *matrix, const pcgrr_any_csr *csr,
                                       char *message) {
  if (!matrix) return pcgrr_fail(message, PCGRR_ERROR_ARGUMENT, "matrix is NULL");
  pcgrr_error error = pcgrr_check_triangles(matrix->facts, message);
  if (!error && csr->is_given) error = pcgrr_check_csr(csr, csr->rows, message);
  return error || !csr->is_given ? error : check_symmetry(csr, message);
}

pcgrr_error pcgrr_serial_matrix_check(const pcgrr_serial_matrix *matrix, const pcgrr_csr *csr,
                                      char *message) {
  const pcgrr_any_csr any = pcgrr_wide_csr(csr);
  return pcgrr_serial_matrix_verify(matrix, &any, message);
}

pcgrr_error pcgrr_serial_matrix_check32(const pcgrr_serial_matrix *matrix, const pcgrr_csr32 *csr,
                                        char *message) {
  const pcgrr_any_csr any = pcgrr_narrow_csr(csr);
  return pcgrr_serial_matrix_verify(matrix, &any, message);
}
