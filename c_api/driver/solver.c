/* The front door: checks the arguments once, has the ranks agree, and runs the stages. */
#include <stdlib.h>
#include <string.h>

#include "driver/driver.h"

static const pcgrr_error BAD = PCGRR_ERROR_ARGUMENT;

static const char *missing_slot(const pcgrr_backend *backend) {
  const bool sums = backend->ranks > 1 || backend->sum_start || backend->sum_finish;
  if (!backend->shape) return "shape";
  if (!backend->create) return "create";
  if (!backend->destroy) return "destroy";
  if (!backend->combine) return "combine";
  if (!backend->dot) return "dot";
  if (sums && !backend->sum_start) return "sum_start";
  if (sums && !backend->sum_finish) return "sum_finish";
  return NULL;
}

pcgrr_error pcgrr_solver_create(const pcgrr_backend *backend, pcgrr_solver **solver,
                                char *message) {
  if (!solver) return pcgrr_fail(message, BAD, "solver is NULL");
  *solver = NULL;
  if (!backend) return pcgrr_fail(message, BAD, "backend is NULL");
  pcgrr_backend copy = {0};
  if (!pcgrr_read_sized(&copy, sizeof copy, backend, offsetof(pcgrr_backend, entries)))
    return pcgrr_fail(message, BAD, "backend.size must be sizeof(pcgrr_backend)");
  if (missing_slot(&copy))
    return pcgrr_fail(message, BAD, "backend.%s is NULL", missing_slot(&copy));
  if (copy.ranks == 0) copy.ranks = 1;
  if (copy.rank < 0 || copy.rank >= copy.ranks)
    return pcgrr_fail(message, BAD, "backend.rank is %d, of %d ranks", copy.rank, copy.ranks);
  *solver = calloc(1, sizeof **solver);
  if (!*solver) return pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the solver");
  (*solver)->backend = copy;
  (*solver)->kernels = pcgrr_kernel_set(0);
  return PCGRR_OK;
}

void pcgrr_solver_destroy(pcgrr_solver *solver) {
  if (solver) pcgrr_release(solver);
  free(solver);
}

static pcgrr_error read_operator(pcgrr_operator *copy, const pcgrr_operator *given,
                                 const char *name, char *message) {
  if (!given) return pcgrr_fail(message, BAD, "%s is NULL", name);
  if (!pcgrr_read_sized(copy, sizeof *copy, given, offsetof(pcgrr_operator, diagonal)))
    return pcgrr_fail(message, BAD, "%s.size must be sizeof(pcgrr_operator)", name);
  return copy->apply ? PCGRR_OK : pcgrr_fail(message, BAD, "%s.apply is NULL", name);
}

static const pcgrr_recurrences *choose_method(const pcgrr_options *options) {
  if (options->method == PCGRR_METHOD_CG) return &pcgrr_classical;
  if (options->method == PCGRR_METHOD_CG_CG) return &pcgrr_chronopoulos_gear;
  if (options->method == PCGRR_METHOD_P_CG || options->criterion == PCGRR_CRITERION_PUBLISHED)
    return &pcgrr_pipelined;
  return &pcgrr_pipelined_calibrated;
}

static pcgrr_error read_arguments(pcgrr_solver *solver, const pcgrr_operator *matrix,
                                  const pcgrr_operator *preconditioner,
                                  const pcgrr_options *options) {
  char *message = solver->message;
  solver->options = pcgrr_default_options();
  solver->matrix = solver->preconditioner = (pcgrr_operator){0};
  if (pcgrr_options_check(options, &solver->options, message) ||
      read_operator(&solver->matrix, matrix, "matrix", message) ||
      (preconditioner &&
       read_operator(&solver->preconditioner, preconditioner, "preconditioner", message)))
    return BAD;
  if (!solver->vectors[CALLER_B]) return pcgrr_fail(message, BAD, "b is NULL");
  if (!solver->vectors[CALLER_X]) return pcgrr_fail(message, BAD, "x is NULL");
  if (solver->vectors[CALLER_B] == solver->vectors[CALLER_X])
    return pcgrr_fail(message, BAD, "x aliases b");
  solver->method = choose_method(&solver->options);
  solver->seeks_floor = solver->method == &pcgrr_pipelined_calibrated;
  const bool folds = solver->preconditioner.diagonal && solver->backend.entries;
  solver->folding = !preconditioner ? FOLD_IDENTITY : folds ? FOLD_DIAGONAL : FOLD_NOTHING;
  return PCGRR_OK;
}

static bool x_overlaps_b(const pcgrr_solver *solver) {
  const uintptr_t bytes = (uintptr_t)solver->rows * sizeof(double);
  FOR_COLUMNS (of_x, solver) {
    FOR_COLUMNS (of_b, solver) {
      const uintptr_t x = (uintptr_t)of_x->entries[CALLER_X],
                      b = (uintptr_t)of_b->entries[CALLER_B];
      if (x < b + bytes && b < x + bytes) return true;
    }
  }
  return false;
}

