/* The kernels for CPUs with AVX2. */
#include "kernels/kernels.h"

#ifdef __x86_64__
#define LANES 4
#define TARGET __attribute__((target("avx2")))
#include "kernels/block_kernel.h"
#include "kernels/bundle_kernel.h"
#include "kernels/fused_kernel.h"
#include "kernels/product_kernel.h"
#include "kernels/vector_kernels.h"

const pcgrr_kernels pcgrr_kernels_avx2 = {"avx2",   combine, weigh,           dot,          fused,
                                          multiply, sweep,   multiply_blocks, solve_blocks, digest};
#endif
