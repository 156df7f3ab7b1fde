/* The fused row of pcgrr/rows.h, on vector registers.
 *
 * Doubles moved for each row:  read  written
 *   nothing folded              10      8
 *   a diagonal folded            8      7
 *   no preconditioner            7      6
 */
#include "kernels/lanes.h"

/* The switch makes a constant of its value, so that each loop is compiled without branches. */
static TARGET void fused(const pcgrr_fused_pass *pass, pcgrr_half half, size_t begin, size_t end,
                         double *dots) {
  switch (half) {
    case PCGRR_HALF_DOTS: pcgrr_fused_half(pass, PCGRR_HALF_DOTS, begin, end, dots); break;
    case PCGRR_HALF_STORES: pcgrr_fused_half(pass, PCGRR_HALF_STORES, begin, end, dots); break;
    case PCGRR_BOTH_HALVES: pcgrr_fused_rows(pass, begin, end, dots); break;
  }
}
