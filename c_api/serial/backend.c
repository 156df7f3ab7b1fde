/* The vtable on plain arrays. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"
#include "pcgrr/serial.h"
#include "support.h"

static double *column_of(const pcgrr_array *array, int column) {
  return array->rows == 0 ? array->values : array->values + column * array->stride;
}

static int shape(void *context, const void *vector, int64_t *rows, int *columns) {
  (void)context;
  const pcgrr_array *array = vector;
  *rows = array->rows;
  *columns = array->columns;
  const bool whole = array->values && (array->columns == 1 || array->stride >= array->rows);
  return array->rows <= 0 || whole ? PCGRR_OK : PCGRR_ERROR_ARGUMENT;
}

/* Each vector starts at another place in its page, so that those of a pass share no cache sets. */
enum { PAGE = 4096 / sizeof(double), STAGGER = 5 * SLICE_ROWS };
static atomic_size_t created;

static int create(void *context, const void *like, void **vector) {
  (void)context;
  pcgrr_array array = *(const pcgrr_array *)like;
  array.stride = (array.rows / SLICE_ROWS + 1) * SLICE_ROWS; /* every column starts a cache line */
  if (array.stride % PAGE == 0) array.stride += STAGGER;
  const size_t count = (size_t)array.stride * (size_t)array.columns;
  const size_t lead = SLICE_ROWS + atomic_fetch_add(&created, 1) * STAGGER % PAGE;
  double *block = pcgrr_allocate(lead + count, sizeof(double));
  if (!block) return PCGRR_ERROR_MEMORY;
  _Static_assert(sizeof array <= SLICE_ROWS * sizeof(double), "the header fits a cache line");
  array.values = memset(block + lead, 0, count * sizeof(double));
  *vector = memcpy(block, &array, sizeof array);
  return PCGRR_OK;
}

static int destroy(void *context, void *vector) {
  (void)context;
  free(vector);
  return PCGRR_OK;
}

static int combine(void *context, int column, double a, const void *x, double b, void *y) {
  (void)context;
  const size_t rows = (size_t)((const pcgrr_array *)y)->rows;
  if (rows > 0)
    pcgrr_kernels_in_use()->combine(rows, a, column_of(x, column), b, column_of(y, column));
  return PCGRR_OK;
}

static int dot(void *context, int column, const void *x, const void *y, double *sum) {
  (void)context;
  const size_t rows = (size_t)((const pcgrr_array *)y)->rows;
  *sum = pcgrr_kernels_in_use()->dot(rows, column_of(x, column), column_of(y, column));
  return PCGRR_OK;
}

static int entries(void *context, const void *vector, int column, double **found) {
  (void)context;
  *found = column_of(vector, column);
  return PCGRR_OK;
}

const pcgrr_backend *pcgrr_serial_backend(void) {
  /* Programs copy it at the size that their release had, so it has the first release's. */
  static const pcgrr_backend backend = {.size = offsetof(pcgrr_backend, pass_version),
                                        .shape = shape,
                                        .create = create,
                                        .destroy = destroy,
                                        .combine = combine,
                                        .dot = dot,
                                        .entries = entries};
  return &backend;
}
