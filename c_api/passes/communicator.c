#include "passes/communicator.h"

#include <time.h>

#include "support.h"

static void note_failure(pcgrr_communicator *comm, pcgrr_error error, const char *what, int code) {
  if (comm->error) return;
  const pcgrr_backend *backend = comm->backend;
  const char *detail = backend->explain ? backend->explain(backend->context) : NULL;
  if (detail && *detail) {
    comm->error = pcgrr_fail(comm->message, error, "%s failed: %s", what, detail);
  } else {
    comm->error = pcgrr_fail(comm->message, error, "%s failed with code %d", what, code);
  }
}

void pcgrr_note_slot(pcgrr_communicator *comm, const char *slot, int code) {
  if (code == 0) return;
  char what[PCGRR_MESSAGE_SIZE];
  const bool specific = code == PCGRR_ERROR_MEMORY || code == PCGRR_ERROR_ARGUMENT;
  const pcgrr_error error = specific ? (pcgrr_error)code : PCGRR_ERROR_BACKEND;
  pcgrr_fail(what, error, "%sthe backend's %s",
             error == PCGRR_ERROR_MEMORY ? "out of memory: " : "", slot);
  note_failure(comm, error, what, code);
}

void pcgrr_note_operator(pcgrr_communicator *comm, const char *name, int code) {
  comm->may_fail_unseen = true;
  if (code != 0) note_failure(comm, PCGRR_ERROR_OPERATOR, name, code);
}

void pcgrr_note_vote(pcgrr_communicator *comm, int code) {
  if (code == 0 || comm->error) return;
  const pcgrr_backend *backend = comm->backend;
  const char *text = backend->explain ? backend->explain(backend->context) : NULL;
  const bool is_error = code > PCGRR_OK && code <= PCGRR_ERROR_RUNTIME;
  comm->error = pcgrr_fail(comm->message, is_error ? (pcgrr_error)code : PCGRR_ERROR_BACKEND, "%s",
                           text && *text ? text : "the backend refused the solve");
}

void pcgrr_fail_together(pcgrr_communicator *comm, const char *cause) {
  comm->halted = true;
  comm->error = pcgrr_fail(comm->message, PCGRR_ERROR_ARGUMENT, "%s", cause);
}

int64_t pcgrr_nanoseconds(void) {
  struct timespec now = {0};
  (void)timespec_get(&now, TIME_UTC);
  return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* A sum that itself fails leaves no way to tell the other ranks. */
static bool finish_sum(pcgrr_communicator *comm) {
  if (!comm->is_summing) return !comm->has_lost_a_sum;
  const int64_t started = pcgrr_nanoseconds();
  const int code = comm->backend->sum_finish(comm->backend->context);
  comm->waited += pcgrr_nanoseconds() - started;
  comm->is_summing = false;
  comm->has_lost_a_sum |= code != 0;
  pcgrr_note_slot(comm, "sum_finish", code);
  return code == 0;
}

static bool sum(pcgrr_communicator *comm, double *values, int count, void (*meanwhile)(void *),
                void *argument) {
  const pcgrr_backend *backend = comm->backend;
  if (!backend->sum_start) {
    if (meanwhile) meanwhile(argument);
    return true;
  }
  if (!finish_sum(comm)) return false;
  const int code = backend->sum_start(backend->context, values, count);
  pcgrr_note_slot(comm, "sum_start", code);
  comm->is_summing = code == 0;
  if (code != 0) return false;
  if (!meanwhile) return finish_sum(comm);
  const int64_t started = pcgrr_nanoseconds();
  meanwhile(argument);
  const int64_t worked = pcgrr_nanoseconds() - started, waited_before = comm->waited;
  const bool works = finish_sum(comm);
  comm->idleness += ((2 * (comm->waited - waited_before) > worked ? 1 : -1) - comm->idleness) / 4;
  return works;
}

/* Gives every rank the error of the lowest one that has any. Sums are all that a backend has, so
   that rank is found by bisection, and its message is added to zeros. */
static void share_error(pcgrr_communicator *comm) {
  const int rank = comm->backend->rank;
  int low = 0, high = comm->backend->ranks - 1;
  while (low < high) {
    const int middle = low + (high - low) / 2;
    double failures = comm->error && rank <= middle;
    if (!sum(comm, &failures, 1, NULL, NULL)) return;
    if (failures > 0) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  double news[PCGRR_MESSAGE_SIZE] = {0};
  if (rank == low) {
    for (int i = 0; comm->message[i]; ++i) news[i] = comm->message[i];
    news[PCGRR_MESSAGE_SIZE - 1] = comm->error;
  }
  if (!sum(comm, news, PCGRR_MESSAGE_SIZE, NULL, NULL)) return;
  char text[PCGRR_MESSAGE_SIZE] = "";
  for (int i = 0; i < PCGRR_MESSAGE_SIZE - 1; ++i) text[i] = (char)news[i];
  const pcgrr_error error = (pcgrr_error)news[PCGRR_MESSAGE_SIZE - 1];
  comm->error = pcgrr_fail(comm->message, error, "rank %d: %s", low, text);
}

bool pcgrr_communicator_sum(pcgrr_communicator *comm, double *values, int count,
                            void (*meanwhile)(void *), void *argument) {
  if (comm->halted) return false;
  const bool alone = comm->backend->ranks < 2;
  comm->may_fail_unseen = comm->passes_may_fail;
  values[FLAG_FAILED] = comm->error != PCGRR_OK;
  values[FLAG_STOP] = comm->asks_to_stop;
  if (!sum(comm, values, count, meanwhile, argument) || (alone && comm->error)) {
    comm->halted = true;
  } else if (values[FLAG_FAILED] > 0 && !comm->halted) {
    comm->halted = true;
    share_error(comm);
  }
  comm->told_to_stop = values[FLAG_STOP] > 0;
  return !comm->halted;
}
