#include "sparse/levels.h"

#include <stdlib.h>

typedef struct occupancy {
  int32_t rows;
  int32_t skip; /* so many levels from this one on are known to be full */
} occupancy;

static int32_t take_place(occupancy *of, int32_t level) {
  while (of[level].skip > 0) {
    of[level].skip += of[level + of[level].skip].skip;
    level += of[level].skip;
  }
  of[level].skip = ++of[level].rows == LEVEL_ROWS;
  return level;
}

int64_t pcgrr_find_levels(const pcgrr_rows *factor, bool backward, int32_t *levels) {
  occupancy *of = calloc((size_t)factor->count + 1, sizeof *of);
  if (!of) return -1;
  int64_t count = 0;
  for (int64_t done = 0; done < factor->count; ++done) {
    const int64_t row = backward ? factor->count - 1 - done : done;
    int32_t first = 0;
    for (int64_t k = factor->offsets[row]; k < factor->offsets[row + 1]; ++k)
      first = levels[factor->columns[k]] < first ? first : levels[factor->columns[k]] + 1;
    levels[row] = take_place(of, first);
    count = levels[row] < count ? count : levels[row] + 1;
  }
  free(of);
  return count;
}
