/* The shortcut for a V-cycle, or a smoother alone. The caller's operator runs until there is a
 * copy.
 */
#include <math.h>
#include <string.h>

#include "sparse/shortcuts/handle.h"
#include "support.h"

/* In the caller's passes over the first level's matrix, a copy costs about so many, and more with
   coarser levels. The proof costs a use and a third, and each later use saves 0.6 of one. */
static double break_even(const pcgrr_shortcut *shortcut) {
  const double making = shortcut->outlook.is_multigrid ? 12 : 8, proof = 1.4, saving = 0.6;
  return (making / fmax(shortcut->outlook.passes, 1) + proof) / saving;
}

static uint64_t digest_settings(uint64_t so_far, const pcgrr_smoother *smoother) {
  const double settings[] = {smoother->kind,    smoother->sweeps, smoother->damping,
                             smoother->largest, smoother->ratio,  smoother->boost};
  so_far = pcgrr_digest_bytes(so_far, settings, sizeof settings);
  return pcgrr_digest_bytes(so_far, smoother->step_weights, sizeof smoother->step_weights);
}

/* Halos and restrictors are read where the caller has them. So no change of theirs could make the
   copy stale, and they need no digest. */
static pcgrr_digest digest(pcgrr_shortcut *shortcut, int levels) {
  pcgrr_digest all =
      shortcut->partner ? pcgrr_shortcut_digest(shortcut->partner, 1) : (pcgrr_digest){0};
  for (int k = 0; k < levels; ++k) {
    const pcgrr_level *level = &shortcut->levels[k];
    const uint64_t shape[] = {shortcut->partner != NULL, level->has_coarser,
                              level->restricts_by_transpose,
                              level->has_coarser ? pcgrr_column_count(&level->prolongator) : 0};
    all.pattern = pcgrr_digest_bytes(all.pattern, shape, sizeof shape);
    if (k > 0 || !shortcut->partner) pcgrr_digest_rows(&all, &level->matrix.rows);
    if (level->has_coarser) pcgrr_digest_rows(&all, &level->prolongator.rows);
    for (int which = 0; which < SMOOTHERS; ++which) {
      const pcgrr_smoother *smoother = pcgrr_smoother_of(level, which);
      all.values = pcgrr_digest_bytes(
          digest_settings(all.values, smoother), smoother->inverse_diagonal,
          smoother->sweeps > 0 ? (size_t)level->matrix.rows.count * sizeof(double) : 0);
    }
  }
  return all;
}

/* Gauss-Seidel's triangles also give the product, unless blocks or threads give a faster one. */
static void join_product(pcgrr_shortcut *shortcut, const pcgrr_setup *setup) {
  pcgrr_shortcut *product = shortcut->partner;
  pcgrr_cycle *cycle = &shortcut->cycle;
  if (!product || cycle->borrowed || cycle->precedes_product) return;
  cycle->precedes_product = pcgrr_level_only_sweeps(shortcut->levels) &&
                            pcgrr_chunks(setup->backend, (size_t)setup->rows) == 1;
  if (!cycle->precedes_product && product->may_make_copy) pcgrr_shortcut_use_copy(product, setup);
  cycle->borrowed = product->uses_copy ? &product->copy->matrix : NULL;
}

static bool fill(pcgrr_shortcut *shortcut, const pcgrr_setup *setup, pcgrr_copy *copy) {
  join_product(shortcut, setup);
  for (int k = 0; k < shortcut->level_count; ++k)
    if (!pcgrr_level_copy_make(&shortcut->levels[k], setup->backend,
                               k == 0 ? shortcut->cycle.borrowed : NULL, &copy->levels[k]))
      return false;
  return true;
}

static bool attach(pcgrr_shortcut *shortcut, const pcgrr_copy *copy) {
  return pcgrr_cycle_attach(&shortcut->cycle, copy->levels, copy->level_count);
}

static bool run(void *context, const pcgrr_backend *backend, const double *b, double *x) {
  pcgrr_shortcut *shortcut = context;
  if (!shortcut->partner) shortcut->cycle.borrowed = NULL; /* the product has ended first */
  return pcgrr_cycle_run(&shortcut->cycle, backend, b, x);
}

static pcgrr_proof prove(pcgrr_shortcut *shortcut, const pcgrr_setup *setup, bool is_ready) {
  const pcgrr_level *finest = shortcut->levels;
  join_product(shortcut, setup);
  return pcgrr_prove(setup, is_ready,
                     (finest->before.sweeps > 0 ? finest->before : finest->after).inverse_diagonal,
                     run, shortcut);
}

static pcgrr_path path(const pcgrr_shortcut *shortcut) {
  if (!shortcut->uses_copy) return PCGRR_PATH_CALLER;
  return shortcut->levels->has_coarser ? PCGRR_PATH_MULTIGRID : PCGRR_PATH_SMOOTHER;
}

static pcgrr_error apply(pcgrr_shortcut *shortcut, const pcgrr_operands *operands) {
  bool works = true;
  for (int c = 0; c < operands->count; ++c)
    works &= run(shortcut, operands->backend, operands->x[c], operands->y[c]);
  return works ? PCGRR_OK : PCGRR_ERROR_BACKEND;
}

static bool can_smooth(const pcgrr_smoother *smoother) {
  return smoother->sweeps == 0 || (smoother->sweeps > 0 && smoother->kind != SMOOTHER_NONE &&
                                   (smoother->kind != SMOOTHER_WEIGHTED_FOURTH_KIND ||
                                    smoother->sweeps <= PCGRR_MOST_STEP_WEIGHTS));
}

static int usable_levels(const pcgrr_hierarchy *hierarchy) {
  int k = 0;
  for (; k < hierarchy->count && k < PCGRR_MOST_LEVELS; ++k) {
    const pcgrr_level *level = &hierarchy->levels[k];
    if (!can_smooth(&level->before) || !can_smooth(&level->after) ||
        (level->before.sweeps == 0 && level->after.sweeps == 0))
      break;
  }
  return k;
}

bool pcgrr_shortcut_begin_cycle(pcgrr_shortcut *shortcut, pcgrr_cache *cache,
                                const pcgrr_hierarchy *hierarchy, pcgrr_shortcut *product) {
  static const pcgrr_shortcut_kind KIND = {SLOT_CYCLE,   digest,     fill, attach, prove,
                                           join_product, break_even, path, apply};
  pcgrr_shortcut_end(shortcut);
  const int count = shortcut->level_count = usable_levels(hierarchy);
  if (count == 0)
    return pcgrr_shortcut_decline(shortcut, "pcgrr does not have its first level's smoothers");
  const pcgrr_level *finest =
      memcpy(shortcut->levels, hierarchy->levels, (size_t)count * sizeof *hierarchy->levels);
  shortcut->cycle.hierarchy =
      (pcgrr_hierarchy){count, finest, hierarchy->solve_coarser, hierarchy->context};
  shortcut->cycle.borrowed = NULL;
  shortcut->cycle.precedes_product = false;
  if (product && product->kind && !product->partner) {
    shortcut->partner = product;
    product->partner = shortcut;
  }
  const uint64_t sample =
      shortcut->partner ? shortcut->partner->sample : pcgrr_sample_rows(&finest->matrix.rows);
  return pcgrr_shortcut_begin(
      shortcut, &KIND, cache,
      digest_settings(digest_settings(sample, &finest->before), &finest->after));
}
