/* The loops over host memory, built once for each instruction set. */
#ifndef PCGRR_KERNELS_H
#define PCGRR_KERNELS_H

#include "kernels/formats.h"
#include "pcgrr/pass.h"
#include "pcgrr/pcgrr.h"

typedef struct pcgrr_kernels {
  const char *name;
  /* y = a x + b y; a vector whose factor is 0 is not read. */
  void (*combine)(size_t n, double a, const double *x, double b, double *y);
  /* y = (scale diagonal) x */
  void (*weigh)(size_t n, double scale, const double *diagonal, const double *x, double *y);
  double (*dot)(size_t n, const double *x, const double *y);
  /* A fused pass on rows [begin, end); adds to `dots`. */
  void (*fused)(const pcgrr_fused_pass *pass, pcgrr_half half, size_t begin, size_t end,
                double *dots);
  /* y[c] = A x[c] on slices [begin, end). */
  void (*multiply)(const pcgrr_sliced *matrix, size_t begin, size_t end, int count,
                   const double *const *x, double *const *y);
  /* The same, or a triangular solve, on bundles [begin, end). */
  void (*sweep)(const pcgrr_bundled *matrix, pcgrr_sweep_kind kind, size_t begin, size_t end,
                int count, const double *const *x, double *const *y);
  /* Adds to y all that the blocks of nodes [begin, end) give, and their mirror images. */
  void (*multiply_blocks)(const pcgrr_blocked *matrix, size_t begin, size_t end, const double *x,
                          double *y);
  /* Solves U^T D U y = y. U's unit diagonal holds the inverse of D. */
  void (*solve_blocks)(const pcgrr_blocked *factor, double *y);
  /* A number that depends on every bit of the n words, and on their order. */
  uint64_t (*digest)(size_t n, const void *words);
} pcgrr_kernels;

/* The sets that this CPU runs: 0 is the widest, and NULL follows the last. */
const pcgrr_kernels *pcgrr_kernel_set(int choice);

/* The widest set that PCGRR_SIMD allows; the baseline if it is no set's name. */
const pcgrr_kernels *pcgrr_kernels_in_use(void);
pcgrr_error pcgrr_check_simd(char *message);

extern const pcgrr_kernels pcgrr_kernels_baseline, pcgrr_kernels_avx2, pcgrr_kernels_avx512;

#endif
