/* The shortcut for a matrix that exists only as a copy. It has no state, so solves may share it. */
#include "sparse/shortcuts/handle.h"

static void propose(pcgrr_shortcut *shortcut, double votes[SHORTCUT_VOTES]) {
  (void)shortcut, (void)votes;
}

static void adopt(pcgrr_shortcut *shortcut, const double *sums) { (void)shortcut, (void)sums; }

static int64_t expected_steps(const pcgrr_shortcut *shortcut, double digits) {
  (void)shortcut, (void)digits;
  return 0;
}

static void set_up(pcgrr_shortcut *shortcut, const pcgrr_setup *setup) {
  (void)shortcut, (void)setup;
}

static pcgrr_path path(const pcgrr_shortcut *shortcut) {
  (void)shortcut;
  return PCGRR_PATH_PACKED;
}

static pcgrr_error apply(pcgrr_shortcut *shortcut, const pcgrr_operands *operands) {
  return pcgrr_packed_multiply(&shortcut->copy->matrix.packed, operands);
}

static void count(pcgrr_shortcut *shortcut, int vectors) { (void)shortcut, (void)vectors; }

bool pcgrr_shortcut_freeze(pcgrr_shortcut *shortcut, const pcgrr_rows *rows) {
  static const pcgrr_shortcut_methods METHODS = {.propose = propose,
                                                 .adopt = adopt,
                                                 .expected_steps = expected_steps,
                                                 .set_up = set_up,
                                                 .path = path,
                                                 .apply = apply,
                                                 .count = count};
  shortcut->insight.shortcut = shortcut;
  shortcut->insight.methods = &METHODS;
  shortcut->copy = pcgrr_copy_create();
  return shortcut->copy && pcgrr_matrix_copy_pack(rows, PACK_EITHER_WAY, &shortcut->copy->matrix);
}
