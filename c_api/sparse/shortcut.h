/* A shortcut is pcgrr's own way to apply one of the caller's operators, from arrays that the caller
   keeps and may change between solves. It moves to a faster copy once that repays, and trusts the
   copy only while a digest of every entry that it was made from is the same. */
#ifndef PCGRR_SHORTCUT_H
#define PCGRR_SHORTCUT_H

#include "sparse/cache_policy.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pcgrr_shortcut_kind {
  bool works_in_place; /* else the caller's operator runs until there is a copy */
  pcgrr_error (*apply)(pcgrr_shortcut *shortcut, const pcgrr_operands *operands);
  pcgrr_path (*path)(const pcgrr_shortcut *shortcut);
  /* The rest is NULL in one that never changes, and that solvers can therefore share. */
  /* False if memory ran out, or if no copy would be faster. `count` vectors come at once. */
  bool (*copy)(pcgrr_shortcut *shortcut, const pcgrr_backend *backend, int count);
  void (*drop)(pcgrr_shortcut *shortcut);
  uint64_t (*digest)(const pcgrr_shortcut *shortcut);
  /* For a kind that redoes the caller's algorithm, and so must pass a probe: the inverse diagonal,
     which gives each row its units. */
  const double *(*weights)(const pcgrr_shortcut *shortcut);
} pcgrr_shortcut_kind;

struct pcgrr_shortcut {
  const pcgrr_shortcut_kind *kind;
  pcgrr_cache_policy policy;
  int passes; /* over its entries, in one use; the same on all ranks */
  bool has_copy, has_changed, knows_digest;
  uint64_t digest, digest_of_copy;
};

extern const pcgrr_shortcut_methods pcgrr_sparse_methods;

/* For the kinds, once they have this solve's arrays. `sampled` are some of them. */
void pcgrr_shortcut_begin(pcgrr_shortcut *shortcut, const pcgrr_rows *sampled);
uint64_t pcgrr_shortcut_digest(pcgrr_shortcut *shortcut);
uint64_t pcgrr_digest_bytes(uint64_t so_far, const void *data, size_t bytes);
uint64_t pcgrr_digest_rows(uint64_t so_far, const pcgrr_rows *rows);

/* For the driver, with what any rank has found. */
void pcgrr_shortcut_settle(pcgrr_shortcut *shortcut, bool has_changed, bool looks_new);
void pcgrr_shortcut_count(pcgrr_shortcut *shortcut, int uses);
bool pcgrr_shortcut_repays(pcgrr_shortcut *shortcut, int64_t uses_ahead);
/* Keeps the copy that was just made, or drops it. */
void pcgrr_shortcut_accept(pcgrr_shortcut *shortcut, bool is_sound);

static inline bool pcgrr_shortcut_is_ready(const pcgrr_shortcut *shortcut) {
  return shortcut->has_copy || shortcut->kind->works_in_place;
}

#ifdef __cplusplus
}
#endif
#endif
