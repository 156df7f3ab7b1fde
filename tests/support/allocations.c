#include "support/allocations.h"

#include <stddef.h>

static long seen, to_fail = -1;

void watch_allocations(long failing) {
  seen = 0;
  to_fail = failing;
}

long allocations_seen(void) { return seen; }

// NOLINTBEGIN: the linker chooses these names.
#define WRAP(name, parameters, arguments) \
  void *__real_##name parameters;         \
  void *__wrap_##name parameters { return seen++ == to_fail ? NULL : __real_##name arguments; }

WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(realloc, (void *old, size_t size), (old, size))
WRAP(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
// NOLINTEND
