#include "command/monitor.h"

#include <math.h>
#include <mpi.h>
#include <signal.h>

static const double PROGRESS_SECONDS = 0.1;

static volatile sig_atomic_t interrupted;

static void note_signal(int number) { interrupted = number; }

static void put_field(FILE *history, double value) {
  (void)fprintf(history, isnan(value) ? "," : ",%.9e", value);
}

static void write_row(const monitor *state, int column, const pcgrr_result *result) {
  (void)fprintf(state->history, "%lld", (long long)result->iterations);
  put_field(state->history, result->recursive_residual);
  put_field(state->history, result->estimated_gap);
  (void)fprintf(state->history, ",%lld,%d", (long long)result->replacements, column + 1);
  if (state->with_true_residual) {
    put_field(state->history, result->relative_residual);
    put_field(state->history, result->true_gap);
  }
  if (state->with_error) {
    put_field(state->history, result->error_estimate);
    (void)fprintf(state->history, ",%s", pcgrr_test_name(result->converged_by));
  }
  (void)fputc('\n', state->history);
}

static pcgrr_action observe(void *context, int64_t iteration, int columns,
                            const pcgrr_result *results) {
  monitor *state = context;
  double worst = 0;
  for (int c = 0; c < columns; ++c) {
    if (results[c].iterations < iteration) continue; /* it has finished */
    if (state->history) write_row(state, c, &results[c]);
    worst = fmax(worst, results[c].recursive_residual);
  }
  if (state->shows_progress && MPI_Wtime() >= state->next_progress) {
    (void)fprintf(stderr, "\riteration %lld, residual %.2e\033[K", (long long)iteration, worst);
    state->next_progress = MPI_Wtime() + PROGRESS_SECONDS;
  }
  return interrupted ? PCGRR_STOP : PCGRR_CONTINUE;
}

void monitor_start(monitor *state, pcgrr_options *options) {
  options->monitor = observe;
  options->monitor_context = state;
  state->with_true_residual = options->track_true_residual;
  state->with_error = options->error_tolerance > 0;
  if (state->history)
    (void)fprintf(state->history,
                  "iteration,recursive_residual,estimated_gap,replacements,rhs%s%s\n",
                  state->with_true_residual ? ",true_residual,true_gap" : "",
                  state->with_error ? ",error_estimate,converged_by" : "");
}

void monitor_catch_signals(void) {
  /* The handler stays: a launcher may pass on a signal that the terminal has also sent. */
  struct sigaction action = {.sa_flags = SA_RESTART}, before;
  action.sa_handler = note_signal;
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
  /* Under nohup, the solve goes on. */
  if (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
    sigaction(SIGHUP, &action, NULL);
}

void monitor_end(const monitor *state) {
  if (state->shows_progress) (void)fputs("\r\033[K", stderr);
}
