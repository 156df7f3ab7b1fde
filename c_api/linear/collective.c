#include "linear/collective.h"

#include <math.h>
#include <string.h>
#include <time.h>

#include "linear/pass.h"

static void note_failure(pcgrr_solver *solver, pcgrr_error error, const char *what, int code) {
  if (solver->error) return;
  const pcgrr_backend *backend = &solver->backend;
  const char *detail = backend->explain ? backend->explain(backend->context) : NULL;
  if (detail && *detail) {
    solver->error = pcgrr_fail(solver->message, error, "%s failed: %s", what, detail);
  } else {
    solver->error = pcgrr_fail(solver->message, error, "%s failed with code %d", what, code);
  }
}

void pcgrr_note(pcgrr_solver *solver, const char *slot, int code) {
  if (code == 0) return;
  char what[PCGRR_MESSAGE_SIZE];
  const bool specific = code == PCGRR_ERROR_MEMORY || code == PCGRR_ERROR_ARGUMENT;
  const pcgrr_error error = specific ? (pcgrr_error)code : PCGRR_ERROR_BACKEND;
  pcgrr_fail(what, error, "%sthe backend's %s",
             error == PCGRR_ERROR_MEMORY ? "out of memory: " : "", slot);
  note_failure(solver, error, what, code);
}

static void shift_active(pcgrr_solver *solver, pcgrr_vector y, int shift, pcgrr_vector x) {
  if (shift == 0 && x == y) return;
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    pcgrr_shift(&pass, y, shift, x);
    pcgrr_pass_run(&pass);
  }
}

/* Half of the shift goes on the input, so that the operator works far from both ends of the range.
 */
static void apply(pcgrr_solver *solver, const pcgrr_operator *op, int shift, const char *name,
                  pcgrr_vector y, pcgrr_vector x) {
  if (solver->halted) return;
  x = pcgrr_storage(solver, x);
  y = pcgrr_storage(solver, y);
  if (y == T || y == W) solver->m_is_current = false;
  shift_active(solver, x, shift / 2, x);
  const int code = op->apply(op->context, solver->vectors[x], solver->vectors[y]);
  if (code != 0) note_failure(solver, PCGRR_ERROR_OPERATOR, name, code);
  solver->may_fail_unseen = true;
  shift_active(solver, x, -(shift / 2), x);
  shift_active(solver, y, shift - shift / 2, y);
}

void pcgrr_multiply(pcgrr_solver *solver, pcgrr_vector y, pcgrr_vector x) {
  if (solver->folding == FOLD_DIAGONAL && pcgrr_is_folded(solver, x)) {
    shift_active(solver, T, 0, x);
    x = T;
  }
  apply(solver, &solver->matrix, solver->matrix_shift, "the operator", y, x);
  solver->v_is_current = y == V && x == M;
}

void pcgrr_precondition(pcgrr_solver *solver, pcgrr_vector y, pcgrr_vector x) {
  if (pcgrr_is_folded(solver, y) || pcgrr_storage(solver, y) == x) return;
  if (y == M && solver->m_is_current) return;
  if (solver->folding == FOLD_NOTHING) {
    apply(solver, &solver->preconditioner, solver->preconditioner_shift, "the preconditioner", y,
          x);
  } else if (solver->folding == FOLD_IDENTITY) {
    shift_active(solver, y, 0, x);
  } else {
    FOR_ACTIVE (column, solver) {
      pcgrr_pass pass = pcgrr_pass_on(solver, column);
      pcgrr_weigh(&pass, y, x);
      pcgrr_pass_run(&pass);
    }
  }
}

