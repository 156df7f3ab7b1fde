/* The vectors of a solve. They are made when a solve first needs them, and kept while the shape
   stays. */
#ifndef PCGRR_SPACE_H
#define PCGRR_SPACE_H

#include "kernels/kernels.h"
#include "passes/team.h"

/* Vectors keep the paper's letters. The iterate is X_BASE + D. */
typedef enum pcgrr_vector {
  R,
  U,
  W,
  P,
  S,
  Q,
  Z,
  D,
  X_BASE,
  R_BASE,
  V,        /* between an update and the next product, V and M are free for scratch */
  T,        /* M's storage, when used as scratch */
  DIAGONAL, /* of a preconditioner that was found to be one */
  OWNED_VECTORS,
  M = OWNED_VECTORS,
  CALLER_B,
  CALLER_X,
  EXPORTED, /* where a snapshot goes */
  VECTORS
} pcgrr_vector;

typedef enum pcgrr_tier { TIER_REQUIRED, TIER_HOST, TIER_DEVICE } pcgrr_tier;

enum { PROBES = 8 }; /* a column's places in a reduction other than the iteration's */

/* One right-hand side's part of every vector. */
typedef struct pcgrr_strand {
  bool active; /* it takes part in vector operations */
  double *probes;
  double *entries[VECTORS]; /* above the required tier */
} pcgrr_strand;

/* The steps that wait to be run as one pass, and where their dots go. */
typedef struct pcgrr_queue {
  pcgrr_step_pass pass;
  int column, sum_count;
  double *sums[PCGRR_MOST_SUMS];
} pcgrr_queue;

typedef struct pcgrr_space {
  pcgrr_team *team;
  pcgrr_tier tier;
  const pcgrr_kernels *kernels;
  int64_t rows;
  int column_count, chunks;
  pcgrr_folding folding;
  pcgrr_diagonal diagonal;
  void *vectors[VECTORS];
  pcgrr_strand *strands;
  double *probes, *chunk_sums;
  pcgrr_queue queue;
} pcgrr_space;

#define FOR_COLUMNS(c, space) for (int c = 0; (c) < (space)->column_count; ++(c))
#define FOR_ACTIVE(c, space) \
  FOR_COLUMNS (c, space)     \
    if ((space)->strands[c].active)

void pcgrr_space_init(pcgrr_space *space, pcgrr_team *team);
void pcgrr_space_release(pcgrr_space *space);

/* These note a failure with the team. */
/* Takes the shape of b and x, and makes all columns active. */
void pcgrr_space_fit(pcgrr_space *space, const void *b, void *x);
/* Makes the vectors that a folding needs. `diagonal` is NULL to keep the entries in DIAGONAL. */
void pcgrr_space_fold(pcgrr_space *space, pcgrr_folding folding, const double *diagonal);
/* False if `vector` does not have the shape of b. */
bool pcgrr_space_borrow(pcgrr_space *space, pcgrr_vector name, void *vector);

bool pcgrr_any_active(const pcgrr_space *space);

/* The vector that holds another's entries. */
static inline pcgrr_vector pcgrr_storage(const pcgrr_space *space, pcgrr_vector vector) {
  if (space->folding != PCGRR_FOLD_IDENTITY) return vector == M ? T : vector;
  return vector == U ? R : vector == Q ? S : vector == M ? W : vector;
}

static inline bool pcgrr_is_folded(const pcgrr_space *space, pcgrr_vector vector) {
  return space->folding != PCGRR_FOLD_NOTHING && (vector == U || vector == Q);
}

#endif
