/* The shortcut for a square matrix. */
#include "sparse/shortcuts/handle.h"

/* A copy costs about ten products in place, and saves a third to a half of each later one. */
static double break_even(const pcgrr_shortcut *shortcut) {
  (void)shortcut;
  return 32;
}

static pcgrr_digest digest(pcgrr_shortcut *shortcut, int levels) {
  (void)levels;
  pcgrr_digest all = {0};
  pcgrr_digest_rows(&all, &shortcut->levels->matrix.rows);
  return all;
}

static bool fill(pcgrr_shortcut *shortcut, const pcgrr_setup *setup, pcgrr_copy *copy) {
  return pcgrr_matrix_copy_make(&shortcut->levels->matrix.rows, setup->backend, setup->columns,
                                &copy->matrix);
}

/* Its cycle's Gauss-Seidel triangles, if they give the product. */
static pcgrr_sweeper *sweeper_of(const pcgrr_shortcut *shortcut) {
  pcgrr_shortcut *partner = shortcut->partner;
  return partner && partner->uses_copy && partner->cycle.precedes_product
             ? &partner->cycle.work->sweeper
             : NULL;
}

static pcgrr_path path(const pcgrr_shortcut *shortcut) {
  return shortcut->uses_copy || sweeper_of(shortcut) ? PCGRR_PATH_PACKED : PCGRR_PATH_IN_PLACE;
}

static pcgrr_error apply(pcgrr_shortcut *shortcut, const pcgrr_operands *operands) {
  const pcgrr_matrix *matrix = &shortcut->levels->matrix;
  pcgrr_sweeper *sweeper = sweeper_of(shortcut);
  if (sweeper)
    return pcgrr_sweeper_multiply(sweeper, matrix->halo, operands) ? PCGRR_OK : PCGRR_ERROR_BACKEND;
  return pcgrr_matrix_multiply(matrix, shortcut->uses_copy ? &shortcut->copy->matrix : NULL,
                               &shortcut->scratch, operands);
}

static bool begin(pcgrr_shortcut *shortcut, pcgrr_cache *cache, const pcgrr_matrix *matrix,
                  bool is_constant) {
  static const pcgrr_shortcut_kind KIND = {.slot = SLOT_PRODUCT,
                                           .digest = digest,
                                           .fill = fill,
                                           .break_even = break_even,
                                           .path = path,
                                           .apply = apply};
  pcgrr_shortcut_end(shortcut);
  shortcut->level_count = 1;
  shortcut->levels[0] = (pcgrr_level){.matrix = *matrix};
  shortcut->is_constant = is_constant;
  return pcgrr_shortcut_begin(shortcut, &KIND, cache, pcgrr_sample_rows(&matrix->rows));
}

bool pcgrr_shortcut_begin_product(pcgrr_shortcut *shortcut, pcgrr_cache *cache,
                                  const pcgrr_matrix *matrix) {
  return begin(shortcut, cache, matrix, false);
}

bool pcgrr_shortcut_borrow(pcgrr_shortcut *shortcut, const pcgrr_rows *rows) {
  return begin(shortcut, NULL, &(pcgrr_matrix){.rows = *rows}, true);
}

void pcgrr_shortcut_multiply(const pcgrr_shortcut *shortcut, int count, const double *const *x,
                             double *const *y) {
  (void)pcgrr_matrix_multiply(&shortcut->levels->matrix,
                              shortcut->copy ? &shortcut->copy->matrix : NULL, NULL,
                              &(pcgrr_operands){.count = count, .x = x, .y = y});
}
