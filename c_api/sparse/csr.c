#include "support.h"

pcgrr_error pcgrr_csr_check(const pcgrr_csr *matrix, int64_t order, char *message) {
  const pcgrr_error bad = PCGRR_ERROR_ARGUMENT;
  if (!matrix) return pcgrr_fail(message, bad, "matrix is NULL");
  const int base = matrix->index_base;
  if (base != 0 && base != 1)
    return pcgrr_fail(message, bad, "index_base is %d; it must be 0 or 1", base);
  if (matrix->rows < 0 || matrix->rows >= INT32_MAX)
    return pcgrr_fail(message, bad, "rows is %lld; a rank holds from 0 to 2^31 - 2",
                      (long long)matrix->rows);
  if (matrix->rows == 0) return PCGRR_OK;

  const int64_t *offsets = matrix->row_offsets;
  if (!offsets) return pcgrr_fail(message, bad, "row_offsets is NULL");
  if (offsets[0] != 0)
    return pcgrr_fail(message, bad, "row_offsets[0] is %lld; it must be 0", (long long)offsets[0]);
  for (int64_t row = 0; row < matrix->rows; ++row)
    if (offsets[row + 1] < offsets[row])
      return pcgrr_fail(message, bad, "row_offsets[%lld] is less than the one before it",
                        (long long)row + 1);

  const int64_t entries = offsets[matrix->rows];
  if (entries > 0 && !matrix->columns) return pcgrr_fail(message, bad, "columns is NULL");
  if (entries > 0 && !matrix->values) return pcgrr_fail(message, bad, "values is NULL");
  for (int64_t k = 0; k < entries; ++k)
    if (matrix->columns[k] < base || matrix->columns[k] - base >= order)
      return pcgrr_fail(message, bad, "columns[%lld] is %lld, out of the range %d to %lld",
                        (long long)k, (long long)matrix->columns[k], base,
                        (long long)order - 1 + base);
  return PCGRR_OK;
}
