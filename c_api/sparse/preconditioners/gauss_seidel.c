#include "sparse/preconditioners/gauss_seidel.h"

#include <stdlib.h>
#include <string.h>

#include "support.h"

void pcgrr_gauss_seidel_free(pcgrr_gauss_seidel *copy) {
  pcgrr_ordered_free(&copy->triangles);
  free(copy->diagonal);
  free(copy->ghosts.list);
  for (int which = 0; which < SMOOTHERS; ++which) {
    free(copy->weights[which]);
    pcgrr_blocks_free(&copy->blocks[which]);
  }
  *copy = (pcgrr_gauss_seidel){0};
}

static bool is_symmetric(const pcgrr_smoother *smoother) {
  return smoother->kind == SMOOTHER_GAUSS_SEIDEL;
}

static bool needs_its_own(const pcgrr_level *level, int which) {
  const pcgrr_smoother *before = &level->before, *after = &level->after;
  const size_t bytes = (size_t)level->matrix.rows.count * sizeof(double);
  return pcgrr_is_gauss_seidel(pcgrr_smoother_of(level, which)) &&
         (which == SMOOTHER_BEFORE || !pcgrr_is_gauss_seidel(before) ||
          is_symmetric(before) != is_symmetric(after) || before->damping != after->damping ||
          (bytes > 0 && memcmp(before->inverse_diagonal, after->inverse_diagonal, bytes) != 0));
}

/* With W the weights, a symmetric sweep from 0 is (I + W U)^-1 (2 - W D) W (I + L W)^-1. */
static bool make_blocks(const pcgrr_split *split, const pcgrr_smoother *smoother, int lead,
                        pcgrr_blocks *blocks) {
  const int64_t rows = split->rows.count;
  double *weights = pcgrr_allocate((size_t)rows, sizeof *weights);
  for (int64_t row = 0; weights && row < rows; ++row)
    weights[row] = smoother->damping * smoother->inverse_diagonal[row];
  const bool is_made = weights && pcgrr_blocks_pack(split, weights, lead, blocks);
  for (int64_t row = 0; is_made && row < rows; ++row)
    pcgrr_blocks_set_pivot(
        blocks, row,
        weights[row] *
            (is_symmetric(smoother) ? 2 - weights[row] * pcgrr_diagonal_of(split, row) : 1));
  free(weights);
  return is_made;
}

static bool make_all_blocks(const pcgrr_split *split, const pcgrr_level *level, int lead,
                            pcgrr_gauss_seidel *copy) {
  if (pcgrr_has_triangles(copy)) pcgrr_gauss_seidel_free(copy);
  for (int which = 0; which < SMOOTHERS; ++which) {
    if (!needs_its_own(level, which)) {
      pcgrr_blocks_free(&copy->blocks[which]);
    } else if (!make_blocks(split, pcgrr_smoother_of(level, which), lead, &copy->blocks[which])) {
      return false;
    }
  }
  return true;
}

static bool make_triangles(const pcgrr_split *split, const pcgrr_level *level,
                           pcgrr_gauss_seidel *copy) {
  const pcgrr_ordered *triangles = &copy->triangles;
  if (!pcgrr_has_triangles(copy) || triangles->is_mirrored != split->is_symmetric)
    pcgrr_gauss_seidel_free(copy);
  if (!pcgrr_ordered_make(split->is_symmetric ? NULL : split, split, false, &copy->triangles) ||
      !pcgrr_copy_ghosts(split, &copy->ghosts))
    return false;
  if (!copy->diagonal) copy->diagonal = pcgrr_allocate(triangles->places, sizeof(double));
  if (!copy->diagonal) return false;
  memset(copy->diagonal, 0, triangles->places * sizeof(double));
  for (size_t row = 0; row < triangles->rows; ++row)
    copy->diagonal[pcgrr_place_of(triangles, row)] = pcgrr_diagonal_of(split, (int64_t)row);
  for (int which = 0; which < SMOOTHERS; ++which) {
    const pcgrr_smoother *smoother = pcgrr_smoother_of(level, which);
    if (!needs_its_own(level, which)) {
      free(copy->weights[which]);
      copy->weights[which] = NULL;
      continue;
    }
    if (!copy->weights[which])
      copy->weights[which] = pcgrr_allocate(triangles->places, sizeof(double));
    if (!copy->weights[which]) return false;
    pcgrr_ordered_load(triangles, smoother->damping, smoother->inverse_diagonal,
                       copy->weights[which]);
  }
  return true;
}

bool pcgrr_gauss_seidel_make(const pcgrr_level *level, int lead, pcgrr_gauss_seidel *copy) {
  pcgrr_split split;
  const bool is_made =
      pcgrr_split_rows(&level->matrix.rows, lead >= 0 ? ASK_TRIANGLES : ASK_TRIANGLES_AND_SYMMETRY,
                       &split) &&
      (lead >= 0 ? make_all_blocks(&split, level, lead, copy)
                 : make_triangles(&split, level, copy));
  pcgrr_split_free(&split);
  return is_made;
}

