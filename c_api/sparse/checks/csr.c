#include "sparse/sparse.h"
#include "support.h"

pcgrr_any_csr pcgrr_wide_csr(const pcgrr_csr *matrix) {
  if (!matrix) return (pcgrr_any_csr){0};
  return (pcgrr_any_csr){true,
                         false,
                         matrix->rows,
                         matrix->row_offsets,
                         matrix->columns,
                         matrix->values,
                         matrix->index_base};
}

pcgrr_any_csr pcgrr_narrow_csr(const pcgrr_csr32 *matrix) {
  if (!matrix) return (pcgrr_any_csr){0};
  return (pcgrr_any_csr){true,
                         true,
                         matrix->rows,
                         matrix->row_offsets,
                         matrix->columns,
                         matrix->values,
                         matrix->index_base};
}

/* With no branch, so that it is a vector loop. */
static bool narrow_columns_fit(const pcgrr_any_csr *matrix, int64_t entries, int64_t order) {
  const int32_t *columns = matrix->columns;
  const int32_t low = matrix->index_base,
                high = order < INT32_MAX ? (int32_t)order - 1 + low : INT32_MAX;
  int32_t strays = 0;
  for (int64_t k = 0; k < entries; ++k) strays |= (columns[k] < low) | (columns[k] > high);
  return strays == 0;
}

pcgrr_error pcgrr_check_csr(const pcgrr_any_csr *matrix, int64_t order, char *message) {
  const pcgrr_error bad = PCGRR_ERROR_ARGUMENT;
  if (!matrix->is_given) return pcgrr_fail(message, bad, "matrix is NULL");
  const int base = matrix->index_base;
  if (base != 0 && base != 1)
    return pcgrr_fail(message, bad, "index_base is %d; it must be 0 or 1", base);
  if (matrix->rows < 0 || matrix->rows >= INT32_MAX)
    return pcgrr_fail(message, bad, "rows is %lld; a rank holds from 0 to 2^31 - 2",
                      (long long)matrix->rows);
  if (matrix->rows == 0) return PCGRR_OK;

  if (!matrix->row_offsets) return pcgrr_fail(message, bad, "row_offsets is NULL");
  if (pcgrr_offset_of(matrix, 0) != 0)
    return pcgrr_fail(message, bad, "row_offsets[0] is %lld; it must be 0",
                      (long long)pcgrr_offset_of(matrix, 0));
  for (int64_t row = 0; row < matrix->rows; ++row)
    if (pcgrr_offset_of(matrix, row + 1) < pcgrr_offset_of(matrix, row))
      return pcgrr_fail(message, bad, "row_offsets[%lld] is less than the one before it",
                        (long long)row + 1);

  const int64_t entries = pcgrr_offset_of(matrix, matrix->rows);
  if (entries > 0 && !matrix->columns) return pcgrr_fail(message, bad, "columns is NULL");
  if (entries > 0 && !matrix->values) return pcgrr_fail(message, bad, "values is NULL");
  if (matrix->is_narrow && narrow_columns_fit(matrix, entries, order)) return PCGRR_OK;
  for (int64_t k = 0; k < entries; ++k)
    if (pcgrr_column_of(matrix, k) < base || pcgrr_column_of(matrix, k) - base >= order)
      return pcgrr_fail(message, bad, "columns[%lld] is %lld, out of the range %d to %lld",
                        (long long)k, (long long)pcgrr_column_of(matrix, k), base,
                        (long long)order - 1 + base);
  return PCGRR_OK;
}
