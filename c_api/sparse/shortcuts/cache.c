#include "sparse/shortcuts/cache.h"

#include <stdlib.h>

struct pcgrr_cache {
  atomic_int holders;
  atomic_bool is_locked; /* for a few instructions at a time, so others spin */
  pcgrr_copy *copies[SLOTS];
  pcgrr_history histories[SLOTS];
};

pcgrr_copy *pcgrr_copy_create(void) {
  pcgrr_copy *copy = calloc(1, sizeof *copy);
  if (copy) atomic_init(&copy->holders, 1);
  return copy;
}

void pcgrr_copy_release(pcgrr_copy *copy) {
  if (!copy || atomic_fetch_sub(&copy->holders, 1) > 1) return;
  pcgrr_matrix_copy_free(&copy->matrix);
  pcgrr_factors_copy_free(&copy->factors);
  for (int k = 0; k < PCGRR_MOST_LEVELS; ++k) pcgrr_level_copy_free(&copy->levels[k]);
  free(copy);
}

pcgrr_cache *pcgrr_cache_create(void) {
  pcgrr_cache *cache = calloc(1, sizeof *cache);
  if (!cache) return NULL;
  atomic_init(&cache->holders, 1);
  atomic_init(&cache->is_locked, false);
  return cache;
}

void pcgrr_cache_hold(pcgrr_cache *cache) { atomic_fetch_add(&cache->holders, 1); }

void pcgrr_cache_release(pcgrr_cache *cache) {
  if (!cache || atomic_fetch_sub(&cache->holders, 1) > 1) return;
  for (int slot = 0; slot < SLOTS; ++slot) pcgrr_copy_release(cache->copies[slot]);
  free(cache);
}

pcgrr_history *pcgrr_cache_lock(pcgrr_cache *cache, pcgrr_slot slot) {
  while (atomic_exchange(&cache->is_locked, true)) {
  }
  return &cache->histories[slot];
}

void pcgrr_cache_unlock(pcgrr_cache *cache) { atomic_store(&cache->is_locked, false); }

pcgrr_copy *pcgrr_cache_find(pcgrr_cache *cache, pcgrr_slot slot) {
  pcgrr_cache_lock(cache, slot);
  pcgrr_copy *copy = cache->copies[slot];
  if (copy) atomic_fetch_add(&copy->holders, 1);
  pcgrr_cache_unlock(cache);
  return copy;
}

static pcgrr_copy *exchange(pcgrr_cache *cache, pcgrr_slot slot, pcgrr_copy *copy) {
  pcgrr_cache_lock(cache, slot);
  pcgrr_copy *old = cache->copies[slot];
  cache->copies[slot] = copy;
  pcgrr_cache_unlock(cache);
  return old;
}

/* Out of its cache, a copy gains no holders. */
pcgrr_copy *pcgrr_cache_reclaim(pcgrr_cache *cache, pcgrr_slot slot) {
  pcgrr_copy *copy = exchange(cache, slot, NULL);
  if (copy && atomic_load(&copy->holders) == 1) return copy;
  pcgrr_copy_release(copy);
  return NULL;
}

void pcgrr_cache_store(pcgrr_cache *cache, pcgrr_slot slot, pcgrr_copy *copy) {
  atomic_fetch_add(&copy->holders, 1);
  pcgrr_copy_release(exchange(cache, slot, copy));
}
