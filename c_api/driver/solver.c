/* The solver object: it checks the arguments once, and keeps the work space. */
#include <stdlib.h>

#include "driver/agreement.h"
#include "driver/results.h"
#include "operators/forwarding.h"
#include "support.h"

struct pcgrr_solver {
  pcgrr_backend backend;
  pcgrr_environment environment;
  pcgrr_solve solve;
  pcgrr_stages stages;
  int capacity; /* in right-hand sides, of the solve's arrays */
  bool in_solve, has_results;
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
  pcgrr_solver *made = *solver = calloc(1, sizeof *made);
  if (!made) return pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the solver");
  made->backend = copy;
  made->solve.comm.backend = &made->backend;
  made->stages.matrix.name = "the operator";
  made->stages.preconditioner.name = "the preconditioner";
  made->stages.matrix.environment = made->stages.preconditioner.environment = &made->environment;
  pcgrr_space_init(&made->solve.space, &made->solve.comm);
  return PCGRR_OK;
}

static void release_records(pcgrr_solver *solver) {
  free(solver->solve.records);
  free(solver->solve.results);
  free(solver->solve.products);
  free(solver->stages.task.columns.columns);
  solver->capacity = 0;
}

void pcgrr_solver_destroy(pcgrr_solver *solver) {
  if (!solver) return;
  pcgrr_space_release(&solver->solve.space);
  pcgrr_free_stages(&solver->stages, &solver->solve);
  release_records(solver);
  free(solver);
}

static void reserve_records(pcgrr_solver *solver) {
  pcgrr_solve *solve = &solver->solve;
  pcgrr_space *space = &solve->space;
  const size_t count = (size_t)space->column_count;
  if (space->column_count <= solver->capacity) return;
  release_records(solver);
  solve->records = pcgrr_space_allocate(space, count, sizeof(pcgrr_record));
  solve->results = pcgrr_space_allocate(space, count, sizeof(pcgrr_result));
  solve->products = pcgrr_space_allocate(space, count, sizeof(int64_t));
  solver->stages.task.columns.columns = pcgrr_space_allocate(space, count, sizeof(int));
  if (!solve->comm.error) solver->capacity = space->column_count;
}

static pcgrr_error read_operator(pcgrr_operator *copy, const pcgrr_operator *given,
                                 const char *name, char *message) {
  if (!given) return pcgrr_fail(message, BAD, "%s is NULL", name);
  if (!pcgrr_read_sized(copy, sizeof *copy, given, offsetof(pcgrr_operator, diagonal)))
    return pcgrr_fail(message, BAD, "%s.size must be sizeof(pcgrr_operator)", name);
  pcgrr_follow_forwarding(copy);
  return copy->apply ? PCGRR_OK : pcgrr_fail(message, BAD, "%s.apply is NULL", name);
}

