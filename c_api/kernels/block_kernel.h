/* Products and triangular solves on one triangle of 3 x 3 blocks, each of which serves twice. A
   block's row is loaded with a fourth value, whose lane nothing reads. */
#include "kernels/lanes.h"

typedef double quad
    __attribute__((vector_size(NODE_PLACES * sizeof(double)), aligned(8), may_alias));

#define QUAD(pointer) (*(const quad *)(pointer))
#define PLACES_OF(vector, node) ((vector) + (ptrdiff_t)(node)*NODE_PLACES)
#define SUM_OF_NODE(value) ((value)[0] + (value)[1] + (value)[2])

enum { PREFETCHED_VALUES = PREFETCHED_STEPS * SLICE_ROWS };

static TARGET void multiply_blocks(const pcgrr_blocked *blocked, size_t begin, size_t end,
                                   const double *x, double *y, size_t origin) {
  const pcgrr_blocked matrix = *blocked;
  x = offset_once(x, -(ptrdiff_t)origin * NODE_PLACES);
  y = (double *)offset_once(y, -(ptrdiff_t)origin * NODE_PLACES);
  for (size_t node = begin; node < end; ++node) {
    const double *block = matrix.values + matrix.offsets[node] * BLOCK, *own = PLACES_OF(x, node);
    const double x0 = own[0], x1 = own[1], x2 = own[2];
    quad sum0 = QUAD(block) * QUAD(own), sum1 = QUAD(block + 3) * QUAD(own),
         sum2 = QUAD(block + 6) * QUAD(own);
    for (int64_t k = matrix.offsets[node] + 1, last = matrix.offsets[node + 1]; k < last; ++k) {
      block += BLOCK;
      __builtin_prefetch(block + PREFETCHED_VALUES);
      const quad row0 = QUAD(block), row1 = QUAD(block + 3), row2 = QUAD(block + 6);
      const quad other = QUAD(PLACES_OF(x, matrix.columns[k]));
      sum0 += row0 * other;
      sum1 += row1 * other;
      sum2 += row2 * other;
      *(quad *)PLACES_OF(y, matrix.columns[k]) += row0 * x0 + row1 * x1 + row2 * x2;
    }
    PLACES_OF(y, node)[0] += SUM_OF_NODE(sum0);
    PLACES_OF(y, node)[1] += SUM_OF_NODE(sum1);
    PLACES_OF(y, node)[2] += SUM_OF_NODE(sum2);
  }
}

static TARGET void forward_blocks(const pcgrr_blocked *blocked, double *y) {
  const pcgrr_blocked factor = *blocked;
  for (size_t node = 0; node < factor.nodes; ++node) {
    const double *block = factor.values + factor.offsets[node] * BLOCK;
    double *own = PLACES_OF(y, node);
    const double y0 = own[0], y1 = own[1] - block[1] * y0,
                 y2 = own[2] - block[2] * y0 - block[5] * y1;
    *(quad *)own = (quad){block[0] * y0, block[4] * y1, block[8] * y2, 0};
    for (int64_t k = factor.offsets[node] + 1, last = factor.offsets[node + 1]; k < last; ++k) {
      block += BLOCK;
      __builtin_prefetch(block + PREFETCHED_VALUES);
      *(quad *)PLACES_OF(y, factor.columns[k]) -=
          QUAD(block) * y0 + QUAD(block + 3) * y1 + QUAD(block + 6) * y2;
    }
  }
}

/* From the far end of each row, so that only the last term waits for the node before. */
static TARGET void backward_blocks(const pcgrr_blocked *blocked, double *y) {
  const pcgrr_blocked factor = *blocked;
  for (size_t node = factor.nodes; node-- > 0;) {
    const double *block = factor.values + (factor.offsets[node + 1] - 1) * BLOCK;
    quad sum0 = {0}, sum1 = {0}, sum2 = {0};
    for (int64_t k = factor.offsets[node + 1] - 1, first = factor.offsets[node]; k > first; --k) {
      __builtin_prefetch(block - PREFETCHED_VALUES);
      const quad other = QUAD(PLACES_OF(y, factor.columns[k]));
      sum0 += QUAD(block) * other;
      sum1 += QUAD(block + 3) * other;
      sum2 += QUAD(block + 6) * other;
      block -= BLOCK;
    }
    double *own = PLACES_OF(y, node);
    const double y2 = own[2] - SUM_OF_NODE(sum2), y1 = own[1] - SUM_OF_NODE(sum1) - block[5] * y2;
    *(quad *)own = (quad){own[0] - SUM_OF_NODE(sum0) - block[2] * y2 - block[1] * y1, y1, y2, 0};
  }
}
