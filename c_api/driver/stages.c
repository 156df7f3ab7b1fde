#include "driver/stages.h"

#include <math.h>

#include "support.h"
#include "wrappers/symmetry.h"

/* Columns iterate together while their work space fits a core's cache. On many ranks, sharing the
   reductions gains more than that. */
enum { CACHE_BYTES = 512 << 10, BYTES_OF_A_ROW = 12 * sizeof(double), MANY_RANKS = 16 };
/* The projection of x adds rounding, which may take its residual above the tolerance again. */
enum { MOST_RESUMPTIONS = 3 };

void pcgrr_reserve_stages(pcgrr_stages *stages, pcgrr_solve *solve) {
  pcgrr_space *space = &solve->space;
  pcgrr_op *matrix = &stages->matrix.op;
  stages->matrix.products = solve->products;
  stages->matrix.preconditioner = &stages->preconditioner;
  pcgrr_callers_op_reserve(&stages->matrix, space);
  pcgrr_callers_op_reserve(&stages->preconditioner, space);
  pcgrr_diagonal_op_reserve(&stages->diagonal, &stages->preconditioner.op,
                            &stages->preconditioner.given);
  stages->task.matrix = matrix;
  stages->task.b = CALLER_B;
  stages->task.preconditioner =
      pcgrr_polynomial_reserve(&stages->polynomial, solve, matrix, &stages->diagonal.op);
  pcgrr_cg_reserve(solve, stages->task.preconditioner);
  pcgrr_null_space_reserve(&stages->null_space, solve, matrix);
  stages->forgets |= pcgrr_history_reserve(&stages->history, solve);
}

void pcgrr_free_stages(pcgrr_stages *stages, pcgrr_solve *solve) {
  pcgrr_callers_op_free(&stages->matrix);
  pcgrr_callers_op_free(&stages->preconditioner);
  pcgrr_null_basis_free(&stages->null_space.basis);
  pcgrr_history_free(&stages->history);
  pcgrr_cg_free(solve);
}

static bool runs_own_kernels(const pcgrr_callers_op *op) {
  return op->shortcut && op->given.apply_columns;
}

/* The caller's own operators mostly gain from having all columns at once. */
static int group_size(const pcgrr_stages *stages, const pcgrr_solve *solve, bool is_monitored) {
  const int64_t asked = solve->options.columns_at_once;
  const int all = solve->space.column_count, ranks = solve->comm.backend->ranks;
  if (solve->options.confirm) return all;
  if (asked > 0) return asked < all ? (int)asked : all;
  const bool gains_from_cache =
      runs_own_kernels(&stages->matrix) && (stages->diagonal.op.folding != PCGRR_FOLD_NOTHING ||
                                            runs_own_kernels(&stages->preconditioner));
  if ((is_monitored && asked == 0) || ranks > MANY_RANKS || !gains_from_cache) return all;
  return (int)fmax(1, fmin(all, CACHE_BYTES / (BYTES_OF_A_ROW * fmax(1, solve->rows / ranks))));
}

static bool has_fallen_short(const pcgrr_record *record) {
  const pcgrr_findings *found = &record->findings;
  return found->ending == OUTCOME_RESIDUAL_MET && found->residual > found->goal.limit &&
         found->inconsistent < found->goal.limit;
}

static void iterate(pcgrr_stages *stages, pcgrr_solve *solve, pcgrr_task task) {
  int resumptions = 0;
  do {
    pcgrr_solve_with_polynomial(&stages->polynomial, solve, task);
    pcgrr_null_space_finish(&stages->null_space, solve, task.columns);
    task.has_guess = true;
  } while (resumptions++ < MOST_RESUMPTIONS && pcgrr_reopen(solve, task.columns, has_fallen_short));
}

static bool may_be_singular(const pcgrr_record *record) {
  const pcgrr_outcome ending = record->findings.ending;
  return ending == OUTCOME_NULL_SPACE_FOUND ||
         (pcgrr_has_broken_down(record) && ending != OUTCOME_NOT_FINITE);
}

static bool any_may_be_singular(const pcgrr_solve *solve, pcgrr_selection columns) {
  FOR_SELECTED (c, columns) {
    if (may_be_singular(&solve->records[c])) return true;
  }
  return false;
}

/* Pipelining is the first to fail on a b that is outside the matrix' range. */
typedef struct constants_watch {
  pcgrr_stages *stages;
  pcgrr_solve *solve;
  bool has_looked, has_found;
} constants_watch;

