#include "driver/agreement.h"

#include <string.h>

#include "support.h"
#include "wrappers/guess.h"

enum { PIECES = 8 };
enum {
  ROWS = FLAGS + 2 * PIECES,
  GUESSES,
  FALLIBLE,
  FORGETS,
  MONITORS,
  NOT_DIAGONAL,
  OF_NULL_SPACE,
  OF_MATRIX = OF_NULL_SPACE + NULL_SPACE_VOTES,
  OF_PRECONDITIONER = OF_MATRIX + OPERATOR_VOTES,
  OF_BACKEND = OF_PRECONDITIONER + OPERATOR_VOTES,
  COUNT = OF_BACKEND + PCGRR_VOTES
};

/* Of all that steers the solve: ranks that differed in it would hang. */
static uint32_t fingerprint(const pcgrr_stages *stages, const pcgrr_solve *solve) {
  const pcgrr_options *o = &solve->options;
  const pcgrr_operator *matrix = &stages->matrix.given, *inverse = &stages->preconditioner.given;
  const pcgrr_diagonal_op *diagonal = &stages->diagonal;
  const double settings[] = {solve->space.column_count,
                             solve->space.tier == TIER_REQUIRED,
                             pcgrr_has_steps_of(&solve->space, 2),
                             pcgrr_has_steps_of(&solve->space, 3),
                             diagonal->is_assumed ? PCGRR_FOLD_NOTHING : diagonal->op.folding,
                             matrix->apply_columns != NULL,
                             matrix->infinity_norm,
                             (double)matrix->longest_row,
                             matrix->has_negative_diagonal,
                             inverse->apply_columns != NULL,
                             o->tolerance,
                             o->absolute_tolerance,
                             o->error_tolerance,
                             o->accept_floor,
                             (double)o->max_iterations,
                             o->reference,
                             o->method,
                             o->criterion,
                             o->tau,
                             o->estimate_condition,
                             o->track_true_residual,
                             o->allow_indefinite,
                             o->polynomial_degree > 1 ? o->polynomial_degree : 1,
                             o->guess_history,
                             o->confirm != NULL,
                             (double)o->columns_at_once,
                             o->constant_null_space,
                             stages->null_space.basis.count};
  unsigned char bytes[sizeof settings];
  memcpy(bytes, settings, sizeof settings);
  uint32_t hash = 2166136261U; /* FNV-1a */
  for (size_t i = 0; i < sizeof bytes; ++i) hash = (hash ^ bytes[i]) * 16777619U;
  return hash;
}

/* Numbers are all equal if their variance is 0. Four bits at a time keep these sums exact. */
static void vote_for_equality(uint32_t number, double *votes) {
  for (int k = 0; k < PIECES; ++k) {
    votes[k] = (number >> (4 * k)) & 15U;
    votes[PIECES + k] = votes[k] * votes[k];
  }
}

static bool are_equal(const double *sums, int ranks) {
  for (int k = 0; k < PIECES; ++k)
    if (ranks * sums[PIECES + k] != sums[k] * sums[k]) return false;
  return true;
}

static void propose(pcgrr_stages *stages, pcgrr_solve *solve, double votes[COUNT]) {
  pcgrr_space *space = &solve->space;
  vote_for_equality(fingerprint(stages, solve), votes + FLAGS);
  pcgrr_null_space_propose(space, votes + OF_NULL_SPACE);
  votes[GUESSES] = pcgrr_has_guess(space);
  votes[ROWS] = (double)space->rows;
  votes[FALLIBLE] = space->tier != TIER_HOST || space->chunks > 1;
  votes[FORGETS] = stages->forgets || space->is_new;
  votes[MONITORS] = solve->options.monitor != NULL;
  votes[NOT_DIAGONAL] = !stages->diagonal.is_assumed;
  pcgrr_callers_op_propose(&stages->matrix, votes + OF_MATRIX);
  pcgrr_callers_op_propose(&stages->preconditioner, votes + OF_PRECONDITIONER);
}

static void adopt(pcgrr_stages *stages, pcgrr_solve *solve, const double sums[COUNT],
                  pcgrr_agreement *agreed) {
  solve->comm.passes_may_fail = sums[FALLIBLE] > 0;
  solve->rows = sums[ROWS];
  stages->task.has_guess = sums[GUESSES] > 0;
  agreed->is_monitored = sums[MONITORS] > 0;
  memcpy(agreed->of_null_space, sums + OF_NULL_SPACE, sizeof agreed->of_null_space);
  if (sums[FORGETS] > 0) {
    stages->history.count = 0;
    stages->polynomial.top = 0;
  }
  stages->forgets = solve->space.is_new = false;
  pcgrr_callers_op_adopt(&stages->matrix, sums + OF_MATRIX);
  pcgrr_callers_op_adopt(&stages->preconditioner, sums + OF_PRECONDITIONER);
  if (sums[NOT_DIAGONAL] > 0 && sums[NOT_DIAGONAL] < solve->comm.backend->ranks) {
    double flags[FLAGS];
    pcgrr_diagonal_op_give_up(&stages->diagonal);
    pcgrr_cg_reserve(solve, stages->task.preconditioner);
    pcgrr_reduce(&solve->space, flags, 0);
  }
}

bool pcgrr_agree(pcgrr_stages *stages, pcgrr_solve *solve, const double votes[PCGRR_VOTES],
                 pcgrr_agreement *agreed) {
  pcgrr_communicator *comm = &solve->comm;
  const pcgrr_backend *backend = comm->backend;
  double sums[COUNT] = {0};
  if (!comm->error) propose(stages, solve, sums);
  memcpy(sums + OF_BACKEND, votes, PCGRR_VOTES * sizeof *votes);
  if (!pcgrr_communicator_sum(comm, sums, COUNT, NULL, NULL)) return false;
  /* The backend goes first: a rank whose preconditioner is still to be built cannot agree yet. */
  if (backend->adopt) pcgrr_note_vote(comm, backend->adopt(backend->context, sums + OF_BACKEND));
  comm->halted = comm->error != PCGRR_OK;
  if (!comm->halted && !are_equal(sums + FLAGS, backend->ranks))
    pcgrr_fail_together(
        comm,
        "the ranks disagree on the options, the preconditioner or the number of columns of b");
  if (!comm->halted) adopt(stages, solve, sums, agreed);
  return !comm->halted;
}