static pcgrr_error read_arguments(pcgrr_solver *solver, const pcgrr_operator *matrix,
                                  const pcgrr_operator *preconditioner, const void *b,
                                  const void *x, const pcgrr_options *options) {
  char *message = solver->solve.comm.message;
  pcgrr_stages *stages = &solver->stages;
  solver->solve.options = pcgrr_default_options();
  stages->matrix.given = stages->preconditioner.given = (pcgrr_operator){0};
  if (pcgrr_check_simd(message) || pcgrr_options_check(options, &solver->solve.options, message) ||
      read_operator(&stages->matrix.given, matrix, "matrix", message) ||
      (preconditioner &&
       read_operator(&stages->preconditioner.given, preconditioner, "preconditioner", message)))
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

static pcgrr_error check_shapes(pcgrr_solver *solver) {
  const pcgrr_space *space = &solver->solve.space;
  const pcgrr_operator *matrix = &solver->stages.matrix.given;
  char *message = solver->solve.comm.message;
  pcgrr_error error = check_rows(matrix, "matrix", space->rows, message);
  if (!error)
    error =
        check_rows(&solver->stages.preconditioner.given, "preconditioner", space->rows, message);
  if (!matrix->insight || !matrix->insight->check_rhs || space->tier != TIER_HOST) return error;
  for (int c = 0; c < space->column_count && !error; ++c)
    error =
        matrix->insight->check_rhs(matrix->context, pcgrr_entries_of(space, CALLER_B, c), message);
  return error;
}

static void reserve(pcgrr_solver *solver, const void *b, void *x) {
  pcgrr_solve *solve = &solver->solve;
  pcgrr_space_fit(&solve->space, b, x);
  if (!solve->comm.error) solve->comm.error = check_shapes(solver);
  if (!solve->comm.error) reserve_records(solver);
  if (!solve->comm.error) pcgrr_reserve_stages(&solver->stages, solve);
}

static void open_columns(pcgrr_solver *solver) {
  pcgrr_solve *solve = &solver->solve;
  solve->is_confirmed = false;
  solver->stages.task.columns.count = solve->space.column_count;
  FOR_COLUMNS (c, &solve->space) {
    pcgrr_record_init(&solve->records[c]);
    pcgrr_result_init(&solve->results[c], PCGRR_RUNNING, NULL);
    solve->products[c] = 0;
    solver->stages.task.columns.columns[c] = c;
  }
}

static void run(pcgrr_solver *solver, const double votes[PCGRR_VOTES]) {
  pcgrr_agreement agreed;
  if (!pcgrr_agree(&solver->stages, &solver->solve, votes, &agreed)) return;
  open_columns(solver);
  pcgrr_run_stages(&solver->stages, &solver->solve, &agreed);
  /* A vector operation that failed may have left anything in the work space. */
  solver->stages.forgets |= solver->solve.comm.error == PCGRR_ERROR_BACKEND ||
                            solver->solve.comm.error == PCGRR_ERROR_MEMORY;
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
  pcgrr_communicator *comm = &solver->solve.comm;
  pcgrr_environment_hold(&solver->environment);
  solver->in_solve = true;
  solver->has_results = false;
  *comm = (pcgrr_communicator){
      .backend = &solver->backend, .idleness = comm->idleness, .started = pcgrr_nanoseconds()};
  double votes[PCGRR_VOTES] = {0};
  if (solver->backend.propose)
    pcgrr_note_vote(comm, solver->backend.propose(solver->backend.context, votes));
  if (!comm->error) comm->error = read_arguments(solver, matrix, preconditioner, b, x, options);
  if (!comm->error) reserve(solver, b, x);
  run(solver, votes);
  if (!solver->has_results) {
    pcgrr_result_init(result, PCGRR_FAILED, comm->message);
  } else if (result) {
    pcgrr_summarize(solver->solve.results, solver->solve.space.column_count, result);
  }
  solver->in_solve = false;
  pcgrr_environment_restore(&solver->environment);
  return comm->error;
}

pcgrr_error pcgrr_solver_set_null_space(pcgrr_solver *solver, int count,
                                        const void *const *vectors) {
  if (!solver || solver->in_solve || count < 0 || (count > 0 && !vectors)) return BAD;
  for (int k = 0; k < count; ++k)
    if (!vectors[k]) return BAD;
  solver->stages.null_space.basis.given_count = count;
  solver->stages.null_space.basis.given = vectors;
  return PCGRR_OK;
}

void pcgrr_solver_forget(pcgrr_solver *solver) {
  if (solver) solver->stages.forgets = true;
}

const pcgrr_result *pcgrr_solver_column(const pcgrr_solver *solver, int column) {
  const bool exists =
      solver && solver->has_results && column >= 0 && column < solver->solve.space.column_count;
  return exists ? &solver->solve.results[column] : NULL;
}

static pcgrr_error export_all(pcgrr_solve *solve, void *out, bool residual) {
  pcgrr_space *space = &solve->space;
  if (!out) return PCGRR_OK;
  if (!pcgrr_space_attach(space, EXPORTED, out, false))
    return solve->comm.error ? solve->comm.error : BAD;
  FOR_COLUMNS (c, space) {
    pcgrr_cg_export(solve, c, residual, EXPORTED);
  }
  pcgrr_run_pass(space);
  return solve->comm.error;
}

pcgrr_error pcgrr_solver_snapshot(pcgrr_solver *solver, void *iterate, void *residual) {
  if (!solver || !solver->solve.in_callback) return BAD;
  pcgrr_solve *solve = &solver->solve;
  const pcgrr_communicator before = solve->comm;
  solve->comm.error = PCGRR_OK;
  pcgrr_error error = export_all(solve, iterate, false);
  if (!error) error = export_all(solve, residual, true);
  /* The solve's own vectors were only read, so a failure here is the monitor's to handle. */
  solve->comm = before;
  return error;
}
