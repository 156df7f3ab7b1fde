#include "sparse/preconditioners/cycle.h"

#include <stdlib.h>
#include <string.h>

#include "sparse/formats/in_place.h"
#include "support.h"

/* A transfer's rows, on the vector of all its columns. */
static pcgrr_rows on_all_columns(const pcgrr_matrix *matrix) {
  pcgrr_rows rows = matrix->rows;
  rows.extra_columns = (int64_t)pcgrr_column_count(matrix) - rows.count;
  return rows;
}

bool pcgrr_level_only_sweeps(const pcgrr_level *level) {
  const pcgrr_smoother *before = &level->before, *after = &level->after;
  return before->sweeps + after->sweeps > 0 &&
         (before->sweeps == 0 || pcgrr_is_gauss_seidel(before)) &&
         (after->sweeps == 0 || pcgrr_is_gauss_seidel(after)) &&
         pcgrr_blocks_find(&level->matrix.rows) < 0;
}

bool pcgrr_level_copy_make(const pcgrr_level *level, const pcgrr_backend *backend,
                           const pcgrr_matrix_copy *borrowed, pcgrr_level_copy *copy) {
  if (borrowed || pcgrr_level_only_sweeps(level)) {
    pcgrr_matrix_copy_free(&copy->matrix);
  } else if (!pcgrr_matrix_copy_make(&level->matrix.rows, backend, 1, &copy->matrix)) {
    return false;
  }
  const pcgrr_matrix_copy *matrix = borrowed ? borrowed : &copy->matrix;
  if (!pcgrr_is_gauss_seidel(&level->before) && !pcgrr_is_gauss_seidel(&level->after)) {
    pcgrr_gauss_seidel_free(&copy->gauss_seidel);
  } else if (!pcgrr_gauss_seidel_make(
                 level, matrix->form == FORM_BLOCKS ? matrix->mirrored.blocks.lead : -1,
                 &copy->gauss_seidel)) {
    return false;
  }
  if (!level->has_coarser) return true;
  const pcgrr_rows up = on_all_columns(&level->prolongator);
  if (!copy->prolongator.kernels && pcgrr_packed_plan(&up, PACK_SORTED, &copy->prolongator))
    return false;
  pcgrr_packed_fill(&up, &copy->prolongator);
  return true;
}

void pcgrr_level_copy_free(pcgrr_level_copy *copy) {
  pcgrr_matrix_copy_free(&copy->matrix);
  pcgrr_gauss_seidel_free(&copy->gauss_seidel);
  pcgrr_packed_free(&copy->prolongator);
}

/* Hands out pieces of `memory`, or only counts them while that is NULL. */
typedef struct arena {
  double *memory;
  size_t used;
} arena;

static double *take(arena *from, size_t count) {
  double *piece = from->memory ? from->memory + from->used : NULL;
  from->used += pcgrr_whole_slices(count);
  return piece;
}

static void lay_out(const pcgrr_level *level, const pcgrr_level_copy *copy, arena *from,
                    pcgrr_level_work *work) {
  const size_t rows = (size_t)level->matrix.rows.count,
               places = pcgrr_sweeper_places(&copy->gauss_seidel);
  const bool is_weighted = level->before.kind == SMOOTHER_WEIGHTED_FOURTH_KIND ||
                           level->after.kind == SMOOTHER_WEIGHTED_FOURTH_KIND;
  *work = (pcgrr_level_work){.sweeper = {.copy = &copy->gauss_seidel, .level = level}};
  work->sweeper.x = take(from, places);
  work->sweeper.sums = take(from, places);
  const bool sweeps_in_place =
      pcgrr_has_triangles(&copy->gauss_seidel) && !level->has_coarser &&
      pcgrr_smoother_swaps(&level->before, false) + pcgrr_smoother_swaps(&level->after, false) == 0;
  work->spare = take(from, sweeps_in_place ? 0 : rows);
  work->weighted = take(from, is_weighted ? rows : 0);
  if (!level->has_coarser) return;
  const size_t coarse = (size_t)pcgrr_own_columns(&level->prolongator.rows);
  work->coarse_b = take(from, coarse);
  work->coarse_x = take(from, coarse);
  if (level->prolongator.halo)
    work->coarse_columns = take(from, pcgrr_column_count(&level->prolongator));
  if (!level->restricts_by_transpose && level->restrictor.halo)
    work->fine_columns = take(from, pcgrr_column_count(&level->restrictor));
}

bool pcgrr_cycle_attach(pcgrr_cycle *cycle, const pcgrr_level_copy *copies, int count) {
  const pcgrr_level *levels = cycle->hierarchy.levels;
  arena from = {0};
  for (int k = 0; k < count; ++k) lay_out(&levels[k], &copies[k], &from, &cycle->work[k]);
  from = (arena){pcgrr_reserve_scratch(&cycle->vectors, from.used), 0};
  for (int k = 0; k < count; ++k) lay_out(&levels[k], &copies[k], &from, &cycle->work[k]);
  cycle->copies = copies;
  return from.memory;
}

void pcgrr_cycle_free(pcgrr_cycle *cycle) {
  free(cycle->vectors.values);
  free(cycle->for_products.values);
}

