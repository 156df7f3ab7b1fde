#include "sparse/preconditioners/smoother.h"

#include "kernels/chebyshev.h"

int pcgrr_smoother_swaps(const pcgrr_smoother *smoother, bool from_zero) {
  if (smoother->sweeps == 0 || pcgrr_is_gauss_seidel(smoother)) return 0;
  return smoother->sweeps - from_zero;
}

static pcgrr_operands operands_of(const pcgrr_smoothing *state, const pcgrr_step_product *step) {
  return (pcgrr_operands){.backend = state->backend,
                          .count = 1,
                          .x = &step->x,
                          .y = &step->y,
                          .updates = &step->update,
                          .was_preconditioned = true};
}

static void run_waiting(pcgrr_smoothing *state) {
  if (!state->is_waiting) return;
  const pcgrr_operands operands = operands_of(state, &state->waiting);
  state->has_failed |= pcgrr_matrix_multiply(&state->level->matrix, state->matrix, state->scratch,
                                             &operands) != PCGRR_OK;
  state->is_waiting = false;
}

static void multiply(pcgrr_smoothing *state, pcgrr_update update, double *y) {
  update.b = state->b;
  const pcgrr_matrix *matrix = &state->level->matrix;
  const pcgrr_step_product step = {update, state->x, y};
  const pcgrr_operands operands = operands_of(state, &step);
  if (state->sweeper->given) {
    state->has_failed |= !pcgrr_sweeper_multiply(state->sweeper, matrix->halo, &operands);
  } else if (state->is_waiting) {
    const pcgrr_operands first = operands_of(state, &state->waiting);
    state->has_failed |= pcgrr_matrix_multiply_twice(matrix, state->matrix, state->scratch, &first,
                                                     &operands) != PCGRR_OK;
    state->is_waiting = false;
  } else {
    state->waiting = step;
    state->is_waiting = true;
  }
}

void pcgrr_smoothing_residual(pcgrr_smoothing *state, double *residual) {
  multiply(state, (pcgrr_update){.of_residual = 1}, residual);
  run_waiting(state);
}

static pcgrr_update next_step(const pcgrr_smoother *smoother, int step, bool is_zero,
                              pcgrr_chebyshev *first_kind) {
  if (smoother->kind == SMOOTHER_JACOBI)
    return (pcgrr_update){.of_x = 1, .of_residual = smoother->damping};
  if (smoother->kind != SMOOTHER_CHEBYSHEV)
    return pcgrr_fourth_kind_step(step, smoother->boost * smoother->largest);
  if (step == 0)
    *first_kind = pcgrr_chebyshev_on(smoother->largest / smoother->ratio,
                                     smoother->boost * smoother->largest);
  return is_zero ? (pcgrr_update){.of_residual = pcgrr_chebyshev_from_zero(first_kind)}
                 : pcgrr_chebyshev_step(first_kind);
}

/* With weights, the result is the first iterate plus each step times its weight. That is a sum of
   the iterates, each times the difference of two weights. */
static void run_polynomial(pcgrr_smoothing *state, const pcgrr_smoother *smoother) {
  const pcgrr_kernels *kernels = pcgrr_kernels_in_use();
  const size_t rows = (size_t)state->level->matrix.rows.count;
  const double *weights =
      smoother->kind == SMOOTHER_WEIGHTED_FOURTH_KIND ? smoother->step_weights : NULL;
  pcgrr_chebyshev first_kind = {0};
  bool has_previous = false;
  for (int step = 0; step < smoother->sweeps; ++step) {
    if (weights)
      kernels->combine(rows,
                       state->is_zero ? 0 : (step > 0 ? weights[step - 1] : 1) - weights[step],
                       state->x, step > 0, state->weighted);
    pcgrr_update update = next_step(smoother, step, state->is_zero, &first_kind);
    update.weights = smoother->inverse_diagonal;
    if (!has_previous) update.of_y = 0;
    has_previous = !state->is_zero;
    if (state->is_zero) {
      kernels->weigh(rows, update.of_residual, update.weights, state->b, state->x);
    } else {
      double *next = state->spare;
      multiply(state, update, next);
      state->spare = state->x;
      state->x = next;
    }
    state->is_zero = false;
    state->sweeper->given = NULL;
    if (weights) run_waiting(state);
  }
  if (weights && smoother->sweeps > 0)
    kernels->combine(rows, 1, state->weighted, weights[smoother->sweeps - 1], state->x);
}

static void sweep(pcgrr_smoothing *state, int which, bool precedes_product) {
  if (state->is_zero) {
    pcgrr_sweep_from_zero(state->sweeper, which, precedes_product, state->b, state->x);
  } else if (pcgrr_has_triangles(state->sweeper->copy)) {
    state->has_failed |=
        !pcgrr_sweep_from(state->sweeper, which, precedes_product, state->b, state->x);
  } else {
    pcgrr_smoothing_residual(state, state->spare);
    pcgrr_sweep_from_zero(state->sweeper, which, false, state->spare, state->spare);
    pcgrr_kernels_in_use()->combine((size_t)state->level->matrix.rows.count, 1, state->spare, 1,
                                    state->x);
  }
  state->is_zero = false;
}

void pcgrr_smooth(pcgrr_smoothing *state, int which, bool precedes_product) {
  const pcgrr_smoother *smoother = pcgrr_smoother_of(state->level, which);
  if (!pcgrr_is_gauss_seidel(smoother)) {
    run_polynomial(state, smoother);
    if (which == SMOOTHER_AFTER || !state->level->has_coarser) run_waiting(state);
    return;
  }
  for (int left = smoother->sweeps; left > 0; --left)
    sweep(state, which, precedes_product && left == 1);
}
