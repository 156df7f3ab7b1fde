/* Packs rows, without their ghosts, into bundles of eight of about one length. */
#ifndef PCGRR_BUNDLED_H
#define PCGRR_BUNDLED_H

#include "kernels/formats.h"
#include "sparse/rows.h"

/* Bundles take their rows from one group, and follow the groups' order. A row far longer than its
   fellows is cut short, and `cut` counts the entries that it loses. Reads no values. */
pcgrr_error pcgrr_bundled_plan(const pcgrr_rows *rows, const int32_t *groups,
                               pcgrr_bundled *bundled, size_t *cut);
/* `rest` gets the entries that were cut, in each row's order. */
void pcgrr_bundled_fill(const pcgrr_rows *rows, const pcgrr_bundled *bundled, pcgrr_entry *rest);
void pcgrr_bundled_free(pcgrr_bundled *bundled);

#endif
