#include "operators/scaled.h"

#include <math.h>

enum { ORDINARY_EXPONENT = 128, LARGEST_EXPONENT = 1020 };

int pcgrr_exponent_for(double size) {
  if (!isfinite(size) || size == 0) return 0;
  const int exponent = ilogb(size);
  if (exponent >= -ORDINARY_EXPONENT && exponent <= ORDINARY_EXPONENT) return 0;
  return exponent < -LARGEST_EXPONENT ? LARGEST_EXPONENT : -exponent;
}

static void scale_active(pcgrr_space *space, pcgrr_vector y, int exponent) {
  FOR_ACTIVE (c, space) {
    pcgrr_ldexp(space, c, pcgrr_storage(space, y), exponent, pcgrr_storage(space, y));
  }
}

/* Half of the factor goes on the input, so that the operator works far from the ends of the range.
 */
static void scale_around(const pcgrr_scaled_op *self,
                         void (*apply_inner)(pcgrr_op *, pcgrr_vector, pcgrr_vector),
                         pcgrr_vector y, pcgrr_vector x) {
  const int half = self->exponent / 2;
  scale_active(self->op.space, x, half);
  apply_inner(self->inner, y, x);
  scale_active(self->op.space, x, -half);
  scale_active(self->op.space, y, self->exponent - half);
}

static void apply(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  const pcgrr_scaled_op *self = (const pcgrr_scaled_op *)op;
  if (op->folding == PCGRR_FOLD_DIAGONAL) {
    pcgrr_apply(self->inner, y, x);
  } else {
    scale_around(self, pcgrr_apply, y, x);
  }
}

static void apply_callers(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  scale_around((const pcgrr_scaled_op *)op, pcgrr_apply_callers, y, x);
}

static int64_t expected_steps(const pcgrr_op *op, double digits) {
  return pcgrr_expected_steps(((const pcgrr_scaled_op *)op)->inner, digits);
}

static void set_up(pcgrr_op *op, int64_t uses) {
  pcgrr_set_up(((pcgrr_scaled_op *)op)->inner, uses);
}

static void project_on_range(pcgrr_op *op, pcgrr_vector r) {
  pcgrr_project_on_range(((pcgrr_scaled_op *)op)->inner, r);
}

pcgrr_op *pcgrr_scaled(pcgrr_scaled_op *room, pcgrr_op *inner, int exponent) {
  static const pcgrr_op_methods METHODS = {.apply = apply,
                                           .apply_callers = apply_callers,
                                           .expected_steps = expected_steps,
                                           .set_up = set_up,
                                           .project_on_range = project_on_range};
  *room = (pcgrr_scaled_op){*inner, inner, exponent};
  room->op.methods = &METHODS;
  room->op.facts.infinity_norm = ldexp(inner->facts.infinity_norm, exponent);
  if (inner->folding == PCGRR_FOLD_DIAGONAL) {
    pcgrr_run_pass(inner->space);
    inner->space->diagonal.scale = ldexp(1, exponent);
  }
  return exponent != 0 ? &room->op : inner;
}
