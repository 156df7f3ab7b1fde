/* A CSR matrix and its Jacobi preconditioner, as operators on plain arrays. */
#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"
#include "pcgrr/serial.h"
#include "sparse/inspection.h"
#include "sparse/packed.h"
#include "support.h"

enum { BATCH = 8 };

struct pcgrr_serial_matrix {
  int64_t rows;
  double facts[PCGRR_FACTS];
  char zero_diagonal[PCGRR_MESSAGE_SIZE]; /* names its row, if there is one */
  double *inverse_diagonal;
  pcgrr_packed packed;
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
    const pcgrr_error error = pcgrr_packed_multiply(&matrix->packed, NULL, count, from, to);
    if (error) return (int)error;
  }
  return PCGRR_OK;
}

static int divide_by_diagonal(void *context, const void *x_vector, void *y_vector) {
  const pcgrr_serial_matrix *matrix = context;
  const pcgrr_array *x = x_vector, *y = y_vector;
  if (x->rows != matrix->rows) return PCGRR_ERROR_ARGUMENT;
  for (int c = 0; c < x->columns; ++c)
    pcgrr_kernels_in_use()->weigh((size_t)x->rows, 1, matrix->inverse_diagonal,
                                  x->values + c * x->stride, y->values + c * y->stride);
  return PCGRR_OK;
}

/* On columns that count from 0, which the caller frees. They are NULL if memory ran out. */
static pcgrr_named_rows named_rows(const pcgrr_csr *csr) {
  const int64_t entries = csr->rows > 0 ? csr->row_offsets[csr->rows] : 0;
  int32_t *columns = pcgrr_allocate((size_t)entries, sizeof *columns);
  for (int64_t k = 0; columns && k < entries; ++k)
    columns[k] = (int32_t)(csr->columns[k] - csr->index_base);
  return (pcgrr_named_rows){.rows = {csr->rows, csr->row_offsets, columns, csr->values},
                            .first_name = csr->index_base};
}

static bool fill(pcgrr_serial_matrix *matrix, const pcgrr_csr *csr) {
  matrix->rows = csr->rows;
  matrix->inverse_diagonal = pcgrr_allocate((size_t)csr->rows, sizeof(double));
  matrix->multiply = (pcgrr_operator){.size = sizeof(pcgrr_operator),
                                      .context = matrix,
                                      .apply = multiply,
                                      .local_rows = &matrix->rows};
  matrix->jacobi = (pcgrr_operator){.size = sizeof(pcgrr_operator),
                                    .context = matrix,
                                    .apply = divide_by_diagonal,
                                    .diagonal = matrix->inverse_diagonal,
                                    .local_rows = &matrix->rows};
  const pcgrr_named_rows named = named_rows(csr);
  const bool planned = matrix->inverse_diagonal && named.rows.columns &&
                       !pcgrr_packed_plan(&named.rows, &matrix->packed);
  if (planned) {
    pcgrr_packed_fill(&named.rows, &matrix->packed);
    pcgrr_inspect(&named, matrix->facts, matrix->inverse_diagonal, matrix->zero_diagonal);
    pcgrr_tell_facts(matrix->facts, &matrix->multiply);
  }
  free((void *)named.rows.columns);
  return planned;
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
  pcgrr_packed_free(&matrix->packed);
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

static pcgrr_error check_symmetry(const pcgrr_csr *csr, char *message) {
  const pcgrr_named_rows named = named_rows(csr);
  const size_t entries = (size_t)pcgrr_entry_count(&named.rows);
  int64_t *offsets = calloc((size_t)csr->rows + 2, sizeof *offsets);
  int32_t *columns = pcgrr_allocate(entries, sizeof *columns);
  double *values = pcgrr_allocate(entries, sizeof *values);
  pcgrr_error error = PCGRR_OK;
  if (named.rows.columns && offsets && columns && values) {
    transpose(&named.rows, offsets, columns, values);
    const pcgrr_named_rows mirror = {.rows = {csr->rows, offsets, columns, values},
                                     .first_name = csr->index_base};
    error = pcgrr_check_symmetry(&named, &mirror, message);
  } else {
    error = pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the symmetry check");
  }
  free((void *)named.rows.columns);
  free(offsets);
  free(columns);
  free(values);
  return error;
}

pcgrr_error pcgrr_serial_matrix_check(const pcgrr_serial_matrix *matrix, const pcgrr_csr *csr,
                                      char *message) {
  if (!matrix) return pcgrr_fail(message, PCGRR_ERROR_ARGUMENT, "matrix is NULL");
  pcgrr_error error = pcgrr_check_triangles(matrix->facts, message);
  if (!error && csr) error = pcgrr_csr_check(csr, csr->rows, message);
  return error || !csr ? error : check_symmetry(csr, message);
}
