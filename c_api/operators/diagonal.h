/* The preconditioner that a solve takes. The passes apply the identity or a diagonal themselves,
   and anything else goes to the caller's operator. */
#ifndef PCGRR_DIAGONAL_H
#define PCGRR_DIAGONAL_H

#include "operators/operator.h"

typedef struct pcgrr_diagonal_op {
  pcgrr_op op;
  pcgrr_op *callers; /* NULL for the identity */
  bool is_assumed;   /* to be diagonal, until pcgrr_verify() */
  double mismatches;
} pcgrr_diagonal_op;

/* Local. `given` is what `callers` applies. */
void pcgrr_diagonal_op_reserve(pcgrr_diagonal_op *op, pcgrr_op *callers,
                               const pcgrr_operator *given);
/* Drops the assumption, which another rank does not share. */
void pcgrr_diagonal_op_give_up(pcgrr_diagonal_op *op);
/* Collective: takes the entries of an operator that is assumed to be diagonal, and probes it. */
void pcgrr_diagonal_op_begin(pcgrr_diagonal_op *op);

#endif
