/* The loops over host memory, built once for each instruction set. */
#ifndef PCGRR_KERNELS_H
#define PCGRR_KERNELS_H

#include <stddef.h>
#include <stdint.h>

/* Where the pipelined method's u = M r, q = M s and m = M w come from. */
typedef enum pcgrr_folding {
  FOLD_NOTHING,  /* vectors of their own */
  FOLD_DIAGONAL, /* u and q are formed in registers */
  FOLD_IDENTITY  /* they are r, s and w */
} pcgrr_folding;

/* The dots that the fused pass returns, in order. */
typedef enum pcgrr_dot { DOT_RU, DOT_RR, DOT_WU, DOT_RP, DOT_WP, DOT_SU, DOT_SP, DOTS } pcgrr_dot;

/* The pass can be taken in two halves, with the same result to the bit. */
typedef enum pcgrr_half { HALF_DOTS = 1, HALF_STORES = 2, BOTH_HALVES = 3 } pcgrr_half;

typedef struct pcgrr_fused {
  pcgrr_folding folding;
  pcgrr_half half;
  double alpha, beta, diagonal_scale;
  const double *diagonal, *v;
  double *z, *q, *s, *p, *d, *r, *u, *w, *m;
} pcgrr_fused;

/* Hardware prefetching alone serves a single stream of values at a third of the bandwidth. */
enum { SLICE_ROWS = 8, PREFETCHED_STEPS = 64 };

/* A slice is a list of steps. Each step holds one value for each row, 0 where the row has none,
   and the slice's layout says which entries of x they multiply. */
typedef enum pcgrr_layout {
  LAYOUT_DIAGONALS, /* one index a step: consecutive entries, starting there */
  LAYOUT_COLUMNS,   /* one index a step: that entry, for all rows */
  LAYOUT_GATHER     /* one index for each row */
} pcgrr_layout;

typedef struct pcgrr_slice {
  int64_t first_step, first_index;
  int32_t steps;
  pcgrr_layout layout;
} pcgrr_slice;

typedef struct pcgrr_sliced {
  size_t rows;
  pcgrr_slice *slices;
  int32_t *indices;
  double *values;
} pcgrr_sliced;

typedef struct pcgrr_kernels {
  const char *name;
  /* y = a x + b y; a vector whose factor is 0 is not read. */
  void (*combine)(size_t n, double a, const double *x, double b, double *y);
  /* y = (scale diagonal) x */
  void (*weigh)(size_t n, double scale, const double *diagonal, const double *x, double *y);
  double (*dot)(size_t n, const double *x, const double *y);
  /* One iteration's updates on rows [begin, end); adds to `dots`. */
  void (*fused)(const pcgrr_fused *vectors, size_t begin, size_t end, double dots[DOTS]);
  /* y[c] = A x[c] on slices [begin, end). */
  void (*multiply)(const pcgrr_sliced *matrix, size_t begin, size_t end, int count,
                   const double *const *x, double *const *y);
} pcgrr_kernels;

/* The sets that this CPU runs: 0 is the widest, and NULL follows the last. */
const pcgrr_kernels *pcgrr_kernel_set(int choice);

extern const pcgrr_kernels pcgrr_kernels_baseline, pcgrr_kernels_avx2, pcgrr_kernels_avx512;

#endif
