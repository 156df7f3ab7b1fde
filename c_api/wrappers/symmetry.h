/* Finds out, with a few products, whether a solve that falters does so because its matrix is not
   symmetric. A solve that goes well pays nothing. */
#ifndef PCGRR_SYMMETRY_H
#define PCGRR_SYMMETRY_H

#include "loop/cg.h"

typedef struct pcgrr_symmetry_watch {
  pcgrr_watcher watcher;
  pcgrr_op *matrix, *preconditioner;
  double rows;
  bool is_symmetric; /* it has been found so */
  double milestone;  /* the last residual that was half of the milestone before it */
  int64_t steps;
  double falters_at;
} pcgrr_symmetry_watch;

void pcgrr_symmetry_watch_init(pcgrr_symmetry_watch *watch, pcgrr_op *matrix,
                               pcgrr_op *preconditioner, double rows);
/* Collective: after CG, names asymmetry as the cause where it is one. */
void pcgrr_blame_asymmetry(pcgrr_symmetry_watch *watch, pcgrr_solve *solve, const pcgrr_task *task);

#endif
