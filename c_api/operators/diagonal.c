#include "operators/diagonal.h"

#include "support.h"

/* By this share a row of the probe's result may differ. */
static const double ROUNDING_OF_A_DIAGONAL = 8 * ROUNDOFF;

static pcgrr_vector entries(void) { return pcgrr_member(FAMILY_DIAGONAL, 0); }

static void apply(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  if (op->folding == PCGRR_FOLD_NOTHING) {
    pcgrr_apply(((pcgrr_diagonal_op *)op)->callers, y, x);
    return;
  }
  FOR_ACTIVE (c, op->space) {
    (op->folding == PCGRR_FOLD_DIAGONAL ? pcgrr_weigh : pcgrr_copy)(op->space, c, y, x);
  }
}

static void apply_callers(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_op *callers = ((pcgrr_diagonal_op *)op)->callers;
  if (callers) {
    pcgrr_apply_callers(callers, y, x);
    return;
  }
  FOR_ACTIVE (c, op->space) {
    pcgrr_copy(op->space, c, y, x);
  }
}

static int64_t expected_steps(const pcgrr_op *op, double digits) {
  if (op->folding != PCGRR_FOLD_NOTHING) return 0;
  return pcgrr_expected_steps(((const pcgrr_diagonal_op *)op)->callers, digits);
}

static void set_up(pcgrr_op *op, int64_t uses) {
  if (op->folding == PCGRR_FOLD_NOTHING) pcgrr_set_up(((pcgrr_diagonal_op *)op)->callers, uses);
}

static bool verify(pcgrr_op *op) {
  pcgrr_diagonal_op *self = (pcgrr_diagonal_op *)op;
  const bool holds = !self->is_assumed || self->mismatches == 0;
  self->is_assumed = false;
  if (!holds) op->folding = PCGRR_FOLD_NOTHING;
  return holds;
}

void pcgrr_diagonal_op_reserve(pcgrr_diagonal_op *op, pcgrr_op *callers,
                               const pcgrr_operator *given) {
  static const pcgrr_op_methods METHODS = {.apply = apply,
                                           .apply_callers = apply_callers,
                                           .expected_steps = expected_steps,
                                           .set_up = set_up,
                                           .verify = verify};
  pcgrr_space *space = callers->space;
  const bool is_assumed =
      given->may_be_diagonal && !given->diagonal && pcgrr_has_steps_of(space, 2);
  const bool is_diagonal = is_assumed || (given->diagonal && space->tier != TIER_REQUIRED);
  const pcgrr_folding folding = !given->apply ? PCGRR_FOLD_IDENTITY
                                : is_diagonal ? PCGRR_FOLD_DIAGONAL
                                              : PCGRR_FOLD_NOTHING;
  *op = (pcgrr_diagonal_op){.op = {.methods = &METHODS, .space = space, .folding = folding},
                            .callers = given->apply ? callers : NULL,
                            .is_assumed = is_assumed};
  space->diagonal = (pcgrr_diagonal){given->diagonal, 1};
  if (is_assumed) pcgrr_space_own(space, entries());
}

void pcgrr_diagonal_op_give_up(pcgrr_diagonal_op *op) {
  if (op->is_assumed) op->op.folding = PCGRR_FOLD_NOTHING;
  op->is_assumed = false;
}

/* The probes take one column. */
void pcgrr_diagonal_op_begin(pcgrr_diagonal_op *op) {
  if (!op->is_assumed) return;
  pcgrr_space *space = op->op.space;
  int c = space->active.columns[0];
  const pcgrr_selection active = pcgrr_select_one(space, &c);
  const pcgrr_vector probe = pcgrr_borrow(space), image = pcgrr_borrow(space);
  space->diagonal.entries = pcgrr_entries_of(space, entries(), c);
  pcgrr_fill_signs(space, c, probe);
  pcgrr_apply_callers(op->callers, entries(), probe);
  pcgrr_multiply_entries(space, c, entries(), probe);
  pcgrr_fill_probe(space, c, probe);
  pcgrr_apply_callers(op->callers, image, probe);
  pcgrr_multiply_entries(space, c, probe, entries());
  pcgrr_add_extra_sum(space, &op->mismatches);
  pcgrr_count_mismatches(space, c, &op->mismatches, probe, image, ROUNDING_OF_A_DIAGONAL);
  pcgrr_return(space, probe);
  pcgrr_return(space, image);
  space->active = active;
}
