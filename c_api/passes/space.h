/* The vectors of a solve. They are made when a solve first needs them, and kept while the shape
   stays. */
#ifndef PCGRR_SPACE_H
#define PCGRR_SPACE_H

#include "kernels/kernels.h"
#include "passes/communicator.h"

/* One of the names below, or a member of another family. */
typedef int pcgrr_vector;

/* The methods' vectors keep the paper's letters. The iterate is X_BASE + D. */
enum {
  NO_VECTOR = -1,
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
  CALLER_B,
  CALLER_X,
  EXPORTED, /* where a snapshot goes */
  NAMED_VECTORS
};

/* Work vectors, and those that a wrapper keeps from solve to solve or takes from the caller. */
typedef enum pcgrr_family {
  FAMILY_WORK,
  FAMILY_DIAGONAL,
  FAMILY_POLYNOMIAL,
  FAMILY_HISTORY,
  FAMILY_NULL_SPACE,
  FAMILIES
} pcgrr_family;

static inline pcgrr_vector pcgrr_member(pcgrr_family family, int index) {
  return NAMED_VECTORS + index * FAMILIES + (int)family;
}

typedef enum pcgrr_tier { TIER_REQUIRED, TIER_HOST, TIER_DEVICE } pcgrr_tier;

/* A column's places in the iteration's reduction, at most, and in any other. */
enum { COLUMN_SUMS = 14, PROBES = 10 };
/* The sums that may join the next reduction of probes. */
enum { EXTRA_SUMS = 3 };

typedef struct pcgrr_slot {
  void *handle;
  double **entries; /* of each column, above the required tier */
  bool is_owned;
  int borrowers; /* of a work vector; more than one only after memory has run out */
} pcgrr_slot;

/* Columns, in rising order. */
typedef struct pcgrr_selection {
  int count;
  int *columns;
} pcgrr_selection;

/* The steps that wait to be run as one pass, and where their dots go. */
typedef struct pcgrr_queue {
  pcgrr_step_pass pass;
  int column, sum_count;
  double *sums[PCGRR_MOST_SUMS];
} pcgrr_queue;

typedef struct pcgrr_space {
  pcgrr_communicator *comm;
  pcgrr_tier tier;
  const pcgrr_kernels *kernels;
  int64_t rows;
  int column_count, chunks;
  bool is_new; /* it was made for this solve, and holds nothing of earlier ones */
  pcgrr_folding folding;
  pcgrr_diagonal diagonal;
  int slot_count, work_count;
  pcgrr_slot *slots;
  pcgrr_selection active; /* the columns that take part in operations */
  double *probes, *message, *chunk_sums;
  int extra_count;
  double *extra_sums[EXTRA_SUMS];
  uint64_t writes; /* rises whenever a vector may have changed */
  pcgrr_queue queue;
} pcgrr_space;

#define FOR_COLUMNS(c, space) for (int c = 0; (c) < (space)->column_count; ++(c))
#define FOR_SELECTED(c, selection)                                                         \
  for (int c##_at = 0, c = 0;                                                              \
       c##_at < (selection).count && ((c) = (selection).columns[c##_at], (void)(c), true); \
       ++c##_at)
#define FOR_ACTIVE(c, space) FOR_SELECTED (c, (space)->active)

void pcgrr_space_init(pcgrr_space *space, pcgrr_communicator *comm);
void pcgrr_space_release(pcgrr_space *space);

/* These note a failure with the communicator. */
/* Takes the shape of b and x, and makes the work vectors that every solve needs. */
void pcgrr_space_fit(pcgrr_space *space, const void *b, void *x);
/* Makes a vector unless it is there, and finds its entries for this solve. */
void pcgrr_space_own(pcgrr_space *space, pcgrr_vector name);
void pcgrr_space_drop(pcgrr_space *space, pcgrr_vector name);
/* Makes the methods' vectors that a folding needs. */
void pcgrr_space_fold(pcgrr_space *space, pcgrr_folding folding);
/* Gives one of the caller's vectors a name. False if it does not have the shape of b. With
   `may_repeat`, and above the required tier, one column serves for all. */
bool pcgrr_space_attach(pcgrr_space *space, pcgrr_vector name, const void *vector, bool may_repeat);
/* The same for one column in host memory. */
void pcgrr_space_attach_entries(pcgrr_space *space, pcgrr_vector name, const double *entries);
/* Zeroed memory; NULL if there is none. */
void *pcgrr_space_allocate(pcgrr_space *space, size_t count, size_t size);

/* A work vector with any entries, which is the borrower's alone until it is returned. All ranks
   borrow alike. If memory runs out, the failure is noted and the vector is one that is in use, so
   that this rank can keep up with the others' products until they learn of it. */
pcgrr_vector pcgrr_borrow(pcgrr_space *space);
/* Takes NO_VECTOR too. */
void pcgrr_return(pcgrr_space *space, pcgrr_vector vector);

/* Makes column c the only active one, and returns the selection that was active. */
static inline pcgrr_selection pcgrr_select_one(pcgrr_space *space, int *c) {
  const pcgrr_selection before = space->active;
  space->active = (pcgrr_selection){1, c};
  return before;
}

static inline double *pcgrr_probes(const pcgrr_space *space, int c) {
  return space->probes + (ptrdiff_t)c * PROBES;
}

static inline double *pcgrr_entries_of(const pcgrr_space *space, pcgrr_vector vector, int c) {
  return space->slots[vector].entries ? space->slots[vector].entries[c] : NULL;
}

/* The vector that holds another's entries. */
static inline pcgrr_vector pcgrr_storage(const pcgrr_space *space, pcgrr_vector vector) {
  if (space->folding != PCGRR_FOLD_IDENTITY) return vector;
  return vector == U ? R : vector == Q ? S : vector;
}

static inline bool pcgrr_is_folded(const pcgrr_space *space, pcgrr_vector vector) {
  return space->folding != PCGRR_FOLD_NOTHING && (vector == U || vector == Q);
}

/* Whether passes have the steps that came with this version of pcgrr/pass.h. */
static inline bool pcgrr_has_steps_of(const pcgrr_space *space, int version) {
  return space->tier == TIER_HOST ||
         (space->tier == TIER_DEVICE && space->comm->backend->pass_version >= version);
}

#endif
