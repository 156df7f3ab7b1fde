#define _DEFAULT_SOURCE /* for madvise */  // NOLINT
#include "support.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "environment.h"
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
    (void)madvise(memory, (bytes + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
  return memory;
}

void *pcgrr_grow(void *items, size_t *capacity, size_t count, size_t size) {
  enum { FIRST_CAPACITY = 64 };
  if (count < *capacity) return items;
  const size_t larger = count > 0 ? 2 * count : FIRST_CAPACITY;
  void *grown = realloc(items, larger * size);
  if (grown) *capacity = larger;
  return grown;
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

typedef struct threaded {
  pcgrr_kernel kernel;
  void *argument;
} threaded;

/* Each thread has a floating-point environment of its own. */
static void run_without_traps(void *argument, int chunk) {
  const threaded *work = argument;
  pcgrr_environment environment;
  pcgrr_environment_hold(&environment);
  work->kernel(work->argument, chunk);
  pcgrr_environment_restore(&environment);
}

int pcgrr_run_chunks(const pcgrr_backend *backend, int chunks, pcgrr_kernel kernel,
                     void *argument) {
  if (chunks > 1)
    return backend->run(backend->context, chunks, run_without_traps, &(threaded){kernel, argument});
  kernel(argument, 0);
  return 0;
}

static uintptr_t address_at(const void *list, size_t k) {
  const double *pointer = NULL;
  memcpy(&pointer, (const char *)list + k * sizeof pointer, sizeof pointer);
  return (uintptr_t)pointer;
}

static int by_address(const void *left, const void *right) {
  return (address_at(left, 0) > address_at(right, 0)) -
         (address_at(left, 0) < address_at(right, 0));
}

bool pcgrr_columns_overlap(size_t rows, int count, double *const *x, double *const *b,
                           void *scratch) {
  const uintptr_t bytes = rows * sizeof(double);
  memcpy(scratch, b, (size_t)count * sizeof *b);
  if (count > 1) qsort(scratch, (size_t)count, sizeof *b, by_address);
  for (int c = 0; c < count; ++c) {
    size_t low = 0, high = (size_t)count; /* finds the first column of b that ends after x begins */
    while (low < high) {
      const size_t middle = (low + high) / 2;
      if (address_at(scratch, middle) + bytes > (uintptr_t)x[c]) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    if (low < (size_t)count && address_at(scratch, low) < (uintptr_t)x[c] + bytes) return true;
  }
  return false;
}
