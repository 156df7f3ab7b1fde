#include "command/report.h"

#include <math.h>

/* Multigrid's set-up alone costs some hundred steps with Jacobi, and more on a small system. */
enum { LONG_SOLVE = 1000, MANY_ROWS = 50000 };

static const char *preconditioner_name(const arguments *given) {
  return PRECONDITIONER_NAMES[given->options.preconditioner - PCGRR_PRECONDITIONER_NONE];
}

void print_summary(FILE *to, const job *run, const arguments *given, const problem *system,
                   const outcome *end) {
  const pcgrr_result *result = &end->result;
  (void)fprintf(to, "system        %lld rows, %lld entries, %d right-hand side%s, on %d rank%s\n",
                (long long)system->order, (long long)system->entries, system->rhs_count,
                system->rhs_count == 1 ? "" : "s", run->ranks, run->ranks == 1 ? "" : "s");
  (void)fprintf(to, "method        %s, preconditioner %s\n", METHOD_NAMES[given->options.method],
                preconditioner_name(given));
  (void)fprintf(to, "status        %s%s%s\n", pcgrr_status_name(result->status),
                *result->message ? ": " : "", result->message);
  (void)fprintf(to, "iterations    %lld, with %lld replacement%s\n", (long long)result->iterations,
                (long long)result->replacements, result->replacements == 1 ? "" : "s");
  if (result->classical_iterations > 0 && given->options.method != PCGRR_METHOD_CG)
    (void)fprintf(
        to, "              %lld of them by classical CG, as pipelining was losing on this system\n",
        (long long)result->classical_iterations);
  (void)fprintf(to, "residual      %.3e (true, relative)\n", result->relative_residual);
  if (result->converged_by == PCGRR_TEST_FLOOR)
    (void)fprintf(to,
                  "              rounding allows no better; the recursive residual, %.3e, met the "
                  "tolerance\n",
                  result->recursive_residual);
  if (given->options.polynomial_degree > 1)
    (void)fprintf(to, "products      %lld\n", (long long)result->products);
  if (given->options.error_tolerance > 0)
    (void)fprintf(to,
                  "error         %.3e (estimated, relative, in the energy norm); test met: %s\n",
                  result->error_estimate, pcgrr_test_name(result->converged_by));
  if (result->ilu_shift > 0) (void)fprintf(to, "ilu shift     %g\n", result->ilu_shift);
  if (isfinite(result->condition_estimate))
    (void)fprintf(to, "condition     %.3e (estimated, preconditioned)\n",
                  result->condition_estimate);
  (void)fprintf(to, "solve time    %.3g s, of which %.3g s to set up the preconditioner\n",
                end->solve_seconds, result->setup_seconds);
  if (result->suggested_degree > 0)
    (void)fprintf(
        to, "hint          much of the time went to waiting for reductions; try --polynomial %d\n",
        result->suggested_degree);
  if (HAS_MUELU && given->options.preconditioner == PCGRR_PRECONDITIONER_JACOBI &&
      system->is_like_diffusion && system->order >= MANY_ROWS && result->products >= LONG_SOLVE &&
      result->status <= PCGRR_STOPPED)
    (void)fprintf(to, "hint          that was a long solve; --precond amg should be faster\n");
}

/* The length of the well-formed UTF-8 sequence of two or more bytes that starts here, or 0. */
static int utf8_length(const unsigned char *text) {
  if (text[0] < 0xC2 || text[0] > 0xF4) return 0;
  const int length = text[0] < 0xE0 ? 2 : text[0] < 0xF0 ? 3 : 4;
  const int least = text[0] == 0xE0 ? 0xA0 : text[0] == 0xF0 ? 0x90 : 0x80;
  const int most = text[0] == 0xED ? 0x9F : text[0] == 0xF4 ? 0x8F : 0xBF;
  if (text[1] < least || text[1] > most) return 0;
  for (int k = 2; k < length; ++k)
    if ((text[k] & 0xC0) != 0x80) return 0;
  return length;
}

static void put_string(FILE *to, const char *key, const char *value) {
  (void)fprintf(to, ", \"%s\": \"", key);
  for (const unsigned char *c = (const unsigned char *)value; *c; ++c) {
    const int length = utf8_length(c);
    if (length > 0) {
      (void)fprintf(to, "%.*s", length, (const char *)c);
      c += length - 1;
    } else if (*c < 0x20 || *c >= 0x7F) {
      (void)fprintf(to, "\\u%04x", *c > 0x7F ? 0xFFFDU : *c);
    } else {
      (void)fprintf(to, *c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
    }
  }
  (void)fputc('"', to);
}

static void put_number(FILE *to, const char *key, double value) {
  (void)fprintf(to, isfinite(value) ? ", \"%s\": %.17g" : ", \"%s\": null", key, value);
}

static void open_result(FILE *to, const pcgrr_result *result) {
  (void)fprintf(to, "{\"status\": \"%s\"", pcgrr_status_name(result->status));
  put_number(to, "iterations", (double)result->iterations);
  put_number(to, "replacements", (double)result->replacements);
  put_number(to, "classical_iterations", (double)result->classical_iterations);
  put_number(to, "relative_residual", result->relative_residual);
  put_number(to, "residual_norm", result->residual_norm);
  put_number(to, "condition_estimate", result->condition_estimate);
  put_number(to, "products", (double)result->products);
  put_number(to, "error_estimate", result->error_estimate);
  put_number(to, "null_space_share", result->null_space_share);
  put_string(to, "converged_by", pcgrr_test_name(result->converged_by));
}

void print_json(FILE *to, const job *run, const arguments *given, const problem *system,
                const outcome *end) {
  pcgrr_result result = end->result;
  if (run->failed) result.status = PCGRR_FAILED;
  open_result(to, &result);
  put_string(to, "message", run->failed ? run->message : result.message);
  put_number(to, "solve_seconds", end->solve_seconds);
  put_number(to, "setup_seconds", result.setup_seconds);
  put_number(to, "iteration_seconds", end->solve_seconds - result.setup_seconds);
  put_number(to, "load_seconds", end->load_seconds);
  put_number(to, "wait_seconds", result.wait_seconds);
  put_number(to, "suggested_degree", result.suggested_degree);
  put_number(to, "ilu_shift", result.ilu_shift);
  (void)fprintf(to, ", \"preconditioner_rebuilt\": %s",
                result.preconditioner_rebuilt ? "true" : "false");
  put_string(to, "matrix_path", pcgrr_path_name(result.matrix_path));
  put_string(to, "preconditioner_path", pcgrr_path_name(result.preconditioner_path));
  put_number(to, "ranks", run->ranks);
  put_string(to, "matrix", given->matrix ? given->matrix : given->poisson ? "poisson" : "");
  put_number(to, "rows", (double)system->order);
  put_number(to, "entries", (double)system->entries);
  put_string(to, "method", METHOD_NAMES[given->options.method]);
  put_string(to, "criterion", CRITERION_NAMES[given->options.criterion]);
  put_string(to, "preconditioner", preconditioner_name(given));
  put_string(to, "simd", pcgrr_simd() ? pcgrr_simd() : "");
  (void)fprintf(to, ", \"right_hand_sides\": [");
  for (int c = 0; pcgrr_system_column(end->solver, c); ++c) {
    if (c > 0) (void)fprintf(to, ", ");
    open_result(to, pcgrr_system_column(end->solver, c));
    (void)fputc('}', to);
  }
  (void)fprintf(to, "]}\n");
}
