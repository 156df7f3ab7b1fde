#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"
#include "support.h"

const pcgrr_kernels *pcgrr_kernel_set(int choice) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && choice-- == 0) return &pcgrr_kernels_avx512;
  if (__builtin_cpu_supports("avx2") && choice-- == 0) return &pcgrr_kernels_avx2;
#endif
  return choice == 0 ? &pcgrr_kernels_baseline : NULL;
}

/* From 0 for the baseline, or -1. */
static int width_of(const char *name) {
  static const char *const NAMES[] = {"baseline", "avx2", "avx512"};
  for (int width = 0; width < 3; ++width)
    if (strcmp(name, NAMES[width]) == 0) return width;
  return -1;
}

static const char *cap(void) {
  const char *name = getenv("PCGRR_SIMD");
  return name && *name ? name : "avx512";
}

const pcgrr_kernels *pcgrr_kernels_in_use(void) {
  static _Atomic(const pcgrr_kernels *) chosen;
  const pcgrr_kernels *set = atomic_load(&chosen);
  if (set) return set;
  int choice = 0;
  while (pcgrr_kernel_set(choice + 1) && width_of(pcgrr_kernel_set(choice)->name) > width_of(cap()))
    ++choice;
  atomic_store(&chosen, pcgrr_kernel_set(choice));
  return pcgrr_kernel_set(choice);
}

pcgrr_error pcgrr_check_simd(char *message) {
  if (width_of(cap()) >= 0) return PCGRR_OK;
  return pcgrr_fail(message, PCGRR_ERROR_ARGUMENT,
                    "PCGRR_SIMD is '%.40s'; it must be baseline, avx2 or avx512", cap());
}
