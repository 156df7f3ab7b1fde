/* The solver's interface to any shortcut, and the proof of a copy that redoes an algorithm. */
#include <math.h>
#include <stdlib.h>

#include "pcgrr/rows.h"
#include "sparse/shortcut.h"
#include "support.h"

/* By this share a row may differ on a probe, in the units that its matrix gives it. */
static const double ROUNDING_OF_A_CYCLE = 1e-11;

enum { VOTE_CHANGED, VOTE_RESAMPLED };

static void propose(pcgrr_shortcut *shortcut, double votes[SHORTCUT_VOTES]) {
  votes[VOTE_CHANGED] = shortcut->has_changed;
  votes[VOTE_RESAMPLED] = shortcut->policy.looks_new;
}

static void adopt(pcgrr_shortcut *shortcut, const double *sums) {
  pcgrr_shortcut_settle(shortcut, !sums || sums[VOTE_CHANGED] > 0,
                        sums && sums[VOTE_RESAMPLED] > 0);
}

static int64_t expected_steps(const pcgrr_shortcut *shortcut, double digits) {
  (void)shortcut, (void)digits;
  return 0;
}

/* `probe` has room for three vectors. */
static double count_mismatches(pcgrr_shortcut *shortcut, const pcgrr_setup *setup, double *probe) {
  const double *weights = shortcut->kind->weights(shortcut);
  double *theirs = probe + setup->rows, *ours = theirs + setup->rows;
  for (size_t i = 0; i < (size_t)setup->rows; ++i)
    probe[i] = pcgrr_probe_of_row(i + (size_t)setup->backend->rank) /
               (weights[i] != 0 ? sqrt(fabs(weights[i])) : 1);
  setup->apply_callers(setup->context, probe, theirs);
  const pcgrr_operands operands = {
      .backend = setup->backend, .count = 1, .x = (const double **)&probe, .y = &ours};
  double mismatches = shortcut->kind->apply(shortcut, &operands) != PCGRR_OK;
  for (int64_t i = 0; i < setup->rows; ++i)
    mismatches += !(fabs(ours[i] - theirs[i]) <=
                    ROUNDING_OF_A_CYCLE * (fabs(theirs[i]) + sqrt(fabs(weights[i]))));
  return mismatches;
}

/* Such a copy sends messages of its own, so all ranks take it or none. */
static bool prove(pcgrr_shortcut *shortcut, const pcgrr_setup *setup, bool is_made) {
  double *probe = pcgrr_allocate(3 * (size_t)setup->rows, sizeof *probe);
  double faults = !is_made || !probe;
  bool holds = setup->sum(setup->context, &faults, 1) && faults == 0 && probe;
  if (holds) {
    faults = count_mismatches(shortcut, setup, probe);
    holds = setup->sum(setup->context, &faults, 1) && faults == 0;
  }
  free(probe);
  return holds;
}

static void set_up(pcgrr_shortcut *shortcut, const pcgrr_setup *setup) {
  if (!pcgrr_shortcut_repays(shortcut, setup->uses * setup->columns)) return;
  const bool is_made = shortcut->kind->copy(shortcut, setup->backend, setup->columns);
  pcgrr_shortcut_accept(shortcut,
                        shortcut->kind->weights ? prove(shortcut, setup, is_made) : is_made);
}

static pcgrr_path path(const pcgrr_shortcut *shortcut) {
  return pcgrr_shortcut_is_ready(shortcut) ? shortcut->kind->path(shortcut) : PCGRR_PATH_CALLER;
}

static pcgrr_error apply(pcgrr_shortcut *shortcut, const pcgrr_operands *operands) {
  return shortcut->kind->apply(shortcut, operands);
}

const pcgrr_shortcut_methods pcgrr_sparse_methods = {propose, adopt, expected_steps,      set_up,
                                                     path,    apply, pcgrr_shortcut_count};
