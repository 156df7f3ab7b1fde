/* Which shortcuts a solve takes. One is trusted if every entry that it was made from is unchanged
   (sparse/shortcut.h), or if it agrees with the caller's operator on a dense probe, row by row. */
#ifndef PCGRR_TRUST_H
#define PCGRR_TRUST_H

#include "driver/solve.h"

/* Local: makes the vectors that the operators' shortcuts need, and chooses the folding. */
void pcgrr_reserve_shortcuts(pcgrr_solve *solve);
void pcgrr_vote_on_shortcut(const pcgrr_map *map, double votes[SHORTCUT_VOTES + 1]);
void pcgrr_adopt_shortcut(pcgrr_map *map, const double votes[SHORTCUT_VOTES + 1]);

/* Collective: makes and proves the copies that would now repay. It may use V and T. */
void pcgrr_copy_shortcuts(pcgrr_solve *solve, int64_t steps_ahead);

/* These are collective, and false once the ranks have halted. */
/* The same now and then, by the solve's own forecast. */
bool pcgrr_refresh_shortcuts(pcgrr_solve *solve);
/* After a check: if the gap is no rounding error, probes the caller's own shortcuts. */
bool pcgrr_probe_suspects(pcgrr_solve *solve);

/* Takes the diagonal of a preconditioner that may be one. The verdict rides on the next reduction
   of probes, after which pcgrr_diagonal_holds() must be asked. */
void pcgrr_probe_diagonal(pcgrr_solve *solve);
/* If not, the preconditioner is no longer folded, and what was computed with it is void. */
bool pcgrr_diagonal_holds(pcgrr_solve *solve);

/* The caller's shortcuts rest on its word alone. */
static inline bool pcgrr_has_unproven(const pcgrr_operators *operators) {
  return operators->matrix.given.shortcut || operators->preconditioner.given.shortcut;
}

static inline void pcgrr_drop_unproven(pcgrr_operators *operators) {
  operators->matrix.given.shortcut = operators->preconditioner.given.shortcut = NULL;
}

pcgrr_path pcgrr_path_of(const pcgrr_operators *operators, const pcgrr_map *map);

#endif