static void prepare_vectors(pcgrr_solver *solver) {
  const pcgrr_backend *backend = &solver->backend;
  int64_t rows = 0, x_rows = 0;
  int columns = 0, x_columns = 0;
  pcgrr_note(solver, "shape",
             backend->shape(backend->context, solver->vectors[CALLER_B], &rows, &columns));
  pcgrr_note(solver, "shape",
             backend->shape(backend->context, solver->vectors[CALLER_X], &x_rows, &x_columns));
  if (solver->error) return;
  if (rows != x_rows || columns != x_columns || rows < 0 || columns < 1) {
    solver->error =
        pcgrr_fail(solver->message, BAD,
                   "b is %lld x %d and x is %lld x %d; they must agree, with a column or more",
                   (long long)rows, columns, (long long)x_rows, x_columns);
    return;
  }
  const pcgrr_operator *const operators[] = {&solver->matrix, &solver->preconditioner};
  for (int k = 0; k < 2; ++k) {
    const int64_t *expected = operators[k]->local_rows;
    if (!expected || *expected == rows) continue;
    solver->error =
        pcgrr_fail(solver->message, BAD, "b has %lld rows, but the %s has %lld", (long long)rows,
                   k == 0 ? "matrix" : "preconditioner", (long long)*expected);
    return;
  }
  pcgrr_reserve(solver, rows, columns);
  if (!solver->error && backend->entries && x_overlaps_b(solver))
    solver->error = pcgrr_fail(solver->message, BAD, "x aliases b");
}

/* Of all that steers the loop: ranks that differed in it would hang. */
static uint32_t fingerprint(const pcgrr_solver *solver) {
  const pcgrr_options *o = &solver->options;
  const double settings[] = {solver->column_count,
                             solver->folding,
                             o->tolerance,
                             o->absolute_tolerance,
                             (double)o->max_iterations,
                             o->reference,
                             o->method,
                             o->criterion,
                             o->tau,
                             o->track_true_residual,
                             o->allow_indefinite,
                             solver->matrix.infinity_norm,
                             (double)solver->matrix.longest_row};
  unsigned char bytes[sizeof settings];
  memcpy(bytes, settings, sizeof settings);
  uint32_t hash = 2166136261U; /* FNV-1a */
  for (size_t i = 0; i < sizeof bytes; ++i) hash = (hash ^ bytes[i]) * 16777619U;
  return hash;
}

/* Numbers are all equal if their variance is 0. Four bits at a time keep these sums exact. */
static void agree(pcgrr_solver *solver) {
  enum { PIECES = 8, ROWS = FLAGS + 2 * PIECES, FALLIBLE, SUMS };
  double sums[SUMS] = {
      [ROWS] = (double)solver->rows, [FALLIBLE] = !solver->backend.entries || solver->chunks > 1};
  const uint32_t hash = fingerprint(solver);
  for (int k = 0; k < PIECES; ++k) {
    const double piece = (hash >> (4 * k)) & 15U;
    sums[FLAGS + k] = piece;
    sums[FLAGS + PIECES + k] = piece * piece;
  }
  if (!pcgrr_reduce(solver, sums, SUMS, NULL)) return;
  solver->global_rows = sums[ROWS];
  solver->passes_may_fail = sums[FALLIBLE] > 0;
  for (int k = 0; k < PIECES; ++k) {
    if (solver->backend.ranks * sums[FLAGS + PIECES + k] == sums[FLAGS + k] * sums[FLAGS + k])
      continue;
    solver->halted = true;
    solver->error = pcgrr_fail(
        solver->message, BAD,
        "the ranks disagree on the options, the preconditioner or the number of columns of b");
  }
}

static void run(pcgrr_solver *solver) {
  pcgrr_start(solver);
  pcgrr_iterate(solver);
  double flags[FLAGS];
  if (solver->may_fail_unseen) pcgrr_reduce(solver, flags, FLAGS, NULL);
  FOR_COLUMNS (column, solver) {
    if (column->lanczos)
      column->result->condition_estimate =
          pcgrr_lanczos_condition(column->lanczos, column->lanczos_count);
    if (solver->error) pcgrr_finish(column, PCGRR_FAILED, solver->message);
  }
  solver->has_results = true;
}

pcgrr_error pcgrr_solver_solve(pcgrr_solver *solver, const pcgrr_operator *matrix,
                               const pcgrr_operator *preconditioner, const void *b, void *x,
                               const pcgrr_options *options, pcgrr_result *result) {
  if (!solver || solver->in_solve) {
    pcgrr_result_init(result, PCGRR_FAILED,
                      solver ? "solver is in use by another solve" : "solver is NULL");
    return BAD;
  }
  solver->in_solve = true;
  solver->has_results = solver->halted = solver->asks_to_stop = false;
  solver->vectors[CALLER_B] = (void *)b; /* only ever read */
  solver->vectors[CALLER_X] = x;
  solver->error = read_arguments(solver, matrix, preconditioner, options);
  if (!solver->error) prepare_vectors(solver);
  agree(solver);
  if (!solver->halted) run(solver);
  if (!solver->has_results) {
    pcgrr_result_init(result, PCGRR_FAILED, solver->message);
  } else if (result) {
    pcgrr_summarize(solver, result);
  }
  solver->in_solve = false;
  return solver->error;
}

const pcgrr_result *pcgrr_solver_column(const pcgrr_solver *solver, int column) {
  const bool exists = solver && solver->has_results && column >= 0 && column < solver->column_count;
  return exists ? &solver->results[column] : NULL;
}
