/* A shortcut's life, and how it gets its copy. */
#include "sparse/shortcuts/handle.h"

#include <stdlib.h>

static const char *const NO_MEMORY = "there was no memory for a copy";

pcgrr_shortcut *pcgrr_shortcut_create(const pcgrr_hooks *hooks) {
  pcgrr_shortcut *shortcut = calloc(1, sizeof *shortcut);
  if (!shortcut) return NULL;
  shortcut->insight.methods = &pcgrr_sparse_methods;
  if (hooks) shortcut->insight.time = hooks->time;
  if (hooks) shortcut->insight.check_rhs = hooks->check_rhs;
  return shortcut;
}

void pcgrr_shortcut_destroy(pcgrr_shortcut *shortcut) {
  if (!shortcut) return;
  pcgrr_shortcut_end(shortcut);
  pcgrr_cache_release(shortcut->own_cache);
  pcgrr_cycle_free(&shortcut->cycle);
  free(shortcut->scratch.values);
  free(shortcut);
}

const pcgrr_insight *pcgrr_shortcut_insight(const pcgrr_shortcut *shortcut) {
  return &shortcut->insight;
}

int pcgrr_shortcut_levels(const pcgrr_shortcut *shortcut) { return shortcut->level_count; }

const char *pcgrr_shortcut_reason(const pcgrr_shortcut *shortcut) {
  return shortcut->reason ? shortcut->reason : "";
}

bool pcgrr_shortcut_decline(pcgrr_shortcut *shortcut, const char *reason) {
  pcgrr_shortcut_end(shortcut);
  shortcut->reason = reason;
  return false;
}

pcgrr_digest pcgrr_shortcut_digest(pcgrr_shortcut *shortcut, int levels) {
  if (shortcut->digested_levels != levels && !shortcut->is_constant)
    shortcut->digest = shortcut->kind->digest(shortcut, levels);
  shortcut->digested_levels = levels;
  return shortcut->digest;
}

static bool attach(pcgrr_shortcut *shortcut, const pcgrr_copy *copy) {
  return !shortcut->kind->attach || shortcut->kind->attach(shortcut, copy);
}

/* `digest` is 0 if it is not known. */
static void note_values(pcgrr_shortcut *shortcut, uint64_t digest) {
  pcgrr_history *history = pcgrr_cache_lock(shortcut->cache, shortcut->kind->slot);
  const bool is_new = history->sample != shortcut->sample ||
                      (digest != 0 && history->digest != 0 && digest != history->digest);
  if (is_new)
    *history = (pcgrr_history){.sample = shortcut->sample, .last_uses = history->last_uses};
  if (digest != 0) history->digest = digest;
  pcgrr_cache_unlock(shortcut->cache);
  shortcut->has_changed |= is_new;
}

static void find_copy(pcgrr_shortcut *shortcut) {
  pcgrr_copy *copy = pcgrr_cache_find(shortcut->cache, shortcut->kind->slot);
  const bool may_serve =
      copy && copy->sample == shortcut->sample && copy->level_count <= shortcut->level_count;
  const pcgrr_digest digest =
      may_serve ? pcgrr_shortcut_digest(shortcut, copy->level_count) : (pcgrr_digest){0};
  note_values(shortcut, digest.pattern + digest.values);
  if (may_serve && digest.pattern == copy->digest.pattern && digest.values == copy->digest.values &&
      attach(shortcut, copy)) {
    shortcut->copy = copy;
  } else {
    pcgrr_copy_release(copy);
  }
}

bool pcgrr_shortcut_begin(pcgrr_shortcut *shortcut, const pcgrr_shortcut_kind *kind,
                          pcgrr_cache *cache, uint64_t sample) {
  if (!cache && !shortcut->own_cache) shortcut->own_cache = pcgrr_cache_create();
  if (!cache && !shortcut->own_cache) return pcgrr_shortcut_decline(shortcut, NO_MEMORY);
  pcgrr_cache_hold(shortcut->cache = cache ? cache : shortcut->own_cache);
  shortcut->kind = kind;
  shortcut->sample = sample;
  shortcut->reason = NULL;
  shortcut->insight.shortcut = shortcut;
  find_copy(shortcut);
  return true;
}

