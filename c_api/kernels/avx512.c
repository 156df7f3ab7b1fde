/* The kernels for CPUs with AVX512. */
#include "kernels/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define LANES 8
#define TARGET __attribute__((target("avx512f")))
#define MULTIPLY_LOW_HALVES(a, b) _mm512_mul_epu32((__m512i)(a), (__m512i)(b))
#include "kernels/set.h"

const pcgrr_kernels pcgrr_kernels_avx512 = KERNEL_SET("avx512");
#endif
