/* Finds out, with a few products, whether a solve that falters does so because its matrix is not
   symmetric. A solve that goes well pays nothing. */
#ifndef PCGRR_SYMMETRY_H
#define PCGRR_SYMMETRY_H

#include "loop/cg.h"

typedef struct pcgrr_symmetry_watch {
  pcgrr_watcher watcher;
  pcgrr_op *matrix, *preconditioner;
  bool is_symmetric; /* it has been found so */
  /* The last residual that was half of the one before it here, the steps so far, and those then. */
  double milestone;
  int64_t steps, steps_at_milestone;
} pcgrr_symmetry_watch;

void pcgrr_symmetry_watch_init(pcgrr_symmetry_watch *watch, pcgrr_op *matrix,
                               pcgrr_op *preconditioner);
/* Collective: after CG, names asymmetry as the cause where it is one. True if it has. */
bool pcgrr_blame_asymmetry(pcgrr_symmetry_watch *watch, pcgrr_solve *solve, const pcgrr_task *task);

#endif
