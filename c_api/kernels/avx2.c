/* The kernels for CPUs with AVX2. */
#include "kernels/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define LANES 4
#define TARGET __attribute__((target("avx2")))
#define MULTIPLY_LOW_HALVES(a, b) _mm256_mul_epu32((__m256i)(a), (__m256i)(b))
#include "kernels/set.h"

const pcgrr_kernels pcgrr_kernels_avx2 = KERNEL_SET("avx2");
#endif
