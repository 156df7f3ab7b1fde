/* Matrices with ghosts, and a stand-in for the solver, for the tests of sparse/. */
#ifndef PCGRR_TEST_MATRICES_H
#define PCGRR_TEST_MATRICES_H

#include "operators/shortcut.h"
#include "sparse/sparse.h"
#include "support/systems.h"
#include "support/testing.h"

enum { GHOSTS = 5, SIDES = 6, LONGEST = 12, MANY_STEPS = 1000 };
typedef enum style { BANDED, BLOCKED, SCATTERED, ARROW, STYLES } style;

/* A test system whose last rows are only there to be ghosts. */
typedef struct local {
  test_system whole;
  pcgrr_rows rows;
} local;

local localize(test_system a, int64_t n);
void free_local(local *a);
/* Some rows are empty, unsorted or have repeats; ghosts come last. */
local random_pattern(int64_t n, style kind);
/* Symmetric but for rounding, with `size` unknowns at each node, of which the first lacks `lead`.
   `side` is -1 or 1 for one strict triangle, and 0 for all. */
local nodal_matrix(int64_t n, int size, int lead, int side);
/* Symmetric, with about twelve scattered entries in a row, up to `reach` from the diagonal, which
   is
   1. `side` as above. With `has_hub`, one row is coupled to all within its reach. */
local mesh_matrix(int64_t n, int reach, int side, bool has_hub);

/* A halo within one rank: ghost g is entry GHOST_SPACING g of x. */
enum { GHOST_SPACING = 3 };
typedef struct loop_halo {
  pcgrr_halo halo;
  int32_t sent[GHOSTS], received[GHOSTS];
  double outgoing[GHOSTS * SIDES], incoming[GHOSTS * SIDES], ghosts[GHOSTS * SIDES];
  int messages;
} loop_halo;

const pcgrr_halo *open_halo(loop_halo *loop, int64_t own_columns);
/* y = A x by a plain loop, with those ghosts. */
void plain_product(const pcgrr_rows *rows, const double *x, double *y);
/* Of the exact size, so that the sanitizer sees a read past the end. */
double *random_vector(int64_t n);

/* Three threads that run last to first, and the same with one. Both count their polls. */
extern const pcgrr_backend THREADS, ONE_THREAD;
extern int polls;

/* The agreement on one rank. */
void agree_alone(pcgrr_shortcut *shortcut);
/* For a shortcut that needs no proof. */
void foresee(pcgrr_shortcut *shortcut, const pcgrr_backend *backend, int columns, int64_t uses);

static inline const pcgrr_shortcut_methods *methods_of(const pcgrr_shortcut *shortcut) {
  return pcgrr_shortcut_insight(shortcut)->methods;
}

static inline pcgrr_path path_of(const pcgrr_shortcut *shortcut) {
  return methods_of(shortcut)->path(shortcut);
}

#endif
