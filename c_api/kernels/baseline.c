/* The kernels for any CPU. */
#define LANES 2
#define TARGET
#include "kernels/fused_kernel.h"
#include "kernels/product_kernel.h"
#include "kernels/vector_kernels.h"

const pcgrr_kernels pcgrr_kernels_baseline = {"baseline", combine, weigh, dot, fused, multiply};