void pcgrr_shortcut_report(pcgrr_shortcut *shortcut) {
  if (shortcut->policy.uses > 0) {
    pcgrr_history *history = pcgrr_cache_lock(shortcut->cache, shortcut->kind->slot);
    history->last_uses = shortcut->policy.uses;
    if (history->sample == shortcut->sample) history->earlier_uses += shortcut->policy.uses;
    pcgrr_cache_unlock(shortcut->cache);
  }
  shortcut->policy = (pcgrr_policy){0};
}

void pcgrr_shortcut_end(pcgrr_shortcut *shortcut) {
  pcgrr_shortcut_report(shortcut);
  if (shortcut->partner) shortcut->partner->partner = NULL;
  pcgrr_copy_release(shortcut->copy);
  pcgrr_cache_release(shortcut->cache);
  shortcut->insight.shortcut = shortcut->partner = NULL;
  shortcut->kind = NULL;
  shortcut->cache = NULL;
  shortcut->copy = NULL;
  shortcut->digested_levels = 0;
  shortcut->is_constant = shortcut->has_changed = shortcut->uses_copy = shortcut->may_make_copy =
      false;
}

/* The old copy goes first, so that two never take memory at once. */
static pcgrr_copy *make_copy(pcgrr_shortcut *shortcut, const pcgrr_setup *setup) {
  const pcgrr_digest digest = pcgrr_shortcut_digest(shortcut, shortcut->level_count);
  pcgrr_copy *copy = pcgrr_cache_reclaim(shortcut->cache, shortcut->kind->slot);
  if (!copy || copy->digest.pattern != digest.pattern) {
    pcgrr_copy_release(copy);
    copy = pcgrr_copy_create();
  }
  if (!copy) return NULL;
  copy->sample = shortcut->sample;
  copy->digest = digest;
  copy->level_count = shortcut->level_count;
  if (shortcut->kind->fill(shortcut, setup, copy) && attach(shortcut, copy)) return copy;
  pcgrr_copy_release(copy);
  return NULL;
}

static void refuse(pcgrr_shortcut *shortcut, const char *reason) {
  pcgrr_copy_release(shortcut->copy);
  shortcut->copy = NULL;
  pcgrr_copy_release(pcgrr_cache_reclaim(shortcut->cache, shortcut->kind->slot));
  pcgrr_cache_lock(shortcut->cache, shortcut->kind->slot)->refusal = shortcut->reason = reason;
  pcgrr_cache_unlock(shortcut->cache);
}

void pcgrr_shortcut_use_copy(pcgrr_shortcut *shortcut, const pcgrr_setup *setup) {
  const pcgrr_shortcut_kind *kind = shortcut->kind;
  if (shortcut->uses_copy) return;
  shortcut->may_make_copy = false;
  if (!shortcut->copy) shortcut->copy = make_copy(shortcut, setup);
  const pcgrr_proof proof = kind->prove      ? kind->prove(shortcut, setup, shortcut->copy)
                            : shortcut->copy ? PROOF_HOLDS
                                             : PROOF_NOT_RUN;
  if (proof == PROOF_HOLDS && shortcut->copy) {
    pcgrr_cache_store(shortcut->cache, kind->slot, shortcut->copy);
    note_values(shortcut, shortcut->copy->digest.pattern + shortcut->copy->digest.values);
    shortcut->has_changed = false;
    shortcut->uses_copy = true;
    shortcut->reason = NULL;
  } else if (proof == PROOF_FAILS) {
    refuse(shortcut, "pcgrr's version did not agree with it on a probe vector");
  } else if (kind->slot == SLOT_FACTORS) {
    refuse(shortcut, "a copy would not be faster, or there was no memory for one");
  } else {
    pcgrr_copy_release(shortcut->copy);
    shortcut->copy = NULL;
    shortcut->reason = NO_MEMORY;
  }
}
