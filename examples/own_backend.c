/* A backend of one's own, with the required tier alone: a vector is one column of N doubles. */
#include <pcgrr/backend.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 100 };

static int shape(void *context, const void *vector, int64_t *rows, int *columns) {
  (void)context, (void)vector;
  *rows = N;
  *columns = 1;
  return 0;
}

static int create(void *context, const void *like, void **vector) {
  (void)context, (void)like;
  *vector = calloc(N, sizeof(double));
  return *vector ? 0 : PCGRR_ERROR_MEMORY;
}

static int destroy(void *context, void *vector) {
  (void)context;
  free(vector);
  return 0;
}

static int combine(void *context, int column, double a, const void *x, double b, void *y) {
  (void)context, (void)column;
  const double *from = x;
  double *to = y;
  for (int i = 0; i < N; ++i) to[i] = (a != 0 ? a * from[i] : 0) + (b != 0 ? b * to[i] : 0);
  return 0;
}

static int dot(void *context, int column, const void *x, const void *y, double *sum) {
  (void)context, (void)column;
  *sum = 0;
  for (int i = 0; i < N; ++i) *sum += ((const double *)x)[i] * ((const double *)y)[i];
  return 0;
}

static int laplacian(void *context, const void *x, void *y) {
  (void)context;
  const double *from = x;
  for (int i = 0; i < N; ++i)
    ((double *)y)[i] = 2 * from[i] - (i > 0 ? from[i - 1] : 0) - (i < N - 1 ? from[i + 1] : 0);
  return 0;
}

int main(void) {
  const pcgrr_backend backend = {.size = sizeof backend,
                                 .shape = shape,
                                 .create = create,
                                 .destroy = destroy,
                                 .combine = combine,
                                 .dot = dot};
  const pcgrr_operator matrix = {.size = sizeof matrix, .apply = laplacian};
  double b[N] = {1}, x[N] = {0};

  pcgrr_solver *solver = NULL;
  pcgrr_result result = {.status = PCGRR_FAILED};
  if (!pcgrr_solver_create(&backend, &solver, result.message))
    pcgrr_solver_solve(solver, &matrix, NULL, b, x, NULL, &result);
  pcgrr_solver_destroy(solver);
  printf("%s, x[0] = %g %s\n", pcgrr_status_name(result.status), x[0], result.message);
  return result.status != PCGRR_CONVERGED;
}
