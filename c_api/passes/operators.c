#include "passes/operators.h"

#include "passes/pass.h"

static void shift_active(pcgrr_space *space, pcgrr_vector y, int shift, pcgrr_vector x) {
  FOR_ACTIVE (c, space) {
    pcgrr_shift(space, c, y, shift, x);
  }
}

/* Half of the shift goes on the input, so that the operator works far from both ends of the range.
 */
static void apply(pcgrr_operators *operators, const pcgrr_operator *op, bool truly, pcgrr_vector y,
                  pcgrr_vector x) {
  pcgrr_space *space = operators->space;
  if (space->team->halted) return;
  const bool is_matrix = op == &operators->matrix;
  const int shift = is_matrix ? operators->matrix_shift : operators->preconditioner_shift;
  x = pcgrr_storage(space, x);
  y = pcgrr_storage(space, y);
  shift_active(space, x, shift / 2, x);
  pcgrr_run_pass(space);
  const int code = (op->shortcut && !truly ? op->shortcut : op->apply)(
      op->context, space->vectors[x], space->vectors[y]);
  pcgrr_note_operator(space->team, is_matrix ? "the operator" : "the preconditioner", code);
  shift_active(space, x, -(shift / 2), x);
  shift_active(space, y, shift - shift / 2, y);
}

void pcgrr_multiply(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  if (operators->space->folding == PCGRR_FOLD_DIAGONAL && pcgrr_is_folded(operators->space, x)) {
    shift_active(operators->space, T, 0, x);
    x = T;
  }
  apply(operators, &operators->matrix, false, y, x);
}

void pcgrr_multiply_truly(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  apply(operators, &operators->matrix, true, y, x);
}

void pcgrr_precondition(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_space *space = operators->space;
  if (pcgrr_is_folded(space, y) || pcgrr_storage(space, y) == x) return;
  if (space->folding == PCGRR_FOLD_NOTHING) {
    apply(operators, &operators->preconditioner, false, y, x);
  } else if (space->folding == PCGRR_FOLD_IDENTITY) {
    shift_active(space, y, 0, x);
  } else {
    FOR_ACTIVE (c, space) {
      pcgrr_weigh(space, c, y, x);
    }
  }
}

void pcgrr_precondition_truly(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  apply(operators, &operators->preconditioner, true, y, x);
}

void pcgrr_foretell(const pcgrr_operators *operators, int64_t steps_ahead) {
  if (operators->matrix.steps_ahead) *operators->matrix.steps_ahead = steps_ahead;
  if (operators->preconditioner.steps_ahead) *operators->preconditioner.steps_ahead = steps_ahead;
}
