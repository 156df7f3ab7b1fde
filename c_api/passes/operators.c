#include "passes/operators.h"

#include "environment.h"
#include "passes/pass.h"

static void shift_active(pcgrr_space *space, pcgrr_vector y, int shift, pcgrr_vector x) {
  if (shift == 0 && x == y) return;
  FOR_ACTIVE (c, space) {
    pcgrr_shift(space, c, y, shift, x);
  }
}

static bool takes_shortcut(const pcgrr_map *map) {
  return map->shortcut && map->given.insight->methods->path(map->shortcut) != PCGRR_PATH_CALLER;
}

static int run_shortcut(pcgrr_operators *operators, const pcgrr_map *map, pcgrr_operands operands,
                        pcgrr_vector y, pcgrr_vector x) {
  const pcgrr_space *space = operators->space;
  FOR_ACTIVE (c, space) {
    operators->from[operands.count] = pcgrr_entries_of(space, x, c);
    operators->to[operands.count++] = pcgrr_entries_of(space, y, c);
  }
  operands.backend = space->comm->backend;
  operands.x = operators->from;
  operands.y = operators->to;
  const pcgrr_insight *insight = map->given.insight;
  if (insight->time) insight->time(map->given.context, true);
  const pcgrr_error error = insight->methods->apply(map->shortcut, &operands);
  if (insight->time) insight->time(map->given.context, false);
  return (int)error;
}

static int run_given(pcgrr_operators *operators, const pcgrr_operator *op, bool truly,
                     pcgrr_vector y, pcgrr_vector x) {
  const pcgrr_space *space = operators->space;
  const void *from = space->slots[x].handle;
  void *to = space->slots[y].handle;
  int code = 0;
  pcgrr_environment_restore(operators->environment);
  if (op->shortcut && !truly) {
    code = op->shortcut(op->context, from, to);
  } else if (op->apply_columns && space->active.count < space->column_count) {
    code = op->apply_columns(op->context, from, to, space->active.count, space->active.columns);
  } else {
    code = op->apply(op->context, from, to);
  }
  pcgrr_environment_hold(operators->environment);
  return code;
}

/* Half of the shift goes on the input, so that the operator works far from the ends of the range.
 */
static void apply(pcgrr_operators *operators, const pcgrr_map *map, bool truly,
                  pcgrr_operands extras, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_space *space = operators->space;
  if (space->comm->halted || space->active.count == 0) return;
  const bool is_matrix = map->given.context == operators->matrix.given.context &&
                         map->given.apply == operators->matrix.given.apply;
  x = pcgrr_storage(space, x);
  y = pcgrr_storage(space, y);
  shift_active(space, x, map->shift / 2, x);
  pcgrr_run_pass(space);
  const int code = !truly && takes_shortcut(map) ? run_shortcut(operators, map, extras, y, x)
                                                 : run_given(operators, &map->given, truly, y, x);
  pcgrr_note_operator(space->comm, is_matrix ? "the operator" : "the preconditioner", code);
  if (map->shortcut) map->given.insight->methods->count(map->shortcut, space->active.count);
  FOR_ACTIVE (c, space) {
    operators->products[c] += is_matrix;
  }
  shift_active(space, x, -(map->shift / 2), x);
  shift_active(space, y, map->shift - map->shift / 2, y);
}

void pcgrr_apply(pcgrr_operators *operators, const pcgrr_map *map, bool truly, pcgrr_vector y,
                 pcgrr_vector x) {
  apply(operators, map, truly, (pcgrr_operands){0}, y, x);
}

void pcgrr_multiply(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  if (operators->space->folding == PCGRR_FOLD_DIAGONAL && pcgrr_is_folded(operators->space, x)) {
    shift_active(operators->space, T, 0, x);
    x = T;
  }
  pcgrr_apply(operators, &operators->matrix, false, y, x);
}

void pcgrr_multiply_truly(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_apply(operators, &operators->matrix, true, y, x);
}

void pcgrr_precondition_inner(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_space *space = operators->space;
  if (operators->inner == PCGRR_FOLD_NOTHING) {
    pcgrr_apply(operators, &operators->preconditioner, false, y, x);
  } else if (operators->inner == PCGRR_FOLD_IDENTITY) {
    shift_active(space, y, 0, x);
  } else {
    FOR_ACTIVE (c, space) {
      pcgrr_weigh(space, c, y, x);
    }
  }
}

void pcgrr_precondition(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_space *space = operators->space;
  if (pcgrr_is_folded(space, y) || pcgrr_storage(space, y) == x) return;
  if (operators->wrapper.apply) {
    operators->wrapper.apply(operators->wrapper.context, y, x);
  } else {
    pcgrr_precondition_inner(operators, y, x);
  }
}

void pcgrr_precondition_truly(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  if (operators->inner == PCGRR_FOLD_IDENTITY) {
    shift_active(operators->space, y, 0, x);
  } else {
    pcgrr_apply(operators, &operators->preconditioner, true, y, x);
  }
}

void pcgrr_precondition_and_multiply(pcgrr_operators *operators, pcgrr_vector image, pcgrr_vector y,
                                     pcgrr_vector x) {
  pcgrr_precondition(operators, y, x);
  if (operators->inner == PCGRR_FOLD_NOTHING && !operators->wrapper.apply &&
      takes_shortcut(&operators->preconditioner) && pcgrr_is_unshifted(operators)) {
    apply(operators, &operators->matrix, false, (pcgrr_operands){.was_preconditioned = true}, image,
          y);
  } else {
    pcgrr_multiply(operators, image, y);
  }
}

void pcgrr_relax(pcgrr_operators *operators, pcgrr_update step, pcgrr_vector y, pcgrr_vector x,
                 pcgrr_vector b, const pcgrr_vector scratch[2]) {
  pcgrr_space *space = operators->space;
  if (takes_shortcut(&operators->matrix) && operators->inner != PCGRR_FOLD_NOTHING &&
      pcgrr_is_unshifted(operators)) {
    step.weights = operators->inner == PCGRR_FOLD_DIAGONAL ? space->diagonal.entries : NULL;
    FOR_ACTIVE (c, space) {
      step.b = pcgrr_entries_of(space, pcgrr_storage(space, b), c);
      operators->updates[c_at] = step;
    }
    apply(operators, &operators->matrix, false, (pcgrr_operands){.updates = operators->updates}, y,
          x);
    return;
  }
  pcgrr_multiply(operators, scratch[0], x);
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, scratch[0], 1, b, -1);
  }
  pcgrr_precondition_inner(operators, scratch[1], scratch[0]);
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, y, step.of_x, x, step.of_y);
    pcgrr_combine(space, c, y, step.of_residual, scratch[1], 1);
  }
}
