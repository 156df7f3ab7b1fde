/* What the core gives a backend's device tier to launch. See docs/backends.md. */
#ifndef PCGRR_PASS_H
#define PCGRR_PASS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Of these structs and of rows.h. A core that has an older version uses the required tier. */
#define PCGRR_PASS_VERSION 3

/* A launch takes its pass by value and sums in a GPU's shared memory, which bounds both. */
enum { PCGRR_MOST_COLUMNS = 16, PCGRR_MOST_STEPS = 192, PCGRR_MOST_SUMS = 112 };

/* Where the pipelined method's u = M r, q = M s and m = M w come from. */
typedef enum pcgrr_folding {
  PCGRR_FOLD_NOTHING,  /* vectors of their own */
  PCGRR_FOLD_DIAGONAL, /* u and q are formed in registers */
  PCGRR_FOLD_IDENTITY  /* they are r, s and w */
} pcgrr_folding;

/* The dots of the default method's iteration, in order. */
typedef enum pcgrr_dot {
  PCGRR_DOT_RU,
  PCGRR_DOT_RR,
  PCGRR_DOT_WU,
  PCGRR_DOT_RP,
  PCGRR_DOT_WP,
  PCGRR_DOT_SU,
  PCGRR_DOT_SP,
  PCGRR_DOTS
} pcgrr_dot;

/* The iteration can be taken in two halves, with the same result to the bit. */
typedef enum pcgrr_half { PCGRR_HALF_DOTS = 1, PCGRR_HALF_STORES, PCGRR_BOTH_HALVES } pcgrr_half;

/* M = scale diag(entries) */
typedef struct pcgrr_diagonal {
  const double *entries;
  double scale;
} pcgrr_diagonal;

/* One column of the default method's iteration. `carry` is beta, or 0 after a replacement. */
typedef struct pcgrr_fused {
  double alpha, beta, carry;
  const double *v;
  double *z, *q, *s, *p, *d, *r, *u, *w, *m;
} pcgrr_fused;

/* Column c has the sums from c PCGRR_DOTS on. */
typedef struct pcgrr_fused_pass {
  pcgrr_folding folding;
  int count;
  pcgrr_diagonal diagonal;
  pcgrr_fused columns[PCGRR_MOST_COLUMNS];
} pcgrr_fused_pass;

typedef enum pcgrr_step_kind {
  PCGRR_STEP_COMBINE,  /* y = a x + b y; a vector whose factor is 0 is not read */
  PCGRR_STEP_DOT,      /* the next sum is (x, y) */
  PCGRR_STEP_MULTIPLY, /* y = x y, entry by entry */
  PCGRR_STEP_SIGNS,    /* y = 1 or -1, in no pattern */
  /* From version 2 on: */
  PCGRR_STEP_PROBE,   /* y is from 1 to 2 in size, in no pattern */
  PCGRR_STEP_MISFITS, /* the next sum counts the rows in which |x - y| is not within a |y| */
  /* From version 3 on: */
  PCGRR_STEP_SUM, /* the next sum is that of the entries of x */
  PCGRR_STEP_MASK /* y = 0 in the rows in which x is 0 */
} pcgrr_step_kind;

typedef struct pcgrr_step {
  pcgrr_step_kind kind;
  bool weighs_x, weighs_y; /* M x is read in place of x; M y in a dot only */
  double a, b;
  const double *x;
  double *y;
} pcgrr_step;

/* Every other pass. */
typedef struct pcgrr_step_pass {
  int count;
  pcgrr_diagonal diagonal;
  pcgrr_step steps[PCGRR_MOST_STEPS];
} pcgrr_step_pass;

#endif
