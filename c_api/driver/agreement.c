#include "driver/agreement.h"

#include <string.h>

#include "driver/start.h"
#include "driver/trust.h"
#include "support.h"

enum { PIECES = 8 };
enum {
  ROWS = FLAGS + 2 * PIECES,
  GUESSES,
  FALLIBLE,
  FORGETS,
  MONITORS,
  OF_MATRIX,
  OF_PRECONDITIONER = OF_MATRIX + SHORTCUT_VOTES + 1,
  OF_BACKEND = OF_PRECONDITIONER + SHORTCUT_VOTES + 1,
  COUNT = OF_BACKEND + PCGRR_VOTES
};

/* Of all that steers the solve: ranks that differed in it would hang. */
static uint32_t fingerprint(const pcgrr_solve *solve, int null_vectors) {
  const pcgrr_options *o = &solve->options;
  const pcgrr_operator *matrix = &solve->operators.matrix.given,
                       *inverse = &solve->operators.preconditioner.given;
  const double settings[] = {solve->space.column_count,
                             solve->operators.inner,
                             matrix->shortcut != NULL,
                             matrix->apply_columns != NULL,
                             matrix->infinity_norm,
                             (double)matrix->longest_row,
                             inverse->shortcut != NULL,
                             inverse->may_be_diagonal != 0,
                             o->tolerance,
                             o->absolute_tolerance,
                             o->error_tolerance,
                             (double)o->max_iterations,
                             o->reference,
                             o->method,
                             o->criterion,
                             o->tau,
                             o->track_true_residual,
                             o->allow_indefinite,
                             o->polynomial_degree > 1 ? o->polynomial_degree : 1,
                             o->guess_history,
                             o->confirm != NULL,
                             (double)o->columns_at_once,
                             null_vectors};
  unsigned char bytes[sizeof settings];
  memcpy(bytes, settings, sizeof settings);
  uint32_t hash = 2166136261U; /* FNV-1a */
  for (size_t i = 0; i < sizeof bytes; ++i) hash = (hash ^ bytes[i]) * 16777619U;
  return hash;
}

/* Numbers are all equal if their variance is 0. Four bits at a time keep these sums exact. */
static bool are_equal(const double *sums, int ranks) {
  for (int k = 0; k < PIECES; ++k)
    if (ranks * sums[PIECES + k] != sums[k] * sums[k]) return false;
  return true;
}

bool pcgrr_agree(pcgrr_solve *solve, int null_vectors, bool *forgets) {
  pcgrr_communicator *comm = &solve->comm;
  pcgrr_space *space = &solve->space;
  double sums[COUNT] = {[ROWS] = (double)space->rows,
                        [GUESSES] = !comm->error && pcgrr_has_guess(space),
                        [FALLIBLE] = space->tier != TIER_HOST || space->chunks > 1,
                        [FORGETS] = *forgets || space->is_new,
                        [MONITORS] = solve->options.monitor != NULL};
  const uint32_t hash = fingerprint(solve, null_vectors);
  for (int k = 0; k < PIECES; ++k) {
    const double piece = (hash >> (4 * k)) & 15U;
    sums[FLAGS + k] = piece;
    sums[FLAGS + PIECES + k] = piece * piece;
  }
  pcgrr_vote_on_shortcut(&solve->operators.matrix, sums + OF_MATRIX);
  pcgrr_vote_on_shortcut(&solve->operators.preconditioner, sums + OF_PRECONDITIONER);
  memcpy(sums + OF_BACKEND, solve->votes, sizeof solve->votes);
  if (!pcgrr_communicator_sum(comm, sums, COUNT, NULL, NULL)) return false;
  const pcgrr_backend *backend = comm->backend;
  if (backend->adopt) pcgrr_note_vote(comm, backend->adopt(backend->context, sums + OF_BACKEND));
  comm->halted = comm->error != PCGRR_OK;
  if (comm->halted) return false;
  if (!are_equal(sums + FLAGS, comm->backend->ranks)) {
    pcgrr_fail_together(
        comm,
        "the ranks disagree on the options, the preconditioner or the number of columns of b");
    return false;
  }
  comm->passes_may_fail = sums[FALLIBLE] > 0;
  solve->rows = sums[ROWS];
  solve->has_guess = sums[GUESSES] > 0;
  solve->is_monitored = sums[MONITORS] > 0;
  *forgets = sums[FORGETS] > 0;
  space->is_new = false;
  pcgrr_adopt_shortcut(&solve->operators.matrix, sums + OF_MATRIX);
  pcgrr_adopt_shortcut(&solve->operators.preconditioner, sums + OF_PRECONDITIONER);
  return true;
}
