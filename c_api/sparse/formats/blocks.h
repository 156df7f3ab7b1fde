/* The upper triangle of a matrix with three unknowns at each node, in blocks. */
#ifndef PCGRR_BLOCKS_H
#define PCGRR_BLOCKS_H

#include "kernels/kernels.h"
#include "sparse/formats/split.h"

/* It starts as zeros. */
typedef struct pcgrr_blocks {
  pcgrr_blocked upper;
  int64_t rows;
  int lead; /* the unknowns of the first node that another rank has */
  double *memory;
} pcgrr_blocks;

/* The `lead` with which the rows form blocks with few zeros, or -1. */
int pcgrr_blocks_find(const pcgrr_rows *rows);
/* Takes the blocks on and above the diagonal, each row times its weight unless those are NULL.
   Blocks of the same pattern keep their memory. False if that ran out, or there were many zeros. */
bool pcgrr_blocks_pack(const pcgrr_split *split, const double *weights, int lead,
                       pcgrr_blocks *blocks);
void pcgrr_blocks_free(pcgrr_blocks *blocks);

/* The kernels' vectors have NODE_PLACES for each node. These move the nodes [begin, end) to and
   from `places`, which starts at `begin`. `y` starts at that node's first row. */
void pcgrr_blocks_spread(const pcgrr_blocks *blocks, size_t begin, size_t end, const double *x,
                         double *places);
void pcgrr_blocks_collect(const pcgrr_blocks *blocks, size_t begin, size_t end,
                          const double *places, double *y);

static inline size_t pcgrr_first_row_of_node(const pcgrr_blocks *blocks, size_t node) {
  const int64_t row = (int64_t)node * NODE - blocks->lead;
  return (size_t)(row < 0 ? 0 : row > blocks->rows ? blocks->rows : row);
}

static inline size_t pcgrr_blocks_places(const pcgrr_blocks *blocks) {
  return blocks->upper.nodes * NODE_PLACES;
}

/* Makes the triangle the U of U^T D U, by giving it each entry of D's inverse. */
static inline void pcgrr_blocks_set_pivot(const pcgrr_blocks *blocks, int64_t row, double inverse) {
  const int64_t place = row + blocks->lead;
  blocks->upper.values[blocks->upper.offsets[place / NODE] * BLOCK + place % NODE * (NODE + 1)] =
      inverse;
}

/* Solves with U^T D, if `forward`, and then with U, if `backward`. y may be x. */
void pcgrr_blocks_solve(const pcgrr_blocks *blocks, bool forward, bool backward, const double *x,
                        double *places, double *y);

#endif
