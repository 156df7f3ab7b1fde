#include "operators/callers.h"

#include <stdlib.h>
#include <string.h>

static const pcgrr_shortcut_methods *shortcut_methods(const pcgrr_callers_op *self) {
  return self->given.insight->methods;
}

pcgrr_path pcgrr_callers_op_path(const pcgrr_callers_op *op) {
  return op->shortcut ? shortcut_methods(op)->path(op->shortcut) : PCGRR_PATH_CALLER;
}

/* False if there is nothing to apply it to. */
static bool begin(pcgrr_space *space) {
  if (space->comm->halted || space->active.count == 0) return false;
  pcgrr_run_pass(space);
  return true;
}

static void end(pcgrr_callers_op *self, int code) {
  pcgrr_space *space = self->op.space;
  ++space->writes;
  pcgrr_note_operator(space->comm, self->name, code);
  if (self->shortcut) shortcut_methods(self)->count(self->shortcut, space->active.count);
  if (!self->products) return;
  FOR_ACTIVE (c, space) {
    ++self->products[c];
  }
}

static void apply_callers(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_callers_op *self = (pcgrr_callers_op *)op;
  pcgrr_space *space = op->space;
  if (!begin(space)) return;
  const pcgrr_operator *given = &self->given;
  const pcgrr_selection active = space->active;
  const void *from = space->slots[pcgrr_storage(space, x)].handle;
  void *to = space->slots[pcgrr_storage(space, y)].handle;
  pcgrr_environment_restore(self->environment);
  const int code =
      given->apply_columns && active.count < space->column_count
          ? given->apply_columns(given->context, from, to, active.count, active.columns)
          : given->apply(given->context, from, to);
  pcgrr_environment_hold(self->environment);
  end(self, code);
}

static void apply_shortcut(pcgrr_callers_op *self, const pcgrr_update *updates, pcgrr_vector y,
                           pcgrr_vector x) {
  pcgrr_space *space = self->op.space;
  if (!begin(space)) return;
  FOR_ACTIVE (c, space) {
    self->from[c_at] = pcgrr_entries_of(space, pcgrr_storage(space, x), c);
    self->to[c_at] = pcgrr_entries_of(space, pcgrr_storage(space, y), c);
  }
  const pcgrr_callers_op *before = self->preconditioner;
  const pcgrr_operands operands = {
      .backend = space->comm->backend,
      .count = space->active.count,
      .x = self->from,
      .y = self->to,
      .updates = updates,
      .was_preconditioned = before && before->output == x && before->output_at == space->writes};
  const pcgrr_insight *hints = self->given.insight;
  if (hints->time) hints->time(self->given.context, true);
  const pcgrr_error error = hints->methods->apply(self->shortcut, &operands);
  if (hints->time) hints->time(self->given.context, false);
  end(self, (int)error);
  self->output = y;
  self->output_at = space->writes;
}

static void apply(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_callers_op *self = (pcgrr_callers_op *)op;
  if (pcgrr_callers_op_path(self) == PCGRR_PATH_CALLER) {
    apply_callers(op, y, x);
  } else {
    apply_shortcut(self, NULL, y, x);
  }
}

static bool relax(pcgrr_op *op, pcgrr_update step, pcgrr_vector y, pcgrr_vector x, pcgrr_vector b) {
  pcgrr_callers_op *self = (pcgrr_callers_op *)op;
  if (pcgrr_callers_op_path(self) == PCGRR_PATH_CALLER) return false;
  FOR_ACTIVE (c, op->space) {
    step.b = pcgrr_entries_of(op->space, pcgrr_storage(op->space, b), c);
    self->updates[c_at] = step;
  }
  apply_shortcut(self, self->updates, y, x);
  return true;
}

static int64_t expected_steps(const pcgrr_op *op, double digits) {
  const pcgrr_callers_op *self = (const pcgrr_callers_op *)op;
  return self->shortcut ? shortcut_methods(self)->expected_steps(self->shortcut, digits) : 0;
}

static bool sum_for_shortcut(void *context, double *values, int count) {
  double sums[FLAGS + SHORTCUT_VOTES];
  memcpy(sums + FLAGS, values, (size_t)count * sizeof *values);
  const bool works = pcgrr_reduce(((pcgrr_op *)context)->space, sums, count);
  memcpy(values, sums + FLAGS, (size_t)count * sizeof *values);
  return works;
}

static void apply_for_shortcut(void *context, const double *x, double *y) {
  pcgrr_space *space = ((pcgrr_op *)context)->space;
  int c = space->active.columns[0];
  const pcgrr_selection active = pcgrr_select_one(space, &c);
  const pcgrr_vector from = pcgrr_borrow(space), to = pcgrr_borrow(space);
  const size_t bytes = (size_t)space->rows * sizeof *x;
  pcgrr_run_pass(space);
  if (bytes > 0) memcpy(pcgrr_entries_of(space, from, c), x, bytes);
  apply_callers(context, to, from);
  if (bytes > 0) memcpy(y, pcgrr_entries_of(space, to, c), bytes);
  pcgrr_return(space, from);
  pcgrr_return(space, to);
  space->active = active;
}

static void set_up(pcgrr_op *op, int64_t uses) {
  const pcgrr_callers_op *self = (const pcgrr_callers_op *)op;
  if (self->given.steps_ahead) *self->given.steps_ahead = uses;
  if (!self->shortcut) return;
  const pcgrr_setup setup = {.backend = op->space->comm->backend,
                             .rows = op->space->rows,
                             .columns = op->space->active.count,
                             .uses = uses,
                             .context = op,
                             .sum = sum_for_shortcut,
                             .apply_callers = apply_for_shortcut};
  shortcut_methods(self)->set_up(self->shortcut, &setup);
}

void pcgrr_callers_op_free(pcgrr_callers_op *op) {
  free(op->from);
  free(op->to);
  free(op->updates);
  op->capacity = 0;
}

void pcgrr_callers_op_reserve(pcgrr_callers_op *op, pcgrr_space *space) {
  static const pcgrr_op_methods METHODS = {.apply = apply,
                                           .apply_callers = apply_callers,
                                           .expected_steps = expected_steps,
                                           .set_up = set_up,
                                           .relax = relax};
  const size_t count = (size_t)space->column_count;
  op->op = (pcgrr_op){
      .methods = &METHODS,
      .space = space,
      .facts = {op->given.infinity_norm, op->given.longest_row, op->given.has_negative_diagonal}};
  op->output = NO_VECTOR;
  op->shortcut = op->given.insight && space->tier == TIER_HOST ? op->given.insight->shortcut : NULL;
  if (!op->shortcut || space->column_count <= op->capacity) return;
  pcgrr_callers_op_free(op);
  op->from = pcgrr_space_allocate(space, count, sizeof *op->from);
  op->to = pcgrr_space_allocate(space, count, sizeof *op->to);
  op->updates = pcgrr_space_allocate(space, count, sizeof *op->updates);
  if (!space->comm->error) op->capacity = space->column_count;
}

void pcgrr_callers_op_propose(pcgrr_callers_op *op, double votes[OPERATOR_VOTES]) {
  votes[SHORTCUT_VOTES] = !op->shortcut;
  if (op->shortcut) shortcut_methods(op)->propose(op->shortcut, votes);
}

void pcgrr_callers_op_adopt(pcgrr_callers_op *op, const double sums[OPERATOR_VOTES]) {
  const bool is_everywhere = sums[SHORTCUT_VOTES] == 0;
  if (op->shortcut) shortcut_methods(op)->adopt(op->shortcut, is_everywhere ? sums : NULL);
  if (!is_everywhere) op->shortcut = NULL;
}
