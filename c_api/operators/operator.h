/* The one interface of all that is applied: the matrix, the preconditioner, their faster copies,
   and what is built on them. An operator acts on the active columns of its space. */
#ifndef PCGRR_OPERATOR_H
#define PCGRR_OPERATOR_H

#include "passes/reductions.h"

typedef struct pcgrr_op pcgrr_op;

/* The functions below explain these. All but `apply` may be NULL. */
typedef struct pcgrr_op_methods {
  void (*apply)(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x);
  void (*apply_callers)(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x);
  int64_t (*expected_steps)(const pcgrr_op *op, double digits);
  void (*set_up)(pcgrr_op *op, int64_t uses);
  bool (*verify)(pcgrr_op *op);
  bool (*relax)(pcgrr_op *op, pcgrr_update step, pcgrr_vector y, pcgrr_vector x, pcgrr_vector b);
  void (*project_on_range)(pcgrr_op *op, pcgrr_vector r);
} pcgrr_op_methods;

/* What the caller has told of a matrix: see pcgrr_operator. */
typedef struct pcgrr_op_facts {
  double infinity_norm;
  int64_t longest_row;
  bool has_negative_diagonal;
} pcgrr_op_facts;

/* The first member of each kind of operator. */
struct pcgrr_op {
  const pcgrr_op_methods *methods;
  pcgrr_space *space;
  /* Whether the passes can apply it themselves, as the identity or as the space's diagonal. */
  pcgrr_folding folding;
  /* It was made to fill slow reductions, so it is worth applying ahead of need. */
  bool fills_reductions;
  pcgrr_op_facts facts;
};

/* y = op x, in the fastest way. */
static inline void pcgrr_apply(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  op->methods->apply(op, y, x);
}

/* The same by the caller's own operator, on which verdicts and blame rest. */
static inline void pcgrr_apply_callers(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  (op->methods->apply_callers ? op->methods->apply_callers : op->methods->apply)(op, y, x);
}

/* noise = about the rounding error of image = op x, which shows in op (f x) / f - op x if f is no
   power of two. It scales x by f. */
static inline void pcgrr_rounding_of_product(pcgrr_op *op, pcgrr_vector noise, pcgrr_vector image,
                                             pcgrr_vector x) {
  const double factor = 1.3;
  FOR_ACTIVE (c, op->space) {
    pcgrr_combine(op->space, c, x, 0, x, factor);
  }
  pcgrr_apply_callers(op, noise, x);
  FOR_ACTIVE (c, op->space) {
    pcgrr_combine(op->space, c, noise, -1, image, 1 / factor);
  }
}

/* The iterations in which a preconditioner usually gains so many digits, or 0 if it cannot tell. */
static inline int64_t pcgrr_expected_steps(const pcgrr_op *op, double digits) {
  return op->methods->expected_steps ? op->methods->expected_steps(op, digits) : 0;
}

/* Collective: prepares for so many more uses in each active column, where 0 means unknown. */
static inline void pcgrr_set_up(pcgrr_op *op, int64_t uses) {
  if (op->methods->set_up && !op->space->comm->halted) op->methods->set_up(op, uses);
}

/* An operator may begin on an assumption, whose proof travels in the next reduction of probes. This
   follows that reduction. If it is false, the operator has changed to a safe form, and what it gave
   before is void. */
static inline bool pcgrr_verify(pcgrr_op *op) {
  return !op->methods->verify || op->methods->verify(op);
}

/* y = of_x x + of_y y + of_residual weights (b - op x), in one sweep. False, with nothing done, if
   the operator has no such sweep. */
static inline bool pcgrr_relax(pcgrr_op *op, pcgrr_update step, pcgrr_vector y, pcgrr_vector x,
                               pcgrr_vector b) {
  return op->methods->relax && op->methods->relax(op, step, y, x, b);
}

/* Collective: removes what rounding has put into a residual outside a singular operator's range. */
static inline void pcgrr_project_on_range(pcgrr_op *op, pcgrr_vector r) {
  if (op->methods->project_on_range) op->methods->project_on_range(op, r);
}

#endif
