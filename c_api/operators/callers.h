/* One of the caller's operators, with the shortcut that a backend of pcgrr's may have for it. */
#ifndef PCGRR_CALLERS_H
#define PCGRR_CALLERS_H

#include "environment.h"
#include "operators/operator.h"
#include "operators/shortcut.h"

/* The shortcut's own, and the number of ranks that have none. */
enum { OPERATOR_VOTES = SHORTCUT_VOTES + 1 };

typedef struct pcgrr_callers_op {
  pcgrr_op op;
  pcgrr_operator given;
  const char *name;               /* for messages */
  pcgrr_environment *environment; /* the caller's, in which its operator runs */
  pcgrr_shortcut *shortcut;       /* NULL unless all ranks have one */

  /* Of the matrix only: the products in each column, and the preconditioner, whose shortcut may
     have done part of a product. */
  int64_t *products;
  const struct pcgrr_callers_op *preconditioner;
  /* What the shortcut last gave, and the space's count of writes after that. */
  pcgrr_vector output;
  uint64_t output_at;

  int capacity; /* in columns, of the shortcut's operands */
  const double **from;
  double **to;
  pcgrr_update *updates;
} pcgrr_callers_op;

/* Local, for each solve, once `given` is set and the space fits. */
void pcgrr_callers_op_reserve(pcgrr_callers_op *op, pcgrr_space *space);
void pcgrr_callers_op_free(pcgrr_callers_op *op);

/* Its part in the agreement. */
void pcgrr_callers_op_propose(pcgrr_callers_op *op, double votes[OPERATOR_VOTES]);
void pcgrr_callers_op_adopt(pcgrr_callers_op *op, const double sums[OPERATOR_VOTES]);

pcgrr_path pcgrr_callers_op_path(const pcgrr_callers_op *op);

#endif
