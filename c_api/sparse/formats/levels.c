#include "sparse/formats/levels.h"

#include <stdlib.h>
#include <string.h>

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

/* Until a row is reached, its place in `levels` holds the first one that it may take. */
int64_t pcgrr_find_levels(const pcgrr_split *lower, const pcgrr_split *upper, int32_t *levels) {
  const int64_t rows = (upper ? upper : lower)->rows.count;
  occupancy *of = calloc((size_t)rows + 1, sizeof *of);
  if (!of) return -1;
  memset(levels, 0, (size_t)rows * sizeof *levels);
  int64_t count = 0;
  for (int64_t row = 0; row < rows; ++row) {
    int32_t first = levels[row];
    const pcgrr_span before = lower ? pcgrr_span_of(lower, false, row) : (pcgrr_span){0};
    for (int64_t k = before.begin; k < before.end; ++k)
      first = levels[lower->rows.columns[k]] < first ? first : levels[lower->rows.columns[k]] + 1;
    if (first == 0 && row >= MOST_LEAD) first = levels[row - MOST_LEAD];
    const int32_t next = (levels[row] = take_place(of, first)) + 1;
    const pcgrr_span after = upper ? pcgrr_span_of(upper, true, row) : (pcgrr_span){0};
    for (int64_t k = after.begin; k < after.end; ++k) {
      int32_t *waiting = &levels[upper->rows.columns[k]];
      *waiting = *waiting > next ? *waiting : next;
    }
    count = next > count ? next : count;
  }
  free(of);
  return count;
}
