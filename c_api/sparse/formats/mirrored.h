/* A symmetric matrix as its upper triangle, in slices or in blocks. Each entry is gathered for its
   row and scattered to its column, so a product moves little more than half the bytes. */
#ifndef PCGRR_MIRRORED_H
#define PCGRR_MIRRORED_H

#include "sparse/formats/blocks.h"

/* It starts as zeros. */
typedef struct pcgrr_mirrored {
  size_t rows, entries;
  size_t reach;        /* of the split */
  pcgrr_blocks blocks; /* or else these three */
  pcgrr_sell_sigma slices;
  double *diagonal;
  pcgrr_entries rest; /* of the upper triangle */
  pcgrr_entries ghosts;
} pcgrr_mirrored;

/* In blocks, if `lead` is not negative. A copy of the same pattern is refilled. False, with an
   empty copy, if memory ran out or the blocks had many zeros. */
bool pcgrr_mirrored_make(const pcgrr_split *split, int lead, pcgrr_mirrored *copy);
void pcgrr_mirrored_free(pcgrr_mirrored *copy);

/* Each thread adds to the rows within `reach` after its own. False if that would cost too much. */
bool pcgrr_mirrored_suits_threads(const pcgrr_split *split, const pcgrr_backend *backend);
/* The values of scratch space that a product with `count` vectors needs. */
size_t pcgrr_mirrored_scratch(const pcgrr_mirrored *copy, const pcgrr_backend *backend, int count);
/* y[c] = A x[c], but for the ghosts. Its bits depend on the number of threads, not on their timing.
 */
pcgrr_error pcgrr_mirrored_multiply(const pcgrr_mirrored *copy, const pcgrr_operands *operands,
                                    double *scratch);

/* Whether a second product can follow a first through the rows, while those are in cache. */
bool pcgrr_mirrored_can_follow(const pcgrr_mirrored *copy, const pcgrr_backend *backend);
/* Each has one vector. The first takes these ghosts. The second takes none, multiplies the first's
   y, and may write over the first's x. They need twice the scratch space of one. */
pcgrr_error pcgrr_mirrored_multiply_twice(const pcgrr_mirrored *copy, const pcgrr_operands *first,
                                          const double *ghosts, const pcgrr_operands *second,
                                          double *scratch);

#endif
