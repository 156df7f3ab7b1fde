/* The kernels for any CPU. */
#define LANES 2
#define TARGET
#include "kernels/set.h"

const pcgrr_kernels pcgrr_kernels_baseline = KERNEL_SET("baseline");
