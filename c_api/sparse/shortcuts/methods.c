/* The solver's interface to a shortcut. Whatever decides a collective step comes from the votes. */
#include <math.h>

#include "sparse/shortcuts/handle.h"

/* Two counts of ranks may share a vote, which holds both exactly. */
static const double SECOND_COUNT = 0x1p26;

enum {
  VOTE_RANKS,
  VOTE_KIND, /* cycles, and those with a coarser level */
  VOTE_CHANGED,
  VOTE_LACKS_COPY,
  VOTE_REFUSED,
  VOTE_EARLIER_USES,
  VOTE_LAST_USES,
  VOTE_ROWS,
  VOTE_STEPS,
  VOTE_PASSES,
  VOTE_LEVELS /* for each, the ranks that lack it */
};

_Static_assert(VOTE_LEVELS + PCGRR_MOST_LEVELS / 2 <= SHORTCUT_VOTES, "too many votes");

static double passes_of(const pcgrr_smoother *smoother) {
  return (smoother->kind == SMOOTHER_GAUSS_SEIDEL ? 2.0 : 1.0) * smoother->sweeps;
}

static void propose(pcgrr_shortcut *shortcut, double votes[SHORTCUT_VOTES]) {
  const pcgrr_slot slot = shortcut->kind->slot;
  pcgrr_shortcut_report(shortcut);
  const pcgrr_history history = *pcgrr_cache_lock(shortcut->cache, slot);
  pcgrr_cache_unlock(shortcut->cache);
  shortcut->reason = history.refusal;
  votes[VOTE_RANKS] = 1;
  votes[VOTE_CHANGED] = shortcut->has_changed;
  votes[VOTE_LACKS_COPY] = !shortcut->copy;
  votes[VOTE_REFUSED] = history.refusal != NULL;
  votes[VOTE_EARLIER_USES] = (double)history.earlier_uses;
  votes[VOTE_LAST_USES] = (double)history.last_uses;
  if (slot != SLOT_CYCLE) return;
  const pcgrr_level *finest = shortcut->levels;
  votes[VOTE_KIND] = finest->has_coarser ? 1 + SECOND_COUNT : 1;
  votes[VOTE_ROWS] = (double)finest->matrix.rows.count;
  /* A whole number, so that no order of the sum rounds it in another way. */
  votes[VOTE_STEPS] = ceil(pcgrr_steps_for_a_digit(&finest->matrix.rows) * votes[VOTE_ROWS]);
  votes[VOTE_PASSES] = passes_of(&finest->before) + passes_of(&finest->after) + finest->has_coarser;
  /* A copy also serves for fewer levels than it has. */
  for (int k = shortcut->copy ? shortcut->copy->level_count : shortcut->level_count;
       k < PCGRR_MOST_LEVELS; ++k)
    votes[VOTE_LEVELS + k / 2] += k % 2 != 0 ? SECOND_COUNT : 1;
}

static int agreed_levels(const double *sums) {
  int k = 0;
  while (k < PCGRR_MOST_LEVELS && (k % 2 != 0 ? sums[VOTE_LEVELS + k / 2]
                                              : fmod(sums[VOTE_LEVELS + k / 2], SECOND_COUNT)) == 0)
    ++k;
  return k;
}

static void adopt(pcgrr_shortcut *shortcut, const double *sums) {
  const pcgrr_slot slot = shortcut->kind->slot;
  const bool is_cycle = slot == SLOT_CYCLE;
  shortcut->has_changed = shortcut->uses_copy = shortcut->may_make_copy = false;
  if (!sums || (is_cycle && fmod(sums[VOTE_KIND], SECOND_COUNT) != sums[VOTE_RANKS])) {
    shortcut->reason = "another rank could not do the same";
    return;
  }
  const double ranks = sums[VOTE_RANKS];
  const bool has_changed = sums[VOTE_CHANGED] > 0;
  if (has_changed) {
    pcgrr_history *history = pcgrr_cache_lock(shortcut->cache, slot);
    history->earlier_uses = 0;
    history->refusal = shortcut->reason = NULL;
    pcgrr_cache_unlock(shortcut->cache);
  }
  if (is_cycle) shortcut->level_count = shortcut->cycle.hierarchy.count = agreed_levels(sums);
  shortcut->outlook = (pcgrr_outlook){sums[VOTE_ROWS], sums[VOTE_STEPS] / fmax(sums[VOTE_ROWS], 1),
                                      sums[VOTE_PASSES] / ranks, sums[VOTE_KIND] >= SECOND_COUNT};
  shortcut->policy =
      (pcgrr_policy){.break_even = shortcut->kind->break_even(shortcut),
                     .earlier_uses = has_changed ? 0 : (int64_t)(sums[VOTE_EARLIER_USES] / ranks),
                     .last_uses = (int64_t)(sums[VOTE_LAST_USES] / ranks),
                     .awaits_guess = is_cycle};
  /* A cycle needs a copy on every rank. The others wait for that only after a change. */
  shortcut->uses_copy =
      is_cycle || has_changed ? sums[VOTE_LACKS_COPY] == 0 : shortcut->copy != NULL;
  shortcut->may_make_copy = is_cycle ? has_changed || sums[VOTE_REFUSED] == 0 : !shortcut->reason;
  if (shortcut->uses_copy) {
    shortcut->reason = NULL;
  } else if (!shortcut->reason) {
    shortcut->reason = shortcut->may_make_copy ? "it was used too few times to repay a copy"
                                               : "another rank could not do the same";
  }
}

/* Factors tell nothing of how good they are. Like the product, they work in place until there is a
 * forecast. */
static int64_t expected_steps(const pcgrr_shortcut *shortcut, double digits) {
  const pcgrr_outlook outlook = shortcut->outlook;
  if (shortcut->kind->slot != SLOT_CYCLE || outlook.rows == 0) return 0;
  return pcgrr_expected_steps(digits, outlook.steps_for_a_digit, outlook.rows, outlook.passes,
                              outlook.is_multigrid);
}

static void set_up(pcgrr_shortcut *shortcut, const pcgrr_setup *setup) {
  const int64_t uses = (setup->uses < INT32_MAX ? setup->uses : INT32_MAX) * setup->columns;
  const bool is_served = shortcut->kind->path(shortcut) == PCGRR_PATH_PACKED;
  if (pcgrr_copy_repays(&shortcut->policy, uses) && shortcut->may_make_copy && !is_served)
    pcgrr_shortcut_use_copy(shortcut, setup);
  if (is_served) shortcut->reason = NULL;
  if (shortcut->uses_copy && shortcut->kind->start) shortcut->kind->start(shortcut, setup);
}

static pcgrr_path path(const pcgrr_shortcut *shortcut) {
  return shortcut->kind ? shortcut->kind->path(shortcut) : PCGRR_PATH_CALLER;
}

static pcgrr_error apply(pcgrr_shortcut *shortcut, const pcgrr_operands *operands) {
  return shortcut->kind->apply(shortcut, operands);
}

static void count(pcgrr_shortcut *shortcut, int vectors) { shortcut->policy.uses += vectors; }

const pcgrr_shortcut_methods pcgrr_sparse_methods = {.propose = propose,
                                                     .adopt = adopt,
                                                     .expected_steps = expected_steps,
                                                     .set_up = set_up,
                                                     .path = path,
                                                     .apply = apply,
                                                     .count = count};
