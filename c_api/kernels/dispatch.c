#include "kernels/kernels.h"

const pcgrr_kernels *pcgrr_kernel_set(int choice) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && choice-- == 0) return &pcgrr_kernels_avx512;
  if (__builtin_cpu_supports("avx2") && choice-- == 0) return &pcgrr_kernels_avx2;
#endif
  return choice == 0 ? &pcgrr_kernels_baseline : NULL;
}
