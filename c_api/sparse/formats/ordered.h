/* The strict triangles of a matrix or of its factors, in the order in which sweeps take their rows:
   in slices by level or, where the levels are too narrow, row by row. A row's position in that
   order is its place. Slices that lack rows leave places unused. */
#ifndef PCGRR_ORDERED_H
#define PCGRR_ORDERED_H

#include "sparse/formats/split.h"

typedef struct pcgrr_ordered_triangle {
  pcgrr_sell_sigma by_level;
  int64_t *offsets; /* or else these three */
  int32_t *columns;
  double *values;
} pcgrr_ordered_triangle;

/* It starts as zeros. */
typedef struct pcgrr_ordered {
  size_t rows, places;
  int32_t *place_of; /* each row's; NULL where they are the same */
  bool is_mirrored;  /* the upper triangle serves for both */
  size_t reach;      /* as in pcgrr_sweep */
  pcgrr_ordered_triangle lower, upper;
} pcgrr_ordered;

/* One triangle may be NULL. The upper one alone also serves for its mirror image. A copy of the
   same triangles and pattern is refilled. False, with an empty copy, if memory ran out, or if it
   would go by rows and `must_go_by_level`. */
bool pcgrr_ordered_make(const pcgrr_split *lower, const pcgrr_split *upper, bool must_go_by_level,
                        pcgrr_ordered *copy);
void pcgrr_ordered_free(pcgrr_ordered *copy);

static inline size_t pcgrr_place_of(const pcgrr_ordered *copy, size_t row) {
  return copy->place_of ? (size_t)copy->place_of[row] : row;
}

/* by_place = scale by_row. Unused places get their slice's first entry. */
void pcgrr_ordered_load(const pcgrr_ordered *copy, double scale, const double *by_row,
                        double *by_place);
/* `by_row` gets the n rows from `first`, and starts there. */
void pcgrr_ordered_unload(const pcgrr_ordered *copy, const double *by_place, size_t first, size_t n,
                          double *by_row);
/* It fills in the sweep's reach. */
void pcgrr_ordered_sweep(const pcgrr_ordered *copy, bool is_upper, pcgrr_sweep sweep);

#endif
