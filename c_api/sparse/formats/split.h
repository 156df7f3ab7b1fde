/* Finds the triangles in the rows of a square matrix, and whether one mirrors the other. */
#ifndef PCGRR_SPLIT_H
#define PCGRR_SPLIT_H

#include "sparse/formats/rows.h"

/* Both triangles of so many entries take 2 MB, which is a core's share of the cache on a full node.
   Up to there they are faster than one. */
enum { CACHED_ENTRIES = 200000 };

/* These count from the row's first entry. The diagonal lies between the triangles. */
typedef struct pcgrr_row_split {
  int32_t lower_end, upper_begin, upper_end;
} pcgrr_row_split;

typedef struct pcgrr_split {
  pcgrr_rows rows; /* sorted: the caller's, or else a copy */
  pcgrr_row_split *at;
  size_t lower_entries, upper_entries, ghost_entries;
  size_t reach;      /* the largest distance from a row to a column in its upper triangle */
  bool is_symmetric; /* but for the rounding of assembly; false unless that was asked */
  void *sorted_copy;
} pcgrr_split;

typedef enum pcgrr_question {
  ASK_TRIANGLES,
  ASK_TRIANGLES_AND_SYMMETRY,
  ASK_TRIANGLES_IF_SYMMETRIC /* it stops at the first row that is not */
} pcgrr_question;

/* False if memory ran out. Free it in either case. */
bool pcgrr_split_rows(const pcgrr_rows *rows, pcgrr_question question, pcgrr_split *split);
void pcgrr_split_free(pcgrr_split *split);
/* Allocates the list, unless it is there from the same pattern. False if memory ran out. */
bool pcgrr_copy_ghosts(const pcgrr_split *split, pcgrr_entries *ghosts);

/* The entries [begin, end). */
typedef struct pcgrr_span {
  int64_t begin, end;
} pcgrr_span;

static inline pcgrr_span pcgrr_span_of(const pcgrr_split *split, bool is_upper, int64_t row) {
  const int64_t first = split->rows.offsets[row];
  const pcgrr_row_split at = split->at[row];
  return is_upper ? (pcgrr_span){first + at.upper_begin, first + at.upper_end}
                  : (pcgrr_span){first, first + at.lower_end};
}

static inline double pcgrr_diagonal_of(const pcgrr_split *split, int64_t row) {
  double sum = 0;
  for (int32_t k = split->at[row].lower_end; k < split->at[row].upper_begin; ++k)
    sum += split->rows.values[split->rows.offsets[row] + k];
  return sum;
}

#endif