static pcgrr_outcome look_for_constants(void *context, const pcgrr_progress *progress) {
  constants_watch *watch = context;
  if (!progress->has_fallen_back || watch->has_looked) return OUTCOME_PROGRESS;
  watch->has_looked = true;
  watch->has_found =
      pcgrr_null_space_infer(&watch->stages->null_space, watch->solve, &watch->stages->task, true);
  return watch->has_found ? OUTCOME_NULL_SPACE_FOUND : OUTCOME_PROGRESS;
}

static pcgrr_task task_on(const pcgrr_stages *stages, pcgrr_selection group,
                          const pcgrr_watcher *watchers) {
  pcgrr_task task = stages->task;
  task.columns = group;
  task.watchers = watchers;
  return task;
}

/* A group that fails gets a second try if the constants prove to be a null space. */
static void solve_group(pcgrr_stages *stages, pcgrr_solve *solve, pcgrr_selection group) {
  pcgrr_symmetry_watch symmetry;
  pcgrr_symmetry_watch_init(&symmetry, &stages->matrix.op, &stages->diagonal.op, solve->rows);
  constants_watch constants = {.stages = stages, .solve = solve};
  const pcgrr_watcher watchers = {look_for_constants, &constants, &symmetry.watcher};
  pcgrr_task task = task_on(stages, group, &watchers);
  iterate(stages, solve, task);
  const bool has_null_space =
      constants.has_found ||
      (any_may_be_singular(solve, group) &&
       pcgrr_null_space_infer(&stages->null_space, solve, &stages->task, false));
  if (has_null_space && pcgrr_reopen(solve, group, may_be_singular)) {
    task = task_on(stages, group, &symmetry.watcher);
    task.has_guess = true;
    iterate(stages, solve, task);
  }
  pcgrr_blame_asymmetry(&symmetry, solve, &task);
}

/* A column that met its tolerance waited for the caller's word, which may never have come. */
static void give_verdicts(pcgrr_solve *solve, pcgrr_selection all) {
  if (!solve->is_confirmed) solve->confirmed_at = -1;
  const bool is_confirmed =
      solve->confirmed_at >= 0 || pcgrr_is_confirmed(solve, pcgrr_iterations_of(solve, all));
  FOR_SELECTED (c, all) {
    solve->records[c].findings.is_confirmed = is_confirmed;
    pcgrr_publish(solve, c);
  }
}

static void complete_results(const pcgrr_stages *stages, pcgrr_solve *solve) {
  const double seconds = 1e-9 * (double)(pcgrr_nanoseconds() - solve->comm.started);
  FOR_COLUMNS (c, &solve->space) {
    pcgrr_result *result = &solve->results[c];
    result->wait_seconds = 1e-9 * (double)solve->comm.waited;
    result->matrix_path = pcgrr_callers_op_path(&stages->matrix);
    result->preconditioner_path = stages->diagonal.op.folding == PCGRR_FOLD_DIAGONAL
                                      ? PCGRR_PATH_DIAGONAL
                                      : pcgrr_callers_op_path(&stages->preconditioner);
    if (solve->comm.backend->ranks > 1)
      result->suggested_degree =
          pcgrr_suggest_degree(solve->options.polynomial_degree, result, seconds);
    if (!solve->comm.error) continue;
    result->status = PCGRR_FAILED;
    result->converged_by = PCGRR_TEST_NONE;
    pcgrr_fail(result->message, PCGRR_OK, "%s", solve->comm.message);
  }
}

void pcgrr_run_stages(pcgrr_stages *stages, pcgrr_solve *solve, const pcgrr_agreement *agreed) {
  pcgrr_space *space = &solve->space;
  const pcgrr_selection all = space->active = stages->task.columns;
  const int size = group_size(stages, solve, agreed->is_monitored);
  pcgrr_diagonal_op_begin(&stages->diagonal);
  pcgrr_null_space_begin(&stages->null_space, solve, &stages->task, agreed->of_null_space);
  pcgrr_history_guess(&stages->history, solve, &stages->task);
  for (int first = 0; first < all.count && !solve->comm.halted; first += size) {
    const int count = all.count - first < size ? all.count - first : size;
    solve_group(stages, solve, (pcgrr_selection){count, all.columns + first});
  }
  space->active = all;
  give_verdicts(solve, all);
  pcgrr_history_record(&stages->history, solve);
  pcgrr_null_space_end(&stages->null_space, space);
  pcgrr_run_pass(space);
  double flags[FLAGS];
  if (solve->comm.may_fail_unseen) pcgrr_reduce(space, flags, 0);
  complete_results(stages, solve);
}
