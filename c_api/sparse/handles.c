/* The handles of sparse.h. Each keeps its own copies, and a cache keeps none yet. */
#include <stdlib.h>

#include "sparse/cycle.h"
#include "sparse/triangular_solve.h"

struct pcgrr_cache {
  char unused;
};

typedef struct handle {
  pcgrr_cycle cycle;
  pcgrr_matrix_product product;
  pcgrr_triangular_solve factors;
  pcgrr_level levels[PCGRR_MOST_LEVELS];
  pcgrr_insight insight;
} handle;

pcgrr_cache *pcgrr_cache_create(void) { return calloc(1, sizeof(pcgrr_cache)); }

void pcgrr_cache_release(pcgrr_cache *cache) { free(cache); }

pcgrr_shortcut *pcgrr_shortcut_create(const pcgrr_hooks *hooks) {
  handle *made = calloc(1, sizeof *made);
  if (!made) return NULL;
  made->insight.methods = &pcgrr_sparse_methods;
  if (hooks) made->insight.time = hooks->time;
  if (hooks) made->insight.check_rhs = hooks->check_rhs;
  return &made->cycle.shortcut;
}

void pcgrr_shortcut_destroy(pcgrr_shortcut *shortcut) {
  handle *own = (handle *)shortcut;
  if (!own) return;
  own->cycle.copies->product = NULL;
  pcgrr_cycle_free(&own->cycle);
  pcgrr_matrix_product_free(&own->product);
  pcgrr_triangular_solve_free(&own->factors);
  free(own);
}

const pcgrr_insight *pcgrr_shortcut_insight(const pcgrr_shortcut *shortcut) {
  return &((const handle *)shortcut)->insight;
}

bool pcgrr_shortcut_begin_product(pcgrr_shortcut *shortcut, pcgrr_cache *cache,
                                  const pcgrr_matrix *matrix) {
  (void)cache;
  handle *own = (handle *)shortcut;
  pcgrr_matrix_product_begin(&own->product, matrix);
  own->insight.shortcut = &own->product.shortcut;
  return true;
}

bool pcgrr_shortcut_begin_factors(pcgrr_shortcut *shortcut, pcgrr_cache *cache,
                                  const pcgrr_triangles *factors) {
  (void)cache;
  handle *own = (handle *)shortcut;
  const bool suits = pcgrr_triangular_solve_begin(&own->factors, factors);
  own->insight.shortcut = suits ? &own->factors.shortcut : NULL;
  return suits;
}

bool pcgrr_shortcut_begin_cycle(pcgrr_shortcut *shortcut, pcgrr_cache *cache,
                                const pcgrr_hierarchy *hierarchy, pcgrr_shortcut *product) {
  (void)cache, (void)product;
  handle *own = (handle *)shortcut;
  own->insight.shortcut = NULL;
  if (hierarchy->count < 1) return false;
  pcgrr_hierarchy kept = *hierarchy;
  for (int k = 0; k < kept.count; ++k) own->levels[k] = kept.levels[k];
  kept.levels = own->levels;
  pcgrr_cycle_begin(&own->cycle, &kept, NULL);
  own->insight.shortcut = &own->cycle.shortcut;
  return true;
}

void pcgrr_shortcut_end(pcgrr_shortcut *shortcut) { ((handle *)shortcut)->insight.shortcut = NULL; }

int pcgrr_shortcut_levels(const pcgrr_shortcut *shortcut) {
  return ((const handle *)shortcut)->cycle.hierarchy.count;
}

const char *pcgrr_shortcut_reason(const pcgrr_shortcut *shortcut) {
  (void)shortcut;
  return "";
}
