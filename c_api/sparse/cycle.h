/* The shortcut for a multigrid V-cycle from 0. A smoother alone is a cycle with one level. */
#ifndef PCGRR_CYCLE_H
#define PCGRR_CYCLE_H

#include "sparse/smoother.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What is made of a level. */
typedef struct pcgrr_level_copy {
  pcgrr_matrix_product own, *product;
  pcgrr_gauss_seidel before, after;
  pcgrr_packed prolongator, restrictor;
  double *spare, *coarse_b, *coarse_x, *columns;
} pcgrr_level_copy;

/* It starts as zeros. */
typedef struct pcgrr_cycle {
  pcgrr_shortcut shortcut;
  pcgrr_hierarchy hierarchy;
  pcgrr_level_copy copies[PCGRR_MOST_LEVELS];
} pcgrr_cycle;

/* `shared`, which may be NULL, has begun on the first level's matrix, and outlives the cycle. */
void pcgrr_cycle_begin(pcgrr_cycle *cycle, const pcgrr_hierarchy *hierarchy,
                       pcgrr_matrix_product *shared);
void pcgrr_cycle_free(pcgrr_cycle *cycle);

#ifdef __cplusplus
}
#endif
#endif
