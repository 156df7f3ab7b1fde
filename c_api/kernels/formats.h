/* The forms in which the kernels take a sparse matrix. c_api/sparse builds them. */
#ifndef PCGRR_FORMATS_H
#define PCGRR_FORMATS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Hardware prefetching alone serves a single stream of values at a third of the bandwidth. */
enum { SLICE_ROWS = 8, PREFETCHED_STEPS = 64 };
/* Rows are sorted by length among this many, so that a slice's columns stay near each other. */
enum { WINDOW_ROWS = 256, WINDOW_SLICES = WINDOW_ROWS / SLICE_ROWS };

/* A slice is a list of steps. Each step holds one value for each row, 0 where the row has none,
   and the slice's layout says which entries of x they multiply. */
typedef enum pcgrr_layout {
  LAYOUT_DIAGONALS, /* one index a step: consecutive entries, starting there */
  LAYOUT_COLUMNS,   /* one index a step: that entry, for all rows */
  LAYOUT_GATHER     /* one index for each row */
} pcgrr_layout;

/* Slices with equal values, or equal indices, share them. */
typedef struct pcgrr_slice {
  uint32_t first_step, first_index;
  uint32_t steps : 30, layout : 2;
} pcgrr_slice;

/* SELL, for patterns with structure: consecutive rows. Indices count from the slice's first row. */
typedef struct pcgrr_sell {
  size_t rows, count;
  pcgrr_slice *slices;
  uint32_t *models; /* for each slice, one with the same pattern in the caller's rows */
  int32_t *indices;
  double *values;
} pcgrr_sell;

/* SELL-C-sigma, for scattered patterns: rows of about one length. A slice that lacks rows repeats
   its first. */
typedef struct pcgrr_sorted_slice {
  int32_t rows[SLICE_ROWS];
  int32_t steps, base; /* indices count from `base` */
  int64_t first_step;
} pcgrr_sorted_slice;

typedef struct pcgrr_sell_sigma {
  size_t count;
  bool is_narrow; /* its indices have 16 bits, not 32 */
  pcgrr_sorted_slice *slices;
  void *indices;
  double *values;
} pcgrr_sell_sigma;

/* What a sweep makes of a row's unknown, with g the sum of its terms in one triangle. */
typedef enum pcgrr_formula {
  FORMULA_KEEP,       /* x */
  FORMULA_SOLVE,      /* w (b - g - s), where s is what the sweep has scattered to the row */
  FORMULA_RELAX,      /* x + w (b - g - sums - d x) */
  FORMULA_RETURN,     /* (2 - w d) x - w g: symmetric Gauss-Seidel's way back, after SOLVE */
  FORMULA_SUBSTITUTE, /* d x - g */
  FORMULA_SCALE       /* d b - g */
} pcgrr_formula;

/* What it then leaves in the row's sum. */
typedef enum pcgrr_summing {
  SUMS_STAY,
  SUMS_SET,   /* g */
  SUMS_START, /* g + d x */
  SUMS_ADD    /* sums + g + d x */
} pcgrr_summing;

/* One pass over a strict triangle whose rows are ordered by level. Row r of slice s has the place
   8 s + r, and the triangle's indices and all vectors but `b` and `result` go by place. */
typedef struct pcgrr_sweep {
  bool is_backward;
  bool gathers; /* else g is 0 */
  pcgrr_formula formula;
  pcgrr_summing summing;
  /* Gets each entry times its row's new x, at its column; or NULL. A forward sweep that does not
     relax clears it on the way. */
  double *scattered;
  size_t reach;          /* from a slice's first place to its columns; a larger multiple of 8 */
  const double *weights; /* w; NULL for ones */
  const double *diagonal;
  const double *b;
  double *x, *sums;
  double *result; /* gets x too; or NULL */
} pcgrr_sweep;

static inline __attribute__((always_inline)) bool pcgrr_sweep_clears(const pcgrr_sweep *sweep) {
  return sweep->scattered && !sweep->is_backward && sweep->formula != FORMULA_RELAX;
}

/* What a product leaves in y, in place of A x:  of_x x + of_y y + of_residual weights (b - A x).
   A vector whose factor is 0 is not read. */
typedef struct pcgrr_update {
  double of_x, of_y, of_residual;
  const double *weights; /* NULL for ones */
  const double *b;       /* NULL for zeros */
} pcgrr_update;

/* A node has three unknowns, and takes four places in the kernels' vectors. */
enum { NODE = 3, BLOCK = NODE * NODE, NODE_PLACES = 4 };

/* The upper triangle in 3 x 3 blocks, by rows. Each node's first block is its diagonal one. */
typedef struct pcgrr_blocked {
  size_t nodes;
  int64_t *offsets;
  int32_t *columns;
  double *values;
} pcgrr_blocked;

#endif
