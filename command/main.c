/* The pcgrr command. See docs/command.md. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "command/atomic_file.h"
#include "command/monitor.h"
#include "command/parameters.h"
#include "command/report.h"
#include "command/solution.h"
#include "pcgrr/backend.h"

enum { EXIT_NOT_CONVERGED = 1, EXIT_BAD_INPUT = 2 };

/* More of b than this in the null space is no rounding. */
static const double LARGE_SHARE = 1e-3;

typedef struct command {
  job run;
  arguments given;
  problem system;
  pcgrr_system *solver;
  outcome end;
  char *preconditioner_xml;
  atomic_file history, output;
} command;

/* --x0 may be the output: that is how a solve is resumed. */
static bool check_outputs(job *run, const arguments *given) {
  const char *const outputs[] = {given->output, given->history};
  if (is_standard_stream(given->output) && is_standard_stream(given->history))
    job_fail(run, "only one file can go to standard output");
  for (int k = 0; k < 2 && run->rank == 0; ++k) {
    const char *const others[] = {given->matrix,
                                  given->rhs,
                                  given->parameters,
                                  given->coordinates,
                                  given->preconditioner_list,
                                  given->null_vectors,
                                  given->map,
                                  outputs[1 - k],
                                  k == 1 ? given->guess : NULL};
    for (size_t j = 0; j < sizeof others / sizeof *others; ++j)
      if (is_same_file(outputs[k], others[j]) || input_has_part(others[j], outputs[k]))
        job_fail(run, "%s: writing it would replace another file of this run", outputs[k]);
    if (outputs[k]) atomic_check(run, outputs[k]);
  }
  return job_agrees(run);
}

static bool blame_matrix(command *c, const char *cause) {
  return job_fail(&c->run, "%s: %s", c->given.matrix ? c->given.matrix : "--poisson", cause);
}

static bool load_preconditioner_list(command *c) {
  job *run = &c->run;
  if (!c->given.preconditioner_list) return true;
  if (run->rank == 0) c->preconditioner_xml = read_list_as_xml(run, c->given.preconditioner_list);
  int size = c->preconditioner_xml ? (int)strlen(c->preconditioner_xml) + 1 : 0;
  MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
  if (run->rank > 0) c->preconditioner_xml = job_allocate(run, (size_t)size, 1);
  if (!job_agrees(run)) return false;
  MPI_Bcast(c->preconditioner_xml, size, MPI_CHAR, 0, MPI_COMM_WORLD);
  return true;
}

/* The library would say so too, but only after the files have been read. */
static bool check_simd(job *run) {
  if (!pcgrr_simd())
    job_fail(run, "PCGRR_SIMD is '%s'; it must be baseline, avx2 or avx512", getenv("PCGRR_SIMD"));
  return job_agrees(run);
}

static bool is_like_diffusion(const job *run, const problem *system) {
  const sparse_rows *rows = &system->rows;
  const int64_t first = job_first_row(run, system->order, run->rank) + 1;
  double worst_rows = 0;
  for (int64_t row = 0; row < rows->count; ++row) {
    double positive = 0, negative = 0;
    for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k)
      if (rows->columns[k] != first + row)
        *(rows->values[k] > 0 ? &positive : &negative) += rows->values[k];
    worst_rows += 4 * positive > -negative;
  }
  MPI_Allreduce(MPI_IN_PLACE, &worst_rows, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return 10 * worst_rows < (double)system->order;
}

static bool load(command *c) {
  const double start = MPI_Wtime();
  if (!check_simd(&c->run) || !load_preconditioner_list(c) ||
      !load_nodes(&c->run, &c->given, &c->system) || !load_matrix(&c->run, &c->given, &c->system) ||
      !load_vectors(&c->run, &c->given, &c->system) ||
      (c->given.output && !check_solution_format(&c->run, c->given.output, &c->system)))
    return false;
  warn_of_idle_options(&c->run, &c->given, c->system.known_symmetric);
  sparse_rows *rows = &c->system.rows;
  c->system.is_like_diffusion = is_like_diffusion(&c->run, &c->system);
  const pcgrr_csr csr = {rows->count, rows->offsets, rows->columns, rows->values, 1};
  char message[PCGRR_MESSAGE_SIZE];
  if (pcgrr_system_create(MPI_COMM_WORLD, &c->solver, message) ||
      pcgrr_system_set_matrix(c->solver, &csr, message))
    return blame_matrix(c, message);
  free_rows(rows);
  c->end.load_seconds = MPI_Wtime() - start;
  return true;
}

