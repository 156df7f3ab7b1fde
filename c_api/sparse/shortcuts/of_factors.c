/* The shortcut for incomplete factors. */
#include <string.h>

#include "sparse/preconditioners/triangles.h"
#include "sparse/shortcuts/handle.h"

/* A copy costs about eight solves in place, and saves a third to a half of each later one. */
static double break_even(const pcgrr_shortcut *shortcut) {
  (void)shortcut;
  return 24;
}

/* The order is read where the caller has it, and so needs no digest. */
static pcgrr_digest digest(pcgrr_shortcut *shortcut, int levels) {
  (void)levels;
  const pcgrr_triangles *factors = &shortcut->factors;
  pcgrr_digest all = {0};
  pcgrr_digest_rows(&all, &factors->lower);
  pcgrr_digest_rows(&all, &factors->upper);
  all.values = pcgrr_digest_bytes(all.values, factors->inverse_diagonal,
                                  (size_t)factors->upper.count * sizeof(double));
  return all;
}

static bool fill(pcgrr_shortcut *shortcut, const pcgrr_setup *setup, pcgrr_copy *copy) {
  (void)setup;
  return pcgrr_factors_copy_make(&shortcut->factors, &copy->factors);
}

static pcgrr_path path(const pcgrr_shortcut *shortcut) {
  return shortcut->uses_copy ? PCGRR_PATH_PACKED : PCGRR_PATH_IN_PLACE;
}

/* If there is no room for the copy's vector, that for the order is still there. */
static bool attach(pcgrr_shortcut *shortcut, const pcgrr_copy *copy) {
  return pcgrr_reserve_scratch(&shortcut->scratch,
                               pcgrr_factors_scratch(&shortcut->factors, &copy->factors));
}

static pcgrr_error apply(pcgrr_shortcut *shortcut, const pcgrr_operands *operands) {
  for (int c = 0; c < operands->count; ++c)
    pcgrr_factors_apply(&shortcut->factors, shortcut->uses_copy ? &shortcut->copy->factors : NULL,
                        shortcut->scratch.values, operands->x[c], operands->y[c]);
  return PCGRR_OK;
}

static bool is_permutation(const int32_t *order, int64_t count, unsigned char *is_taken) {
  memset(is_taken, 0, (size_t)count);
  for (int64_t row = 0; row < count; ++row)
    if (order[row] < 0 || order[row] >= count || is_taken[order[row]]++) return false;
  return true;
}

bool pcgrr_shortcut_begin_factors(pcgrr_shortcut *shortcut, pcgrr_cache *cache,
                                  const pcgrr_triangles *factors) {
  static const pcgrr_shortcut_kind KIND = {.slot = SLOT_FACTORS,
                                           .digest = digest,
                                           .fill = fill,
                                           .attach = attach,
                                           .break_even = break_even,
                                           .path = path,
                                           .apply = apply};
  pcgrr_shortcut_end(shortcut);
  if (!pcgrr_triangles_are_strict(factors))
    return pcgrr_shortcut_decline(shortcut, "its factors store their diagonals");
  void *scratch = pcgrr_reserve_scratch(&shortcut->scratch, pcgrr_factors_scratch(factors, NULL));
  if (!scratch) return pcgrr_shortcut_decline(shortcut, "there was no memory for its vectors");
  if (factors->order && !is_permutation(factors->order, factors->upper.count, scratch))
    return pcgrr_shortcut_decline(shortcut, "its reordering is no permutation of the rows");
  shortcut->level_count = 1;
  shortcut->factors = *factors;
  return pcgrr_shortcut_begin(shortcut, &KIND, cache, pcgrr_sample_rows(&factors->upper));
}