static int64_t nanoseconds(void) {
  struct timespec now = {0};
  (void)timespec_get(&now, TIME_UTC);
  return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* A sum that itself fails leaves no way to tell the other ranks. */
static bool sum(pcgrr_solver *solver, double *values, int count,
                void (*meanwhile)(pcgrr_solver *)) {
  const pcgrr_backend *backend = &solver->backend;
  int code = backend->sum_start ? backend->sum_start(backend->context, values, count) : 0;
  pcgrr_note(solver, "sum_start", code);
  if (code != 0) return false;
  const bool timed = meanwhile && backend->sum_finish;
  const int64_t started = timed ? nanoseconds() : 0;
  if (meanwhile) meanwhile(solver);
  const int64_t worked = timed ? nanoseconds() : 0;
  code = backend->sum_finish ? backend->sum_finish(backend->context) : 0;
  if (timed) {
    const bool idled = 2 * (nanoseconds() - worked) > worked - started;
    solver->idleness += ((idled ? 1 : -1) - solver->idleness) / 4;
  }
  pcgrr_note(solver, "sum_finish", code);
  return code == 0;
}

/* Gives every rank the error of the lowest one that has any. Sums are all that a backend has, so
   that rank is found by bisection, and its message is added to zeros. */
static void share_error(pcgrr_solver *solver) {
  const int rank = solver->backend.rank;
  int low = 0, high = solver->backend.ranks - 1;
  while (low < high) {
    const int middle = low + (high - low) / 2;
    double failures = solver->error && rank <= middle;
    if (!sum(solver, &failures, 1, NULL)) return;
    if (failures > 0) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  double news[PCGRR_MESSAGE_SIZE] = {0};
  if (rank == low) {
    for (int i = 0; solver->message[i]; ++i) news[i] = solver->message[i];
    news[PCGRR_MESSAGE_SIZE - 1] = solver->error;
  }
  if (!sum(solver, news, PCGRR_MESSAGE_SIZE, NULL)) return;
  char text[PCGRR_MESSAGE_SIZE] = "";
  for (int i = 0; i < PCGRR_MESSAGE_SIZE - 1; ++i) text[i] = (char)news[i];
  const pcgrr_error error = (pcgrr_error)news[PCGRR_MESSAGE_SIZE - 1];
  solver->error = pcgrr_fail(solver->message, error, "rank %d: %s", low, text);
}

bool pcgrr_reduce(pcgrr_solver *solver, double *values, int count,
                  void (*meanwhile)(pcgrr_solver *)) {
  if (solver->halted) return false;
  const bool alone = solver->backend.ranks < 2;
  solver->may_fail_unseen = solver->passes_may_fail;
  values[FLAG_FAILED] = solver->error != PCGRR_OK;
  values[FLAG_STOP] = solver->asks_to_stop;
  if (!sum(solver, values, count, meanwhile) || (alone && solver->error)) {
    solver->halted = true;
  } else if (values[FLAG_FAILED] > 0) {
    solver->halted = true;
    share_error(solver);
  }
  solver->told_to_stop = values[FLAG_STOP] > 0;
  return !solver->halted;
}

void pcgrr_clear_probes(pcgrr_solver *solver) {
  memset(solver->probes + FLAGS, 0, (size_t)solver->column_count * PROBES * sizeof(double));
}

bool pcgrr_reduce_probes(pcgrr_solver *solver) {
  return pcgrr_reduce(solver, solver->probes, FLAGS + solver->column_count * PROBES, NULL);
}

/* The power of two that brings a vector's squares into range, judged by their sum. */
static int rescue_shift(double squares, bool may_be_zero) {
  enum { RESCUE = 600 };
  return isinf(squares) ? -RESCUE : squares < 0x1p-900 && !may_be_zero ? RESCUE : 0;
}

bool pcgrr_norms_of(pcgrr_solver *solver, const pcgrr_vector *vectors, int count,
                    unsigned may_be_zero, pcgrr_vector scratch) {
  pcgrr_clear_probes(solver);
  FOR_ACTIVE (column, solver) {
    pcgrr_pass pass = pcgrr_pass_on(solver, column);
    for (int k = 0; k < count; ++k)
      pcgrr_dot_into(&pass, &column->probes[k], vectors[k], vectors[k]);
    pcgrr_pass_run(&pass);
  }
  if (!pcgrr_reduce_probes(solver)) return false;

  FOR_ACTIVE (column, solver) {
    for (int k = 0; k < count; ++k) {
      const int shift = rescue_shift(column->probes[k], (may_be_zero >> k) & 1U);
      if (shift != 0) {
        double again[FLAGS + 1] = {0};
        pcgrr_pass pass = pcgrr_pass_on(solver, column);
        pcgrr_shift(&pass, scratch, shift, vectors[k]);
        pcgrr_dot_into(&pass, &again[FLAGS], scratch, scratch);
        pcgrr_pass_run(&pass);
        if (!pcgrr_reduce(solver, again, FLAGS + 1, NULL)) return false;
        column->probes[k] = again[FLAGS];
      }
      column->probes[k] = ldexp(sqrt(column->probes[k]), -shift);
    }
  }
  return true;
}
