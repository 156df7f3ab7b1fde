#include "command/report.h"

#include <math.h>

enum { LONG_SOLVE = 500 };

static const char *preconditioner_name(const arguments *given) {
  return PRECONDITIONER_NAMES[given->options.preconditioner - PCGRR_PRECONDITIONER_NONE];
}

void print_summary(const job *run, const arguments *given, const problem *system,
                   const outcome *end) {
  const pcgrr_result *result = &end->result;
  printf("system        %lld rows, %lld entries, %d right-hand side%s, on %d rank%s\n",
         (long long)system->order, (long long)system->entries, system->rhs_count,
         system->rhs_count == 1 ? "" : "s", run->ranks, run->ranks == 1 ? "" : "s");
  printf("method        %s, preconditioner %s\n", METHOD_NAMES[given->options.method],
         preconditioner_name(given));
  printf("status        %s%s%s\n", pcgrr_status_name(result->status), *result->message ? ": " : "",
         result->message);
  printf("iterations    %lld, with %lld replacement%s\n", (long long)result->iterations,
         (long long)result->replacements, result->replacements == 1 ? "" : "s");
  if (result->classical_iterations > 0 && given->options.method != PCGRR_METHOD_CG)
    printf("              %lld of them by classical CG, as pipelining failed on this system\n",
           (long long)result->classical_iterations);
  printf("residual      %.3e (true, relative)\n", result->relative_residual);
  if (isfinite(result->condition_estimate))
    printf("condition     %.3e (estimated, preconditioned)\n", result->condition_estimate);
  printf("solve time    %.3g s, of which %.3g s to set up the preconditioner\n", end->solve_seconds,
         result->setup_seconds);
  if (given->options.preconditioner == PCGRR_PRECONDITIONER_JACOBI &&
      result->iterations >= LONG_SOLVE && result->status <= PCGRR_STOPPED)
    printf("hint          that was a long solve; --precond amg may need far fewer iterations\n");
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

static void put_string(const char *key, const char *value) {
  printf(", \"%s\": \"", key);
  for (const unsigned char *c = (const unsigned char *)value; *c; ++c) {
    const int length = utf8_length(c);
    if (length > 0) {
      printf("%.*s", length, (const char *)c);
      c += length - 1;
    } else if (*c < 0x20 || *c >= 0x7F) {
      printf("\\u%04x", *c > 0x7F ? 0xFFFDU : *c);
    } else {
      printf(*c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
    }
  }
  putchar('"');
}

static void put_number(const char *key, double value) {
  printf(isfinite(value) ? ", \"%s\": %.17g" : ", \"%s\": null", key, value);
}

static void open_result(const pcgrr_result *result) {
  printf("{\"status\": \"%s\"", pcgrr_status_name(result->status));
  put_number("iterations", (double)result->iterations);
  put_number("replacements", (double)result->replacements);
  put_number("classical_iterations", (double)result->classical_iterations);
  put_number("relative_residual", result->relative_residual);
  put_number("residual_norm", result->residual_norm);
  put_number("condition_estimate", result->condition_estimate);
}

void print_json(const job *run, const arguments *given, const problem *system, const outcome *end) {
  pcgrr_result result = end->result;
  if (run->failed) result.status = PCGRR_FAILED;
  open_result(&result);
  put_string("message", run->failed ? run->message : result.message);
  put_number("solve_seconds", end->solve_seconds);
  put_number("setup_seconds", result.setup_seconds);
  put_number("iteration_seconds", end->solve_seconds - result.setup_seconds);
  put_number("load_seconds", end->load_seconds);
  put_number("ranks", run->ranks);
  put_string("matrix", given->matrix ? given->matrix : given->poisson ? "poisson" : "");
  put_number("rows", (double)system->order);
  put_number("entries", (double)system->entries);
  put_string("method", METHOD_NAMES[given->options.method]);
  put_string("criterion", CRITERION_NAMES[given->options.criterion]);
  put_string("preconditioner", preconditioner_name(given));
  put_string("simd", pcgrr_simd() ? pcgrr_simd() : "");
  printf(", \"right_hand_sides\": [");
  for (int c = 0; pcgrr_system_column(end->solver, c); ++c) {
    if (c > 0) printf(", ");
    open_result(pcgrr_system_column(end->solver, c));
    putchar('}');
  }
  printf("]}\n");
}

/* In pieces, so that rank 0 needs no memory that it could fail to get. */
static void write_part(const job *run, int owner, const double *values, int64_t count,
                       FILE *stream) {
  enum { PIECE = 4096 };
  double received[PIECE];
  for (int64_t done = 0; done < count; done += PIECE) {
    const int64_t size = count - done < PIECE ? count - done : PIECE;
    if (run->rank != 0) {
      job_send(values + done, size, MPI_DOUBLE, 0);
      continue;
    }
    if (owner != 0) job_receive(received, size, MPI_DOUBLE, owner);
    for (int64_t k = 0; k < size && stream; ++k)
      (void)fprintf(stream, "%.17g\n", owner == 0 ? values[done + k] : received[k]);
  }
}

void write_solution(const job *run, const problem *system, FILE *stream) {
  if (stream)
    (void)fprintf(stream, "%%%%MatrixMarket matrix array real general\n%lld %d\n",
                  (long long)system->order, system->rhs_count);
  for (int c = 0; c < system->rhs_count; ++c) {
    for (int owner = 0; owner < run->ranks; ++owner) {
      const int64_t count =
          job_first_row(run, system->order, owner + 1) - job_first_row(run, system->order, owner);
      if (run->rank == 0 || run->rank == owner)
        write_part(run, owner, system->x + c * system->rows.count, count, stream);
    }
  }
}