static bool restrict_by_transpose(const pcgrr_level *level, const pcgrr_packed *packed,
                                  const pcgrr_level_work *work, const double *residual) {
  const pcgrr_matrix *matrix = &level->prolongator;
  double *sums = matrix->halo ? work->coarse_columns : work->coarse_b;
  memset(sums, 0, pcgrr_column_count(matrix) * sizeof *sums);
  packed->kernels->multiply_transposed(&packed->sell_sigma, residual, sums);
  for (const pcgrr_entry *at = packed->rest.list; at < packed->rest.list + packed->rest.count; ++at)
    sums[at->column] += at->value * residual[at->row];
  return !matrix->halo ||
         pcgrr_halo_export(matrix->halo, sums, (size_t)pcgrr_own_columns(&matrix->rows),
                           work->coarse_b);
}

/* Leaves the coarser level its b. */
static void restrict_residual(pcgrr_smoothing *state, const pcgrr_level_copy *copy,
                              const pcgrr_level_work *work) {
  const pcgrr_level *level = state->level;
  const pcgrr_halo *halo = level->restricts_by_transpose ? NULL : level->restrictor.halo;
  double *room =
      halo && (int64_t)halo->same == level->matrix.rows.count ? work->fine_columns : state->spare;
  if (!state->is_zero) pcgrr_smoothing_residual(state, room);
  const double *residual = state->is_zero ? state->b : room;
  if (level->restricts_by_transpose) {
    state->has_failed |= !restrict_by_transpose(level, &copy->prolongator, work, residual);
    return;
  }
  if (halo) state->has_failed |= !pcgrr_halo_import(halo, residual, work->fine_columns);
  const pcgrr_operands down = {.backend = state->backend,
                               .count = 1,
                               .x = (const double *[]){halo ? work->fine_columns : residual},
                               .y = &work->coarse_b};
  state->has_failed |= pcgrr_multiply_in_place(&level->restrictor.rows, &down, NULL) != PCGRR_OK;
}

static void add_correction(pcgrr_smoothing *state, const pcgrr_level_copy *copy,
                           const pcgrr_level_work *work) {
  const pcgrr_halo *halo = state->level->prolongator.halo;
  if (halo) state->has_failed |= !pcgrr_halo_import(halo, work->coarse_x, work->coarse_columns);
  const pcgrr_update correction = {.of_y = !state->is_zero, .of_residual = -state->level->scaling};
  const pcgrr_operands up = {.backend = state->backend,
                             .count = 1,
                             .x = (const double *[]){halo ? work->coarse_columns : work->coarse_x},
                             .y = &state->x,
                             .updates = &correction};
  state->has_failed |= pcgrr_packed_multiply(&copy->prolongator, &up) != PCGRR_OK;
  state->is_zero = false;
  state->sweeper->given = NULL;
}

/* The last swap will put the result in `x`. */
static pcgrr_smoothing start_level(pcgrr_cycle *cycle, int k, const pcgrr_backend *backend,
                                   const double *b, double *x) {
  const pcgrr_level *level = &cycle->hierarchy.levels[k];
  pcgrr_level_work *work = &cycle->work[k];
  const bool stays_zero = level->before.sweeps == 0 && !level->has_coarser;
  const int swaps =
      pcgrr_smoother_swaps(&level->before, true) + pcgrr_smoother_swaps(&level->after, stays_zero);
  work->sweeper.given = NULL;
  return (pcgrr_smoothing){
      .backend = backend,
      .level = level,
      .matrix = k == 0 && cycle->borrowed ? cycle->borrowed : &cycle->copies[k].matrix,
      .scratch = &cycle->for_products,
      .sweeper = &work->sweeper,
      .b = b,
      .x = swaps % 2 != 0 ? work->spare : x,
      .spare = swaps % 2 != 0 ? x : work->spare,
      .weighted = work->weighted,
      .is_zero = true};
}

bool pcgrr_cycle_run(pcgrr_cycle *cycle, const pcgrr_backend *backend, const double *b, double *x) {
  const pcgrr_hierarchy *hierarchy = &cycle->hierarchy;
  pcgrr_smoothing states[PCGRR_MOST_LEVELS];
  int depth = 0;
  for (; depth < hierarchy->count; ++depth) {
    const pcgrr_level *level = &hierarchy->levels[depth];
    states[depth] = start_level(cycle, depth, backend, b, x);
    pcgrr_smooth(
        &states[depth], SMOOTHER_BEFORE,
        level->has_coarser || (depth == 0 && level->after.sweeps == 0 && cycle->precedes_product));
    if (level->has_coarser)
      restrict_residual(&states[depth], &cycle->copies[depth], &cycle->work[depth]);
    b = cycle->work[depth].coarse_b;
    x = cycle->work[depth].coarse_x;
  }
  bool works = !hierarchy->levels[depth - 1].has_coarser ||
               hierarchy->solve_coarser(hierarchy->context, b, x) == 0;
  while (depth-- > 0) {
    if (hierarchy->levels[depth].has_coarser)
      add_correction(&states[depth], &cycle->copies[depth], &cycle->work[depth]);
    pcgrr_smooth(&states[depth], SMOOTHER_AFTER, depth == 0 && cycle->precedes_product);
    works &= !states[depth].has_failed;
  }
  return works;
}
