/* A multigrid V-cycle from 0. A smoother alone is a cycle with one level. */
#ifndef PCGRR_CYCLE_H
#define PCGRR_CYCLE_H

#include "sparse/preconditioners/smoother.h"

/* What is made of a level. A restrictor's rows are long, and gain little from a copy. */
typedef struct pcgrr_level_copy {
  pcgrr_matrix_copy matrix; /* empty if Gauss-Seidel's triangles serve, or the product's copy */
  pcgrr_gauss_seidel gauss_seidel;
  pcgrr_packed prolongator;
} pcgrr_level_copy;

/* Whether the level's smoothers and residual need the matrix in no form but the triangles. */
bool pcgrr_level_only_sweeps(const pcgrr_level *level);
/* `borrowed` is a copy of the level's matrix that another holds, or NULL. A copy of the same
   pattern is refilled. False if memory ran out. */
bool pcgrr_level_copy_make(const pcgrr_level *level, const pcgrr_backend *backend,
                           const pcgrr_matrix_copy *borrowed, pcgrr_level_copy *copy);
void pcgrr_level_copy_free(pcgrr_level_copy *copy);

typedef struct pcgrr_level_work {
  pcgrr_sweeper sweeper;
  double *spare, *weighted, *coarse_b, *coarse_x;
  double *coarse_columns, *fine_columns; /* of the prolongator and the restrictor */
} pcgrr_level_work;

/* The cycles of one solve. It starts as zeros. */
typedef struct pcgrr_cycle {
  pcgrr_hierarchy hierarchy;
  const pcgrr_level_copy *copies;
  const pcgrr_matrix_copy *borrowed; /* for the first level, or NULL */
  bool precedes_product;             /* by the first level's triangles */
  pcgrr_level_work work[PCGRR_MOST_LEVELS];
  pcgrr_scratch vectors, for_products;
} pcgrr_cycle;

/* Readies it for the first `count` of these copies. False if memory ran out. */
bool pcgrr_cycle_attach(pcgrr_cycle *cycle, const pcgrr_level_copy *copies, int count);
bool pcgrr_cycle_run(pcgrr_cycle *cycle, const pcgrr_backend *backend, const double *b, double *x);
void pcgrr_cycle_free(pcgrr_cycle *cycle);

#endif
