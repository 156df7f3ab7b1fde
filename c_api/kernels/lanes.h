/* A register of LANES doubles. The including file defines LANES and TARGET. */
#ifndef PCGRR_LANES_H
#define PCGRR_LANES_H

#include <string.h>

#include "kernels/kernels.h"

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

/* The registers of a slice, and the right-hand sides that share each load of a matrix. */
enum { PARTS = SLICE_ROWS / LANES, GROUP = 4 };

#define INLINE static inline __attribute__((always_inline)) TARGET
#define UNROLLED _Pragma("GCC unroll 8")

/* The first n entries, and zeros: a tail runs the same code as the body of its loop. */
INLINE lanes load(const double *from, size_t n) {
  lanes value = {0};
  memcpy(&value, from, n * sizeof(double));
  return value;
}

INLINE void store(double *to, lanes value, size_t n) { memcpy(to, &value, n * sizeof(double)); }

INLINE double total(lanes value) {
  double sum = 0;
  UNROLLED for (int lane = 0; lane < LANES; ++lane) { sum += value[lane]; }
  return sum;
}

#endif
