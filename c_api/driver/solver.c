/* The front door: checks the arguments once, has the ranks agree, and runs the stages. */
#include <stdlib.h>
#include <string.h>

#include "driver/iterates.h"
#include "driver/loop.h"
#include "driver/start.h"
#include "methods/methods.h"
#include "support.h"

/* The parts of a solve. No other file sees them all. */
struct pcgrr_solver {
  pcgrr_backend backend;
  pcgrr_team team;
  pcgrr_space space;
  pcgrr_operators operators;
  pcgrr_krylov krylov;
  pcgrr_options options;

  int capacity; /* in right-hand sides, of these and of the Krylov scalars */
  pcgrr_column *columns;
  pcgrr_result *results;
  pcgrr_lanczos *lanczos;
  bool in_solve, has_results;

  pcgrr_monitor monitor; /* the caller's, behind one that allows snapshots */
  void *monitor_context;
  bool in_monitor;
};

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
  if (pcgrr_check_simd(message)) return BAD;
  pcgrr_solver *made = *solver = calloc(1, sizeof *made);
  if (!made) return pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the solver");
  made->backend = copy;
  made->team.backend = &made->backend;
  pcgrr_space_init(&made->space, &made->team);
  return PCGRR_OK;
}

static void release_records(pcgrr_solver *solver) {
  free(solver->columns);
  free(solver->results);
  free(solver->lanczos);
  free(solver->krylov.columns);
  free(solver->krylov.sums);
  solver->lanczos = NULL;
}

void pcgrr_solver_destroy(pcgrr_solver *solver) {
  if (!solver) return;
  pcgrr_space_release(&solver->space);
  release_records(solver);
  free(solver);
}

static bool reserve_records(pcgrr_solver *solver, int count) {
  if (count > solver->capacity) {
    release_records(solver);
    solver->capacity = 0;
    solver->columns = calloc((size_t)count, sizeof *solver->columns);
    solver->results = calloc((size_t)count, sizeof *solver->results);
    solver->krylov.columns = calloc((size_t)count, sizeof *solver->krylov.columns);
    solver->krylov.sums = calloc(FLAGS + (size_t)count * SUMS, sizeof(double));
    if (!solver->columns || !solver->results || !solver->krylov.columns || !solver->krylov.sums)
      return false;
    solver->capacity = count;
  }
  if (!solver->options.estimate_condition || solver->lanczos) return true;
  solver->lanczos = pcgrr_allocate((size_t)solver->capacity, sizeof *solver->lanczos);
  return solver->lanczos != NULL;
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
                                  const pcgrr_operator *preconditioner, const void *b,
                                  const void *x, const pcgrr_options *options) {
  char *message = solver->team.message;
  pcgrr_operators *operators = &solver->operators;
  solver->options = pcgrr_default_options();
  *operators = (pcgrr_operators){.space = &solver->space};
  if (pcgrr_options_check(options, &solver->options, message) ||
      read_operator(&operators->matrix, matrix, "matrix", message) ||
      (preconditioner &&
       read_operator(&operators->preconditioner, preconditioner, "preconditioner", message)))
    return BAD;
  if (!b) return pcgrr_fail(message, BAD, "b is NULL");
  if (!x) return pcgrr_fail(message, BAD, "x is NULL");
  return b == x ? pcgrr_fail(message, BAD, "x aliases b") : PCGRR_OK;
}

static pcgrr_error check_rows(const pcgrr_operator *op, const char *name, int64_t rows,
                              char *message) {
  if (!op->local_rows || *op->local_rows == rows) return PCGRR_OK;
  return pcgrr_fail(message, BAD, "b has %lld rows, but the %s has %lld", (long long)rows, name,
                    (long long)*op->local_rows);
}