static bool solve(command *c) {
  const bool leads = c->run.rank == 0;
  monitor_catch_signals(); /* before any file is begun */
  if (leads && c->given.history) atomic_open(&c->run, c->given.history, &c->history);
  if (!job_agrees(&c->run)) return false;

  pcgrr_options *options = &c->given.options;
  options->check_symmetry = !c->system.known_symmetric && !c->given.no_symmetry_check;
  options->block_size = c->run.block_size;
  options->dimensions = c->system.dimensions;
  options->coordinates = c->system.coordinates;
  options->preconditioner_xml = c->preconditioner_xml;
  options->null_vector_count = c->system.null_vector_count;
  options->null_vectors = c->system.null_vectors;
  /* A history has all right-hand sides of an iteration together. */
  if (!c->given.history && options->columns_at_once == 0)
    options->columns_at_once = PCGRR_COLUMNS_BY_CACHE;
  monitor watch = {.history = c->history.stream,
                   .shows_progress = leads && !c->given.json && isatty(STDERR_FILENO)};
  monitor_start(&watch, options);
  const double start = MPI_Wtime();
  const pcgrr_error error = pcgrr_system_solve(c->solver, c->system.rhs_count, c->system.b,
                                               c->system.x, options, &c->end.result);
  c->end.solve_seconds = MPI_Wtime() - start;
  c->end.solver = c->solver;
  monitor_end(&watch);
  if (!error && c->end.result.null_space_share > LARGE_SHARE)
    job_warn(&c->run, "%.2g%% of b lay in the null space, and was removed",
             100 * c->end.result.null_space_share);
  return !error || blame_matrix(c, c->end.result.message);
}

/* A solve that fell short has an x worth keeping. One on unfit input must not replace an older
 * file. */
static bool may_write_x(const command *c) {
  struct stat older;
  if (c->end.result.status <= PCGRR_SINGULAR || is_standard_stream(c->given.output) ||
      stat(c->given.output, &older) != 0 || older.st_size == 0)
    return true;
  (void)fprintf(stderr, "pcgrr: %s was left as it was\n", c->given.output);
  return false;
}

static bool save(command *c) {
  if (c->given.output) {
    if (c->run.rank == 0 && may_write_x(c)) atomic_open(&c->run, c->given.output, &c->output);
    write_solution(&c->run, c->given.output, &c->system, c->output.stream);
  }
  /* Both are on the disk before either takes its place. */
  if (!c->run.failed && atomic_flush(&c->run, &c->output) && atomic_flush(&c->run, &c->history) &&
      atomic_commit(&c->run, &c->output))
    atomic_commit(&c->run, &c->history);
  return job_agrees(&c->run);
}

static int exit_status(const command *c) {
  const pcgrr_options *options = &c->given.options;
  const bool wanted_floor =
      options->tolerance == 0 && options->absolute_tolerance == 0 && options->error_tolerance == 0;
  const pcgrr_status status = c->end.result.status;
  if (c->run.failed) return EXIT_BAD_INPUT;
  return status == PCGRR_CONVERGED || (status == PCGRR_STAGNATED && wanted_floor)
             ? EXIT_SUCCESS
             : EXIT_NOT_CONVERGED;
}

static int execute(command *c, int count, char **words) {
  const bool parsed = parse_arguments(&c->run, count, words, &c->given);
  if (parsed && (c->given.help || c->given.version)) {
    if (c->run.rank == 0)
      printf(c->given.help ? "%s" : "pcgrr %s\n", c->given.help ? USAGE : pcgrr_version());
    return EXIT_SUCCESS;
  }
  if (parsed && check_outputs(&c->run, &c->given) && load(c) && solve(c)) save(c);
  atomic_discard(&c->history);
  atomic_discard(&c->output);
  if (c->run.rank == 0) {
    FILE *report = is_standard_stream(c->given.output) || is_standard_stream(c->given.history)
                       ? stderr
                       : stdout;
    if (c->given.json) print_json(report, &c->run, &c->given, &c->system, &c->end);
    if (!c->given.json && c->end.result.status != PCGRR_FAILED)
      print_summary(report, &c->run, &c->given, &c->system, &c->end);
    if (fflush(stdout) != 0) job_fail(&c->run, "standard output cannot be written");
    if (c->run.failed) (void)fprintf(stderr, "pcgrr: %s\n", c->run.message);
  }
  job_agrees(&c->run);
  return exit_status(c);
}

int main(int count, char **words) {
  static command c;
  int threading = 0;
  /* Alone, Open MPI would start a daemon, which is slow and which Ctrl-C would kill before x is
   * saved. */
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  (void)signal(SIGXFSZ, SIG_IGN); /* so that a file size limit is an error like a full disk */
  (void)signal(SIGPIPE, SIG_IGN); /* and so is a reader that has gone */
  MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &threading);
  MPI_Comm_rank(MPI_COMM_WORLD, &c.run.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &c.run.ranks);
  pcgrr_result_init(&c.end.result, PCGRR_FAILED, NULL);

  const int status = execute(&c, count, words);
  pcgrr_system_destroy(c.solver);
  free_problem(&c.system);
  free(c.preconditioner_xml);
  MPI_Finalize();
  return status;
}
