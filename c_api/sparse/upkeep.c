#include "sparse/upkeep.h"

#include <string.h>

/* A copy costs ten to twenty uses in place, and saves a third to a half of each later one. */
enum { SAMPLES = 128, REPAYING_USES = 24, USES_AHEAD = 40, USES_UNFORESEEN = 100 };

static uint64_t sample_of(const pcgrr_rows *rows) {
  const int64_t entries = pcgrr_entry_count(rows);
  uint64_t hash = (uint64_t)entries * 1000003 + (uint64_t)rows->count;
  for (int64_t k = 0; k < entries; k += entries / SAMPLES + 1) {
    uint64_t bits = 0;
    memcpy(&bits, &rows->values[k], sizeof bits);
    hash = (hash + (bits ^ bits >> 32)) * 1000003 + (uint64_t)rows->columns[k];
  }
  return hash;
}

bool pcgrr_upkeep_begin(pcgrr_upkeep *upkeep, const pcgrr_rows *rows, bool changed) {
  const uint64_t sample = sample_of(rows);
  const bool same = !changed && sample == upkeep->sample;
  *upkeep = (pcgrr_upkeep){.sample = sample,
                           .last_uses = upkeep->uses,
                           .earlier_uses = same ? upkeep->earlier_uses + upkeep->uses : 0,
                           .has_tried = same && upkeep->has_tried};
  return same;
}

bool pcgrr_upkeep_use(pcgrr_upkeep *upkeep, int64_t steps_ahead) {
  const bool repays = ++upkeep->uses >= USES_UNFORESEEN || steps_ahead >= USES_AHEAD ||
                      upkeep->last_uses >= USES_AHEAD || upkeep->earlier_uses >= REPAYING_USES;
  if (!repays || upkeep->has_tried) return false;
  return upkeep->has_tried = true;
}