static const pcgrr_blocks *blocks_of(const pcgrr_gauss_seidel *copy, int which) {
  return &copy->blocks[copy->blocks[which].memory ? which : SMOOTHER_BEFORE];
}

size_t pcgrr_sweeper_places(const pcgrr_gauss_seidel *copy) {
  return pcgrr_whole_slices(copy->triangles.places +
                            pcgrr_blocks_places(blocks_of(copy, SMOOTHER_AFTER)));
}

static pcgrr_sweep sweep_of(const pcgrr_sweeper *sweeper, int which, pcgrr_formula formula,
                            const double *b) {
  const pcgrr_gauss_seidel *copy = sweeper->copy;
  return (pcgrr_sweep){.gathers = true,
                       .formula = formula,
                       .weights = copy->weights[copy->weights[which] ? which : SMOOTHER_BEFORE],
                       .diagonal = copy->diagonal,
                       .b = b,
                       .x = sweeper->x,
                       .sums = sweeper->sums};
}

/* Leaves L x in the sums, unless the sweep has another place to scatter to. */
static void go_forward(pcgrr_sweeper *sweeper, pcgrr_sweep sweep) {
  const pcgrr_ordered *triangles = &sweeper->copy->triangles;
  if (triangles->is_mirrored) {
    sweep.gathers = sweep.formula == FORMULA_RELAX;
    if (!sweep.scattered) sweep.scattered = sweeper->sums;
  } else {
    sweep.summing = sweep.scattered ? SUMS_STAY : SUMS_SET;
    sweep.scattered = NULL;
  }
  pcgrr_ordered_sweep(triangles, triangles->is_mirrored, sweep);
  sweeper->held = HOLDS_LOWER;
}

/* On the way back, each row's mirror image reaches rows that already have their own sums. */
static void go_backward(pcgrr_sweeper *sweeper, pcgrr_sweep sweep, bool precedes_product) {
  const pcgrr_ordered *triangles = &sweeper->copy->triangles;
  sweep.is_backward = true;
  if (!triangles->is_mirrored) {
    sweep.summing = SUMS_SET;
  } else if (precedes_product) {
    sweep.summing = SUMS_START;
    sweep.scattered = sweeper->sums;
  }
  pcgrr_ordered_sweep(triangles, true, sweep);
  sweeper->held = !triangles->is_mirrored ? HOLDS_UPPER
                  : precedes_product      ? HOLDS_ALL
                                          : HOLDS_NOTHING;
}

static void solve_blocks(pcgrr_sweeper *sweeper, int which, const double *b, double *x) {
  const pcgrr_smoother *smoother = pcgrr_smoother_of(sweeper->level, which);
  const pcgrr_blocks *blocks = blocks_of(sweeper->copy, which);
  const bool goes_forward = smoother->kind != SMOOTHER_BACKWARD_GAUSS_SEIDEL;
  if (!goes_forward)
    pcgrr_kernels_in_use()->weigh((size_t)blocks->rows, smoother->damping,
                                  smoother->inverse_diagonal, b, x);
  pcgrr_blocks_solve(blocks, goes_forward, smoother->kind != SMOOTHER_FORWARD_GAUSS_SEIDEL,
                     goes_forward ? b : x, sweeper->x, x);
}

void pcgrr_sweep_from_zero(pcgrr_sweeper *sweeper, int which, bool precedes_product,
                           const double *b, double *x) {
  if (!pcgrr_has_triangles(sweeper->copy)) {
    solve_blocks(sweeper, which, b, x);
    return;
  }
  const pcgrr_smoother_kind kind = pcgrr_smoother_of(sweeper->level, which)->kind;
  pcgrr_sweep sweep = sweep_of(sweeper, which, FORMULA_SOLVE, b);
  if (kind == SMOOTHER_GAUSS_SEIDEL) {
    sweep.scattered = sweeper->x;
    go_forward(sweeper, sweep);
    sweep = sweep_of(sweeper, which, FORMULA_RETURN, b);
  }
  sweep.result = x;
  if (kind == SMOOTHER_FORWARD_GAUSS_SEIDEL) {
    go_forward(sweeper, sweep);
  } else {
    go_backward(sweeper, sweep, precedes_product);
  }
  sweeper->given = x;
}

static void load(pcgrr_sweeper *sweeper, const double *x) {
  if (sweeper->given && sweeper->given == x) return;
  pcgrr_ordered_load(&sweeper->copy->triangles, 1, x, sweeper->x);
  sweeper->given = x;
  sweeper->held = HOLDS_NOTHING;
}