static void reserve(pcgrr_solver *solver, const void *b, void *x) {
  pcgrr_team *team = &solver->team;
  pcgrr_space *space = &solver->space;
  pcgrr_operator *preconditioner = &solver->operators.preconditioner;
  pcgrr_space_fit(space, b, x);
  if (!team->error)
    team->error = check_rows(&solver->operators.matrix, "matrix", space->rows, team->message);
  if (!team->error)
    team->error = check_rows(preconditioner, "preconditioner", space->rows, team->message);
  if (!team->error && !reserve_records(solver, space->column_count))
    team->error = pcgrr_fail(team->message, PCGRR_ERROR_MEMORY, "out of memory for the work space");
  if (team->error) return;
  const bool folds =
      space->tier != TIER_REQUIRED && (preconditioner->diagonal || preconditioner->may_be_diagonal);
  if (!folds || preconditioner->diagonal) preconditioner->may_be_diagonal = 0;
  pcgrr_space_fold(space,
                   !preconditioner->apply ? PCGRR_FOLD_IDENTITY
                   : folds                ? PCGRR_FOLD_DIAGONAL
                                          : PCGRR_FOLD_NOTHING,
                   preconditioner->diagonal);
}

/* Of all that steers the loop: ranks that differed in it would hang. */
static uint32_t fingerprint(const pcgrr_solver *solver) {
  const pcgrr_options *o = &solver->options;
  const pcgrr_operators *ops = &solver->operators;
  const double settings[] = {solver->space.column_count,
                             solver->space.folding,
                             pcgrr_has_shortcuts(ops),
                             ops->preconditioner.may_be_diagonal != 0,
                             o->tolerance,
                             o->absolute_tolerance,
                             (double)o->max_iterations,
                             o->reference,
                             o->method,
                             o->criterion,
                             o->tau,
                             o->track_true_residual,
                             o->allow_indefinite,
                             ops->matrix.infinity_norm,
                             (double)ops->matrix.longest_row};
  unsigned char bytes[sizeof settings];
  memcpy(bytes, settings, sizeof settings);
  uint32_t hash = 2166136261U; /* FNV-1a */
  for (size_t i = 0; i < sizeof bytes; ++i) hash = (hash ^ bytes[i]) * 16777619U;
  return hash;
}

/* Numbers are all equal if their variance is 0. Four bits at a time keep these sums exact. */
static pcgrr_census agree(pcgrr_solver *solver) {
  enum { PIECES = 8, ROWS = FLAGS + 2 * PIECES, GUESSES, FALLIBLE, COUNT };
  pcgrr_team *team = &solver->team;
  double sums[COUNT] = {[ROWS] = (double)solver->space.rows,
                        [GUESSES] = !team->error && pcgrr_has_guess(&solver->space),
                        [FALLIBLE] = solver->space.tier != TIER_HOST || solver->space.chunks > 1};
  const uint32_t hash = fingerprint(solver);
  for (int k = 0; k < PIECES; ++k) {
    const double piece = (hash >> (4 * k)) & 15U;
    sums[FLAGS + k] = piece;
    sums[FLAGS + PIECES + k] = piece * piece;
  }
  pcgrr_team_sum(team, sums, COUNT, NULL, NULL);
  team->passes_may_fail = sums[FALLIBLE] > 0;
  for (int k = 0; k < PIECES && !team->halted; ++k) {
    if (solver->backend.ranks * sums[FLAGS + PIECES + k] == sums[FLAGS + k] * sums[FLAGS + k])
      continue;
    team->halted = true;
    team->error = pcgrr_fail(
        team->message, BAD,
        "the ranks disagree on the options, the preconditioner or the number of columns of b");
  }
  return (pcgrr_census){.rows = sums[ROWS], .has_guess = sums[GUESSES] > 0};
}

static pcgrr_action call_monitor(void *context, int64_t iteration, int columns,
                                 const pcgrr_result *results) {
  pcgrr_solver *solver = context;
  pcgrr_run_pass(&solver->space);
  solver->in_monitor = true;
  const pcgrr_action action = solver->monitor(solver->monitor_context, iteration, columns, results);
  solver->in_monitor = false;
  return action;
}

