#include "passes/team.h"

#include <time.h>

#include "support.h"

static void note_failure(pcgrr_team *team, pcgrr_error error, const char *what, int code) {
  if (team->error) return;
  const pcgrr_backend *backend = team->backend;
  const char *detail = backend->explain ? backend->explain(backend->context) : NULL;
  if (detail && *detail) {
    team->error = pcgrr_fail(team->message, error, "%s failed: %s", what, detail);
  } else {
    team->error = pcgrr_fail(team->message, error, "%s failed with code %d", what, code);
  }
}

void pcgrr_note_slot(pcgrr_team *team, const char *slot, int code) {
  if (code == 0) return;
  char what[PCGRR_MESSAGE_SIZE];
  const bool specific = code == PCGRR_ERROR_MEMORY || code == PCGRR_ERROR_ARGUMENT;
  const pcgrr_error error = specific ? (pcgrr_error)code : PCGRR_ERROR_BACKEND;
  pcgrr_fail(what, error, "%sthe backend's %s",
             error == PCGRR_ERROR_MEMORY ? "out of memory: " : "", slot);
  note_failure(team, error, what, code);
}

void pcgrr_note_operator(pcgrr_team *team, const char *name, int code) {
  team->may_fail_unseen = true;
  if (code != 0) note_failure(team, PCGRR_ERROR_OPERATOR, name, code);
}

static int64_t nanoseconds(void) {
  struct timespec now = {0};
  (void)timespec_get(&now, TIME_UTC);
  return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* A sum that itself fails leaves no way to tell the other ranks. */
static bool sum(pcgrr_team *team, double *values, int count, void (*meanwhile)(void *),
                void *argument) {
  const pcgrr_backend *backend = team->backend;
  int code = backend->sum_start ? backend->sum_start(backend->context, values, count) : 0;
  pcgrr_note_slot(team, "sum_start", code);
  if (code != 0) return false;
  const bool timed = meanwhile && backend->sum_finish;
  const int64_t started = timed ? nanoseconds() : 0;
  if (meanwhile) meanwhile(argument);
  const int64_t worked = timed ? nanoseconds() : 0;
  code = backend->sum_finish ? backend->sum_finish(backend->context) : 0;
  if (timed) {
    const bool idled = 2 * (nanoseconds() - worked) > worked - started;
    team->idleness += ((idled ? 1 : -1) - team->idleness) / 4;
  }
  pcgrr_note_slot(team, "sum_finish", code);
  return code == 0;
}

/* Gives every rank the error of the lowest one that has any. Sums are all that a backend has, so
   that rank is found by bisection, and its message is added to zeros. */
static void share_error(pcgrr_team *team) {
  const int rank = team->backend->rank;
  int low = 0, high = team->backend->ranks - 1;
  while (low < high) {
    const int middle = low + (high - low) / 2;
    double failures = team->error && rank <= middle;
    if (!sum(team, &failures, 1, NULL, NULL)) return;
    if (failures > 0) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  double news[PCGRR_MESSAGE_SIZE] = {0};
  if (rank == low) {
    for (int i = 0; team->message[i]; ++i) news[i] = team->message[i];
    news[PCGRR_MESSAGE_SIZE - 1] = team->error;
  }
  if (!sum(team, news, PCGRR_MESSAGE_SIZE, NULL, NULL)) return;
  char text[PCGRR_MESSAGE_SIZE] = "";
  for (int i = 0; i < PCGRR_MESSAGE_SIZE - 1; ++i) text[i] = (char)news[i];
  const pcgrr_error error = (pcgrr_error)news[PCGRR_MESSAGE_SIZE - 1];
  team->error = pcgrr_fail(team->message, error, "rank %d: %s", low, text);
}

bool pcgrr_team_sum(pcgrr_team *team, double *values, int count, void (*meanwhile)(void *),
                    void *argument) {
  if (team->halted) return false;
  const bool alone = team->backend->ranks < 2;
  team->may_fail_unseen = team->passes_may_fail;
  values[FLAG_FAILED] = team->error != PCGRR_OK;
  values[FLAG_STOP] = team->asks_to_stop;
  if (!sum(team, values, count, meanwhile, argument) || (alone && team->error)) {
    team->halted = true;
  } else if (values[FLAG_FAILED] > 0) {
    team->halted = true;
    share_error(team);
  }
  team->told_to_stop = values[FLAG_STOP] > 0;
  return !team->halted;
}
