/* The fused row of pcgrr/rows.h, on vector registers.
 *
 * Doubles moved for each row:  read  written
 *   nothing folded              10      8
 *   a diagonal folded            8      7
 *   no preconditioner            7      6
 */
#include "kernels/lanes.h"

#define PCGRR_LANES_ARE_VECTORS
#define PCGRR_LANES lanes
#define PCGRR_LOAD load
#define PCGRR_STORE store
#define PCGRR_ROW_FUNCTION INLINE
#include "pcgrr/rows.h"

INLINE void fused_range(const pcgrr_fused_pass *pass, pcgrr_folding folding, pcgrr_half half,
                        size_t begin, size_t end, double *dots) {
  /* Local copies cannot alias the stores, so their pointers stay in registers. */
  const pcgrr_fused in = pass->columns[0];
  const pcgrr_diagonal diagonal = pass->diagonal;
  lanes sums[PCGRR_DOTS];
  UNROLLED for (int k = 0; k < PCGRR_DOTS; ++k) { sums[k] = (lanes){0}; }
  size_t i = begin;
  for (; i + LANES <= end; i += LANES)
    pcgrr_fused_row(&in, folding, half, diagonal, i, LANES, sums);
  for (; i < end; ++i) pcgrr_fused_row(&in, folding, half, diagonal, i, 1, sums);
  UNROLLED for (int k = 0; k < PCGRR_DOTS; ++k) { dots[k] += total(sums[k]); }
}

/* The switches make constants of their values, so that each loop is compiled without branches. */
INLINE void fused_half(const pcgrr_fused_pass *pass, pcgrr_folding folding, pcgrr_half half,
                       size_t begin, size_t end, double *dots) {
  switch (half) {
    case PCGRR_HALF_DOTS: fused_range(pass, folding, PCGRR_HALF_DOTS, begin, end, dots); break;
    case PCGRR_HALF_STORES: fused_range(pass, folding, PCGRR_HALF_STORES, begin, end, dots); break;
    case PCGRR_BOTH_HALVES: fused_range(pass, folding, PCGRR_BOTH_HALVES, begin, end, dots); break;
  }
}

static TARGET void fused(const pcgrr_fused_pass *pass, pcgrr_half half, size_t begin, size_t end,
                         double *dots) {
  switch (pass->folding) {
    case PCGRR_FOLD_NOTHING: fused_half(pass, PCGRR_FOLD_NOTHING, half, begin, end, dots); break;
    case PCGRR_FOLD_DIAGONAL: fused_half(pass, PCGRR_FOLD_DIAGONAL, half, begin, end, dots); break;
    case PCGRR_FOLD_IDENTITY: fused_half(pass, PCGRR_FOLD_IDENTITY, half, begin, end, dots); break;
  }
}
