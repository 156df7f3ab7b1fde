#define _DEFAULT_SOURCE /* for madvise */  // NOLINT
#include "support.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

enum {
  CACHE_LINE = 64,
  HUGE_PAGE = 2 << 20,
  LEAST_WORK_FOR_A_THREAD = 2048,
  LARGEST_STRUCT = 4096
};

pcgrr_error pcgrr_fail(char *message, pcgrr_error error, const char *format, ...) {
  if (!message) return error;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(message, PCGRR_MESSAGE_SIZE, format, arguments);
  va_end(arguments);
  return error;
}

void *pcgrr_allocate(size_t count, size_t size) {
  if (count > (SIZE_MAX / 2) / size) return NULL;
  const size_t bytes = count * size, alignment = bytes < HUGE_PAGE ? CACHE_LINE : HUGE_PAGE;
  void *memory = aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
#ifdef MADV_HUGEPAGE
  /* Huge pages spare a sweep most of its page faults and TLB misses. */
  if (memory && alignment == HUGE_PAGE)
    (void)madvise(memory, bytes / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
  return memory;
}

bool pcgrr_read_sized(void *to, size_t size, const void *from, size_t least) {
  size_t given = 0;
  memcpy(&given, from, sizeof given);
  if (given < least || given > LARGEST_STRUCT) return false;
  for (size_t byte = size; byte < given; ++byte)
    if (((const unsigned char *)from)[byte] != 0) return false;
  memmove(to, from, pcgrr_smaller(given, size));
  memcpy(to, &size, sizeof size);
  return true;
}

int pcgrr_chunks(const pcgrr_backend *backend, size_t work) {
  if (!backend || !backend->run || backend->threads < 2) return 1;
  return (int)pcgrr_smaller((size_t)backend->threads, work / LEAST_WORK_FOR_A_THREAD + 1);
}

int pcgrr_run_chunks(const pcgrr_backend *backend, int chunks, pcgrr_kernel kernel,
                     void *argument) {
  if (chunks > 1) return backend->run(backend->context, chunks, kernel, argument);
  kernel(argument, 0);
  return 0;
}
