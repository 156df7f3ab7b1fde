/* What every backend must do. */
#ifndef PCGRR_CONFORMANCE_H
#define PCGRR_CONFORMANCE_H

#include "pcgrr/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct backend_under_test {
  const pcgrr_backend *backend;
  const void *like; /* a vector with two columns or more */
  /* Reach one local entry without the vtable. */
  double (*get)(const void *vector, int column, int64_t row);
  void (*set)(void *vector, int column, int64_t row, double value);
} backend_under_test;

/* Collective. Returns the number of failed tests. */
int run_conformance(backend_under_test subject);

#ifdef __cplusplus
}
#endif
#endif
