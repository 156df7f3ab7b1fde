#include "driver/stages.h"

#include <math.h>

#include "driver/loop.h"
#include "driver/moves.h"
#include "driver/start.h"
#include "driver/trust.h"

/* Columns iterate together while their work space fits a core's cache. On many ranks, sharing the
   reductions gains more than that. */
enum { CACHE_BYTES = 512 << 10, BYTES_OF_A_ROW = 12 * sizeof(double), MANY_RANKS = 16 };

/* The caller's own operators mostly gain from having all columns at once. */
static bool runs_own_kernels(const pcgrr_operators *operators) {
  return operators->matrix.shortcut && pcgrr_selects_columns(&operators->matrix) &&
         (operators->inner != PCGRR_FOLD_NOTHING ||
          (operators->preconditioner.shortcut &&
           pcgrr_selects_columns(&operators->preconditioner)));
}

static int group_size(const pcgrr_solve *solve) {
  const int64_t asked = solve->options.columns_at_once;
  const int all = solve->space.column_count, ranks = solve->comm.backend->ranks;
  if (solve->options.confirm) return all;
  if (asked > 0) return asked < all ? (int)asked : all;
  if ((solve->is_monitored && asked == 0) || ranks > MANY_RANKS ||
      !runs_own_kernels(&solve->operators))
    return all;
  return (int)fmax(1, fmin(all, CACHE_BYTES / (BYTES_OF_A_ROW * fmax(1, solve->rows / ranks))));
}

static void iterate(pcgrr_solve *solve, pcgrr_wrappers *wrappers) {
  if (solve->options.polynomial_degree > 1) {
    pcgrr_polynomial_iterate(&wrappers->polynomial, solve);
  } else if (pcgrr_start(solve) && pcgrr_loop_begin(solve)) {
    pcgrr_loop_finish(solve);
  }
  while (pcgrr_null_space_finish(&wrappers->null_space, solve)) pcgrr_loop_finish(solve);
  if (solve->comm.error == PCGRR_ERROR_OPERATOR) pcgrr_keep_progress(solve);
}

/* A column that met its tolerance waited for the caller's word, which may never have come. */
static void confirm_at_last(pcgrr_solve *solve) {
  if (!solve->is_confirmed) solve->confirmed_at = -1;
  if (pcgrr_is_confirmed(solve)) return;
  FOR_SELECTED (c, solve->group) {
    pcgrr_result *result = solve->columns[c].result;
    if (result->status != PCGRR_CONVERGED) continue;
    result->converged_by = PCGRR_TEST_NONE;
    pcgrr_report_status(result, PCGRR_STAGNATED,
                        "the tolerance is met, but the caller's own test has not passed");
  }
}

static void complete_results(pcgrr_solve *solve, int64_t started) {
  const pcgrr_operators *operators = &solve->operators;
  const double seconds = 1e-9 * (double)(pcgrr_nanoseconds() - started);
  FOR_COLUMNS (c, &solve->space) {
    const pcgrr_column *column = &solve->columns[c];
    pcgrr_result *result = column->result;
    if (solve->options.estimate_condition)
      result->condition_estimate = pcgrr_lanczos_condition(&column->lanczos);
    result->products = operators->products[c];
    result->wait_seconds = 1e-9 * (double)solve->comm.waited;
    result->matrix_path = pcgrr_path_of(operators, &operators->matrix);
    result->preconditioner_path = pcgrr_path_of(operators, &operators->preconditioner);
    if (solve->comm.backend->ranks > 1)
      result->suggested_degree =
          pcgrr_suggest_degree(solve->options.polynomial_degree, result, seconds);
    if (solve->comm.error) pcgrr_report_status(result, PCGRR_FAILED, solve->comm.message);
  }
}

void pcgrr_run_stages(pcgrr_solve *solve, pcgrr_wrappers *wrappers) {
  const int64_t started = pcgrr_nanoseconds();
  const pcgrr_selection all = solve->group;
  const int size = group_size(solve);
  solve->space.active = all;
  solve->space.active.count = size;
  solve->krylov.steps = 0;
  pcgrr_copy_shortcuts(solve, 0);
  solve->space.active = all;
  pcgrr_probe_diagonal(solve);
  pcgrr_null_space_project(&wrappers->null_space, solve);
  pcgrr_history_guess(&wrappers->history, solve);
  for (int first = 0; first < all.count && !solve->comm.halted; first += size) {
    solve->group =
        (pcgrr_selection){all.count - first < size ? all.count - first : size, all.columns + first};
    iterate(solve, wrappers);
  }
  solve->space.active = solve->group = all;
  confirm_at_last(solve);
  pcgrr_history_record(&wrappers->history, solve);
  pcgrr_run_pass(&solve->space);
  double flags[FLAGS];
  if (solve->comm.may_fail_unseen) pcgrr_reduce(&solve->space, flags, 0);
  complete_results(solve, started);
}
