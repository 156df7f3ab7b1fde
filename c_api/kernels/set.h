/* All kernels, for the LANES and the TARGET that the including file defines. */
#include "kernels/block_kernel.h"
#include "kernels/fused_kernel.h"
#include "kernels/sell_kernel.h"
#include "kernels/sell_sigma_kernel.h"
#include "kernels/sweep_kernel.h"
#include "kernels/vector_kernels.h"

#define KERNEL_SET(name)                                                                     \
  {                                                                                          \
    name, combine, weigh, dot, fused, multiply, multiply_sorted, multiply_transposed,        \
        multiply_mirrored, sweep, add_weighed, update_rows, multiply_blocks, forward_blocks, \
        backward_blocks, digest                                                              \
  }
