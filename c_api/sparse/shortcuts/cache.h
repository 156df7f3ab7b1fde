/* What outlives a solve: copies, and how often their operators have been used. */
#ifndef PCGRR_CACHE_H
#define PCGRR_CACHE_H

#include <stdatomic.h>

#include "sparse/preconditioners/cycle.h"
#include "sparse/preconditioners/factors.h"
#include "sparse/shortcuts/digest.h"

/* It changes only while it has one holder, and so no cache. */
typedef struct pcgrr_copy {
  atomic_int holders;
  uint64_t sample; /* of what it was made from, like the digest */
  pcgrr_digest digest;
  int level_count;
  /* The kind's part; the others stay empty. */
  pcgrr_matrix_copy matrix;
  pcgrr_factors_copy factors;
  pcgrr_level_copy levels[PCGRR_MOST_LEVELS];
} pcgrr_copy;

/* An empty one, which the caller holds; or NULL. */
pcgrr_copy *pcgrr_copy_create(void);
/* Takes NULL too. */
void pcgrr_copy_release(pcgrr_copy *copy);

typedef enum pcgrr_slot { SLOT_PRODUCT, SLOT_FACTORS, SLOT_CYCLE, SLOTS } pcgrr_slot;

/* Uses are counted in vectors. */
typedef struct pcgrr_history {
  uint64_t sample, digest; /* of the values that were seen last; the digest is 0 if not known */
  int64_t earlier_uses;    /* of those values, in all solves */
  int64_t last_uses;       /* in the last solve, of any values */
  const char *refusal;     /* why those values get no copy, or NULL */
} pcgrr_history;

void pcgrr_cache_hold(pcgrr_cache *cache);
/* The history is the caller's alone until it unlocks the cache, which it must do at once. */
pcgrr_history *pcgrr_cache_lock(pcgrr_cache *cache, pcgrr_slot slot);
void pcgrr_cache_unlock(pcgrr_cache *cache);

/* The slot's copy, which the caller then holds; or NULL. It may be of other values. */
pcgrr_copy *pcgrr_cache_find(pcgrr_cache *cache, pcgrr_slot slot);
/* Empties the slot. It returns the copy if nobody else holds it, so that it may be refilled. */
pcgrr_copy *pcgrr_cache_reclaim(pcgrr_cache *cache, pcgrr_slot slot);
void pcgrr_cache_store(pcgrr_cache *cache, pcgrr_slot slot, pcgrr_copy *copy);

#endif
