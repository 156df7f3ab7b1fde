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
  /* y[c] = A x[c] on slices [begin, end). Each y[c] starts at the row `origin`. */
  void (*multiply)(const pcgrr_sell *matrix, size_t begin, size_t end, int count,
                   const double *const *x, double *const *y, size_t origin);
  void (*multiply_sorted)(const pcgrr_sell_sigma *matrix, size_t begin, size_t end, int count,
                          const double *const *x, double *const *y, size_t origin);
  /* Adds A^T x to y. */
  void (*multiply_transposed)(const pcgrr_sell_sigma *matrix, const double *x, double *y);
  /* Adds to y, which starts at the row `origin`, all that the slices [begin, end) of a strict upper
     triangle give, and their mirror images. */
  void (*multiply_mirrored)(const pcgrr_sell_sigma *upper, size_t begin, size_t end,
                            const double *x, double *y, size_t origin);
  void (*sweep)(const pcgrr_sell_sigma *triangle, const pcgrr_sweep *sweep);
  /* y = z + diagonal x */
  void (*add_weighed)(size_t n, const double *z, const double *diagonal, const double *x,
                      double *y);
  /* Updates the n rows from `first`, whose part of A x is `image`. */
  void (*update)(const pcgrr_update *update, size_t first, size_t n, const double *x,
                 const double *image, double *y);
  /* As multiply_mirrored, for the nodes [begin, end). Both vectors start at the node `origin`. */
  void (*multiply_blocks)(const pcgrr_blocked *matrix, size_t begin, size_t end, const double *x,
                          double *y, size_t origin);
  /* These solve U^T D y = y and U y = y. U's unit diagonal holds the inverse of D. */
  void (*forward_blocks)(const pcgrr_blocked *factor, double *y);
  void (*backward_blocks)(const pcgrr_blocked *factor, double *y);
  /* A number that depends on every bit of the bytes, and on its place. */
  uint64_t (*digest)(size_t bytes, const void *data);
} pcgrr_kernels;

/* The sets that this CPU runs: 0 is the widest, and NULL follows the last. */
const pcgrr_kernels *pcgrr_kernel_set(int choice);

/* The widest set that PCGRR_SIMD allows; the baseline if it is no set's name. */
const pcgrr_kernels *pcgrr_kernels_in_use(void);
pcgrr_error pcgrr_check_simd(char *message);

extern const pcgrr_kernels pcgrr_kernels_baseline, pcgrr_kernels_avx2, pcgrr_kernels_avx512;

#endif
