/* Gauss-Seidel on a rank's rows, with the other ranks' entries held during a sweep.
 *
 * The copy has the matrix' own entries, and each smoother's damped inverse diagonal beside them. So
 * it serves a level's two smoothers and its product, whatever their diagonals are. A sweep keeps
 * the sums that it forms, and the next sweep or product needs only the other triangle's.
 */
#ifndef PCGRR_GAUSS_SEIDEL_H
#define PCGRR_GAUSS_SEIDEL_H

#include "sparse/formats/blocks.h"
#include "sparse/formats/halo.h"
#include "sparse/formats/ordered.h"

enum { SMOOTHER_BEFORE, SMOOTHER_AFTER, SMOOTHERS };

static inline bool pcgrr_is_gauss_seidel(const pcgrr_smoother *smoother) {
  return smoother->sweeps > 0 && (smoother->kind == SMOOTHER_GAUSS_SEIDEL ||
                                  smoother->kind == SMOOTHER_FORWARD_GAUSS_SEIDEL ||
                                  smoother->kind == SMOOTHER_BACKWARD_GAUSS_SEIDEL);
}

static inline const pcgrr_smoother *pcgrr_smoother_of(const pcgrr_level *level, int which) {
  return which == SMOOTHER_BEFORE ? &level->before : &level->after;
}

/* It starts as zeros. A smoother with no weights or blocks of its own has those of the one before.
 */
typedef struct pcgrr_gauss_seidel {
  pcgrr_ordered triangles;
  double *diagonal, *weights[SMOOTHERS]; /* by place */
  pcgrr_entries ghosts;
  pcgrr_blocks blocks[SMOOTHERS]; /* or else these, each row times its weight */
} pcgrr_gauss_seidel;

/* A `lead` that is not negative says that the matrix is symmetric, and has those blocks. A copy of
   the same pattern is refilled. False if memory ran out. */
bool pcgrr_gauss_seidel_make(const pcgrr_level *level, int lead, pcgrr_gauss_seidel *copy);
void pcgrr_gauss_seidel_free(pcgrr_gauss_seidel *copy);

static inline bool pcgrr_has_triangles(const pcgrr_gauss_seidel *copy) { return copy->diagonal; }

/* Which product with x the sums hold, without the ghosts. */
typedef enum pcgrr_held { HOLDS_NOTHING, HOLDS_LOWER, HOLDS_UPPER, HOLDS_ALL } pcgrr_held;

/* The sweeps of one solve on one level. */
typedef struct pcgrr_sweeper {
  const pcgrr_gauss_seidel *copy;
  const pcgrr_level *level;
  double *x, *sums;    /* by place */
  const double *given; /* the vector that x is a copy of; whoever changes that sets this to NULL */
  pcgrr_held held;
} pcgrr_sweeper;

/* The values of scratch space that each of a sweeper's two vectors needs. */
size_t pcgrr_sweeper_places(const pcgrr_gauss_seidel *copy);

/* A sweep from 0, which needs no messages. x may be b with blocks. If a product is to follow, the
   sweep does what it can of that. */
void pcgrr_sweep_from_zero(pcgrr_sweeper *sweeper, int which, bool precedes_product,
                           const double *b, double *x);

/* These two need the triangles, and are false if the halo fails. */
bool pcgrr_sweep_from(pcgrr_sweeper *sweeper, int which, bool precedes_product, const double *b,
                      double *x);
bool pcgrr_sweeper_multiply(pcgrr_sweeper *sweeper, const pcgrr_halo *halo,
                            const pcgrr_operands *operands);

#endif
