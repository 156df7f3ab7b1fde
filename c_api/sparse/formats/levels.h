/* Orders a sweep's rows into levels, whose rows do not wait for each other in either direction. */
#ifndef PCGRR_LEVELS_H
#define PCGRR_LEVELS_H

#include "sparse/formats/split.h"

/* Wider levels need less padding, but reach further across the vectors. */
enum { LEVEL_ROWS = 4 * SLICE_ROWS };
/* A row that waits for none still follows the one so far before it, to stay near its neighbours. */
enum { MOST_LEAD = 4096 };

/* Gives each row the first level that has room and follows all earlier rows that it is coupled to.
   One triangle may be NULL. Returns the number of levels, or -1 if memory ran out. */
int64_t pcgrr_find_levels(const pcgrr_split *lower, const pcgrr_split *upper, int32_t *levels);

#endif
