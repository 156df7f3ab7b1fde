/* The motions that cost a free body no energy, which multigrid must keep on its coarse levels. */
#ifndef PCGRR_POLICY_MODES_H
#define PCGRR_POLICY_MODES_H

#include "pcgrr/pcgrr.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A rank's nodes. */
typedef struct pcgrr_nodes {
  int64_t count;
  int block_size, dimensions;
  const double *coordinates; /* node by node */
  bool may_be_complex;       /* each unknown may be a pair, of a real and an imaginary part */
} pcgrr_nodes;

enum { PCGRR_BOX_SIDES = 6 };

/* The upper ends of the nodes' box and its negated lower ends, so that the largest of each over the
   ranks gives the box of the whole body. Fails for a coordinate that is not finite. */
pcgrr_error pcgrr_find_box(const pcgrr_nodes *nodes, double box[PCGRR_BOX_SIDES], char *message);

/* The translations and rotations of nodes that have a displacement for each dimension, with or
   without rotations after them. For any other node, a constant in each of its unknowns. */
int pcgrr_count_modes(const pcgrr_nodes *nodes);
/* Mode m starts at modes + m * stride, which hold zeros. */
void pcgrr_write_modes(const pcgrr_nodes *nodes, const double box[PCGRR_BOX_SIDES], double *modes,
                       int64_t stride);
/* A column for each dimension. With none, the first column counts from `first`. */
void pcgrr_write_coordinates(const pcgrr_nodes *nodes, int64_t first, double *columns,
                             int64_t stride);
/* No aggregate spans two ranks, so a coarsest level with fewer rows might never come. */
int pcgrr_coarsest_rows(const pcgrr_nodes *nodes, int ranks);

#ifdef __cplusplus
}
#endif
#endif