/* Gives the sums what a relaxation in this direction does not gather itself. */
static void prepare(pcgrr_sweeper *sweeper, bool is_backward) {
  const pcgrr_ordered *triangles = &sweeper->copy->triangles;
  const pcgrr_sweep product = sweep_of(sweeper, SMOOTHER_BEFORE, FORMULA_KEEP, NULL);
  if (is_backward) {
    if (sweeper->held != HOLDS_LOWER) go_forward(sweeper, product);
  } else if (triangles->is_mirrored) {
    memset(sweeper->sums, 0, triangles->places * sizeof(double));
  } else if (sweeper->held != HOLDS_UPPER) {
    go_backward(sweeper, product, false);
  }
}

static void add_ghosts(const pcgrr_sweeper *sweeper, const double *ghosts) {
  const pcgrr_entries entries = sweeper->copy->ghosts;
  for (const pcgrr_entry *at = entries.list; at < entries.list + entries.count; ++at)
    sweeper->sums[pcgrr_place_of(&sweeper->copy->triangles, (size_t)at->row)] +=
        at->value * ghosts[at->column];
}

bool pcgrr_sweep_from(pcgrr_sweeper *sweeper, int which, bool precedes_product, const double *b,
                      double *x) {
  const pcgrr_smoother_kind kind = pcgrr_smoother_of(sweeper->level, which)->kind;
  const pcgrr_halo *halo = sweeper->level->matrix.halo;
  const bool is_mirrored = sweeper->copy->triangles.is_mirrored;
  bool works = pcgrr_halo_start(halo, 1, (const double *[]){x});
  load(sweeper, x);
  prepare(sweeper, kind == SMOOTHER_BACKWARD_GAUSS_SEIDEL);
  works &= pcgrr_halo_finish(halo);
  const double *ghosts = pcgrr_halo_ghosts(halo, 1);
  add_ghosts(sweeper, ghosts);
  pcgrr_sweep sweep = sweep_of(sweeper, which, FORMULA_RELAX, b);
  if (kind == SMOOTHER_GAUSS_SEIDEL) {
    go_forward(sweeper, sweep);
    if (!is_mirrored) add_ghosts(sweeper, ghosts); /* a scatter has kept them */
  }
  sweep.result = x;
  if (kind == SMOOTHER_FORWARD_GAUSS_SEIDEL) {
    go_forward(sweeper, sweep);
    if (is_mirrored && sweeper->copy->ghosts.count > 0) sweeper->held = HOLDS_NOTHING;
  } else {
    go_backward(sweeper, sweep, precedes_product);
  }
  return works;
}

static void complete_product(pcgrr_sweeper *sweeper) {
  pcgrr_sweep sweep = sweep_of(sweeper, SMOOTHER_BEFORE, FORMULA_KEEP, NULL);
  if (sweeper->held == HOLDS_NOTHING) go_backward(sweeper, sweep, true);
  sweep.summing = SUMS_ADD;
  if (sweeper->held != HOLDS_ALL)
    pcgrr_ordered_sweep(&sweeper->copy->triangles, sweeper->held == HOLDS_LOWER, sweep);
  sweeper->held = HOLDS_ALL;
}

bool pcgrr_sweeper_multiply(pcgrr_sweeper *sweeper, const pcgrr_halo *halo,
                            const pcgrr_operands *operands) {
  const pcgrr_ordered *triangles = &sweeper->copy->triangles;
  const int count = operands->count;
  bool works = pcgrr_halo_start(halo, count, operands->x);
  if (!operands->was_preconditioned) sweeper->given = NULL;
  /* The last vector is the one that the sweeps have just left. */
  for (int c = count - 1; c >= 0; --c) {
    const pcgrr_update *update = pcgrr_update_of(operands, c);
    load(sweeper, operands->x[c]);
    complete_product(sweeper);
    works &= pcgrr_poll_backend(operands->backend);
    for (size_t first = 0; first < triangles->rows; first += WINDOW_ROWS) {
      _Alignas(64) double image[WINDOW_ROWS];
      const size_t n = pcgrr_smaller(WINDOW_ROWS, triangles->rows - first);
      pcgrr_ordered_unload(triangles, sweeper->sums, first, n,
                           update ? image : operands->y[c] + first);
      if (update)
        pcgrr_kernels_in_use()->update(update, first, n, operands->x[c], image, operands->y[c]);
    }
  }
  works &= pcgrr_halo_finish(halo);
  const double *ghosts = pcgrr_halo_ghosts(halo, count);
  for (int c = 0; c < count && sweeper->copy->ghosts.count > 0; ++c)
    pcgrr_add_entries(sweeper->copy->ghosts, ghosts + c, (size_t)count,
                      pcgrr_update_of(operands, c), operands->y[c]);
  return works;
}
