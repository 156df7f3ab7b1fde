/* The inside of a shortcut. It moves to a faster copy once that repays, and trusts the copy only
   while a digest of every entry that it was made from is the same. */
#ifndef PCGRR_HANDLE_H
#define PCGRR_HANDLE_H

#include "sparse/shortcuts/cache.h"
#include "sparse/shortcuts/policy.h"
#include "sparse/shortcuts/proof.h"

/* What differs between a product, factors and a cycle. */
typedef struct pcgrr_shortcut_kind {
  pcgrr_slot slot;
  /* Of the first so many levels. */
  pcgrr_digest (*digest)(pcgrr_shortcut *shortcut, int levels);
  /* Fills a copy that is empty or of the same pattern. False if memory ran out, or if no copy would
     be faster. */
  bool (*fill)(pcgrr_shortcut *shortcut, const pcgrr_setup *setup, pcgrr_copy *copy);
  /* Gets the scratch space for a copy. False if memory ran out. It may be NULL, like the next two.
   */
  bool (*attach)(pcgrr_shortcut *shortcut, const pcgrr_copy *copy);
  /* For a kind that redoes the caller's algorithm. Its copy sends messages of its own, so all ranks
     have one or none. */
  pcgrr_proof (*prove)(pcgrr_shortcut *shortcut, const pcgrr_setup *setup, bool is_ready);
  /* Local, in each solve that has a copy, before it is used. */
  void (*start)(pcgrr_shortcut *shortcut, const pcgrr_setup *setup);
  double (*break_even)(const pcgrr_shortcut *shortcut);
  pcgrr_path (*path)(const pcgrr_shortcut *shortcut);
  pcgrr_error (*apply)(pcgrr_shortcut *shortcut, const pcgrr_operands *operands);
} pcgrr_shortcut_kind;

/* What the ranks' votes give, as means where they differ. */
typedef struct pcgrr_outlook {
  double rows, steps_for_a_digit;
  double passes; /* over the first level's matrix, in one use */
  bool is_multigrid;
} pcgrr_outlook;

struct pcgrr_shortcut {
  pcgrr_insight insight;
  const pcgrr_shortcut_kind *kind; /* NULL unless it has begun */
  pcgrr_cache *cache, *own_cache;
  const char *reason;

  /* The caller's arrays. A product's matrix is that of the first level. */
  int level_count;
  pcgrr_level levels[PCGRR_MOST_LEVELS];
  pcgrr_triangles factors;
  bool is_constant; /* they never change, and so need no digest */
  uint64_t sample;
  pcgrr_digest digest;
  int digested_levels; /* 0 before the first digest */
  bool has_changed;    /* since the cache last saw them */

  pcgrr_copy *copy; /* of these very arrays, or NULL */
  bool uses_copy;   /* in this solve */
  bool may_make_copy;
  pcgrr_outlook outlook;
  pcgrr_policy policy;

  pcgrr_shortcut *partner; /* a cycle's product, and that product's cycle */
  pcgrr_scratch scratch;
  pcgrr_cycle cycle;
};

extern const pcgrr_shortcut_methods pcgrr_sparse_methods;

/* For the kinds, once the shortcut has ended and has been given this solve's arrays. It finds their
   copy in the cache, and is false if memory ran out. */
bool pcgrr_shortcut_begin(pcgrr_shortcut *shortcut, const pcgrr_shortcut_kind *kind,
                          pcgrr_cache *cache, uint64_t sample);
bool pcgrr_shortcut_decline(pcgrr_shortcut *shortcut, const char *reason);
pcgrr_digest pcgrr_shortcut_digest(pcgrr_shortcut *shortcut, int levels);
/* Makes a copy, unless it has one. Collective for a kind with a proof. */
void pcgrr_shortcut_use_copy(pcgrr_shortcut *shortcut, const pcgrr_setup *setup);
/* Adds the uses of a solve that is over to the cache's history. */
void pcgrr_shortcut_report(pcgrr_shortcut *shortcut);

#endif
