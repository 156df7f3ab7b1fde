#include "operators/forwarding.h"

static int forward(void *context, const void *x, void *y) {
  const pcgrr_operator *whole = context;
  return whole->apply(whole->context, x, y);
}

pcgrr_operator pcgrr_forward_to(pcgrr_operator *whole) {
  pcgrr_operator op = *whole;
  op.size = offsetof(pcgrr_operator, shortcut);
  op.context = whole;
  op.apply = forward;
  op.apply_columns = NULL;
  op.insight = NULL;
  return op;
}

void pcgrr_follow_forwarding(pcgrr_operator *op) {
  if (op->apply != forward || !op->context) return;
  const pcgrr_operator *whole = op->context;
  op->context = whole->context;
  op->apply = whole->apply;
  op->apply_columns = whole->apply_columns;
  op->insight = whole->insight;
}