static void run(pcgrr_solver *solver, pcgrr_census census) {
  pcgrr_team *team = &solver->team;
  pcgrr_options *options = &solver->options;
  pcgrr_lanczos *lanczos = options->estimate_condition ? solver->lanczos : NULL;
  solver->krylov = (pcgrr_krylov){.method = choose_method(options),
                                  .space = &solver->space,
                                  .operators = &solver->operators,
                                  .columns = solver->krylov.columns,
                                  .sums = solver->krylov.sums};
  solver->monitor = options->monitor;
  solver->monitor_context = options->monitor_context;
  options->monitor = solver->monitor ? call_monitor : NULL;
  options->monitor_context = solver;
  FOR_COLUMNS (c, &solver->space) {
    solver->columns[c] = (pcgrr_column){.result = &solver->results[c]};
    pcgrr_result_init(&solver->results[c], PCGRR_RUNNING, NULL);
    if (lanczos) lanczos[c].count = 0;
  }

  if (pcgrr_start(&solver->krylov, solver->columns, options, census))
    pcgrr_loop(&solver->krylov, solver->columns, options, lanczos);
  pcgrr_run_pass(&solver->space);
  double flags[FLAGS];
  if (team->may_fail_unseen) pcgrr_team_sum(team, flags, FLAGS, NULL, NULL);

  FOR_COLUMNS (c, &solver->space) {
    if (lanczos)
      solver->results[c].condition_estimate =
          pcgrr_lanczos_condition(lanczos[c].steps, lanczos[c].count);
    if (team->error) pcgrr_report_status(&solver->results[c], PCGRR_FAILED, team->message);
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
  pcgrr_team *team = &solver->team;
  solver->in_solve = true;
  solver->has_results = false;
  *team = (pcgrr_team){.backend = &solver->backend, .idleness = team->idleness};
  team->error = read_arguments(solver, matrix, preconditioner, b, x, options);
  if (!team->error) reserve(solver, b, x);
  const pcgrr_census census = agree(solver);
  if (!team->halted) run(solver, census);
  if (!solver->has_results) {
    pcgrr_result_init(result, PCGRR_FAILED, team->message);
  } else if (result) {
    pcgrr_summarize(solver->results, solver->space.column_count, result);
  }
  solver->in_solve = false;
  return team->error;
}

const pcgrr_result *pcgrr_solver_column(const pcgrr_solver *solver, int column) {
  const bool exists =
      solver && solver->has_results && column >= 0 && column < solver->space.column_count;
  return exists ? &solver->results[column] : NULL;
}

static pcgrr_error export_all(pcgrr_solver *solver, void *out, bool residual) {
  pcgrr_space *space = &solver->space;
  if (!out) return PCGRR_OK;
  if (!pcgrr_space_borrow(space, EXPORTED, out))
    return solver->team.error ? solver->team.error : BAD;
  FOR_COLUMNS (c, space) {
    if (residual) {
      pcgrr_shift(space, c, EXPORTED, -solver->columns[c].b_shift, R);
    } else if (space->strands[c].active) {
      pcgrr_export_iterate(&solver->krylov, &solver->columns[c], c, ITERATE_CURRENT, EXPORTED);
    } else {
      pcgrr_copy(space, c, EXPORTED, CALLER_X);
    }
  }
  pcgrr_run_pass(space);
  return solver->team.error;
}

pcgrr_error pcgrr_solver_snapshot(pcgrr_solver *solver, void *iterate, void *residual) {
  if (!solver || !solver->in_monitor) return BAD;
  const pcgrr_team before = solver->team;
  solver->team.error = PCGRR_OK;
  pcgrr_error error = export_all(solver, iterate, false);
  if (!error) error = export_all(solver, residual, true);
  /* The solve's own vectors were only read, so a failure here is the monitor's to handle. */
  solver->team = before;
  return error;
}
