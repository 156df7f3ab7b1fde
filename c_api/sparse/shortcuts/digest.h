/* Tells whether the arrays that a copy was made from are still the same. */
#ifndef PCGRR_DIGEST_H
#define PCGRR_DIGEST_H

#include "sparse/sparse.h"

/* Each depends on every bit of its part. A copy whose pattern is the same can be refilled. */
typedef struct pcgrr_digest {
  uint64_t pattern, values;
} pcgrr_digest;

uint64_t pcgrr_digest_bytes(uint64_t so_far, const void *data, size_t bytes);
void pcgrr_digest_rows(pcgrr_digest *digest, const pcgrr_rows *rows);
/* Reads a few entries only. It tells at no cost that values are new, but never that they are not.
 */
uint64_t pcgrr_sample_rows(const pcgrr_rows *rows);

#endif
