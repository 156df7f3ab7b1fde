/* A register of LANES doubles. The including file defines LANES and TARGET. */
#ifndef PCGRR_LANES_H
#define PCGRR_LANES_H

#include <string.h>

#include "kernels/kernels.h"

/* The registers of a slice, and the right-hand sides that share each load of a matrix. */
enum { PARTS = SLICE_ROWS / LANES, GROUP = 4 };

#define INLINE static inline __attribute__((always_inline)) TARGET
#define UNROLLED _Pragma("GCC unroll 8")

#define PCGRR_LANES LANES
#define PCGRR_ROW_FUNCTION INLINE
#include "pcgrr/rows.h"

typedef pcgrr_lanes lanes;

INLINE lanes load(const double *from, size_t n) { return pcgrr_load_lanes(from, n); }

INLINE void store(double *to, lanes value, size_t n) { pcgrr_store_lanes(to, value, n); }

/* Built from a list, it takes half the instructions that setting one lane after another does. */
#if LANES == 2
#define GATHER(x, at) ((lanes){(x)[(at)[0]], (x)[(at)[1]]})
#elif LANES == 4
#define GATHER(x, at) ((lanes){(x)[(at)[0]], (x)[(at)[1]], (x)[(at)[2]], (x)[(at)[3]]})
#else
#define GATHER(x, at)                                                                          \
  ((lanes){(x)[(at)[0]], (x)[(at)[1]], (x)[(at)[2]], (x)[(at)[3]], (x)[(at)[4]], (x)[(at)[5]], \
           (x)[(at)[6]], (x)[(at)[7]]})
#endif

/* Else the compiler adds the offset to every index. The sum may lie outside x, as long as the
   indices lead back into it. */
INLINE const double *offset_once(const double *x, ptrdiff_t offset) {
  __asm__("" : "+r"(x));
  x += offset;
  __asm__("" : "+r"(x));
  return x;
}

#endif
