#include "sparse/shortcuts/digest.h"

#include <string.h>

#include "kernels/kernels.h"

enum { SAMPLES = 128 };

uint64_t pcgrr_digest_bytes(uint64_t so_far, const void *data, size_t bytes) {
  return (so_far ^ so_far >> 29) * 0xBF58476D1CE4E5B9U +
         pcgrr_kernels_in_use()->digest(bytes, data);
}

void pcgrr_digest_rows(pcgrr_digest *digest, const pcgrr_rows *rows) {
  const size_t entries = (size_t)pcgrr_entry_count(rows);
  uint64_t pattern =
      pcgrr_digest_bytes(digest->pattern, &rows->extra_columns, sizeof rows->extra_columns);
  pattern = pcgrr_digest_bytes(pattern, rows->offsets, (size_t)rows->count * sizeof *rows->offsets);
  digest->pattern = pcgrr_digest_bytes(pattern, rows->columns, entries * sizeof *rows->columns);
  digest->values = pcgrr_digest_bytes(digest->values, rows->values, entries * sizeof *rows->values);
}

uint64_t pcgrr_sample_rows(const pcgrr_rows *rows) {
  const int64_t entries = pcgrr_entry_count(rows);
  uint64_t hash = (uint64_t)entries * 1000003 + (uint64_t)rows->count;
  for (int64_t k = 0; k < entries; k += entries / SAMPLES + 1) {
    uint64_t bits = 0;
    memcpy(&bits, &rows->values[k], sizeof bits);
    hash = (hash + (bits ^ bits >> 32)) * 1000003 + (uint64_t)rows->columns[k];
  }
  return hash;
}
