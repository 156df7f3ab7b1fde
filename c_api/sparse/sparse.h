/* All that other folders see of sparse/: checks of a matrix, and shortcuts, which apply the
   caller's operators from their host arrays. libpcgrr exports these for the shim. They are not
   installed, and may change in any release. Every function is local to its rank. */
#ifndef PCGRR_SPARSE_H
#define PCGRR_SPARSE_H

#include "pcgrr/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The caller's arrays ---- */

/* A column below pcgrr_own_columns() is an entry of x. Ghosts, which other ranks own, follow. */
typedef struct pcgrr_rows {
  int64_t count;
  const int64_t *offsets;
  const int32_t *columns;
  const double *values;
  int64_t extra_columns; /* x has so many more entries than y: 0 for a square matrix */
} pcgrr_rows;

static inline int32_t pcgrr_own_columns(const pcgrr_rows *rows) {
  return (int32_t)(rows->count + rows->extra_columns);
}

static inline int64_t pcgrr_entry_count(const pcgrr_rows *rows) {
  return rows->count > 0 ? rows->offsets[rows->count] : 0;
}

/* The entries of x that a rank's rows need from other ranks, and how they travel. A message has
   the vectors' entries place by place. */
typedef struct pcgrr_halo {
  /* The first `same` columns are x's first entries, and `moved` others are entries of x too. */
  size_t same, moved;
  const int32_t *moved_entries, *moved_columns;
  size_t sent, received;
  const int32_t *sent_entries, *received_columns;
  double *outgoing, *incoming, *ghosts; /* with room for all vectors of a solve */
  void *context;
  /* Sends `outgoing` and receives `incoming`, or the other way round. Both return 0, or fail. */
  int (*start)(void *context, int count, bool is_reversed);
  int (*finish)(void *context);
} pcgrr_halo;

/* A rank's part of a distributed matrix. With no halo, its columns are the entries of x. */
typedef struct pcgrr_matrix {
  pcgrr_rows rows;
  const pcgrr_halo *halo;
} pcgrr_matrix;

/* Incomplete factors L D U. */
typedef struct pcgrr_triangles {
  pcgrr_rows lower, upper; /* without their unit diagonals */
  const double *inverse_diagonal;
  const int32_t *order; /* row i is entry order[i] of x and of y; NULL if that is i */
} pcgrr_triangles;

typedef enum pcgrr_smoother_kind {
  SMOOTHER_NONE,
  SMOOTHER_JACOBI,
  SMOOTHER_CHEBYSHEV,    /* of the first kind, on [largest / ratio, boost largest] */
  SMOOTHER_GAUSS_SEIDEL, /* symmetric */
  SMOOTHER_FORWARD_GAUSS_SEIDEL,
  SMOOTHER_BACKWARD_GAUSS_SEIDEL,
  SMOOTHER_FOURTH_KIND,         /* Chebyshev's, on [0, boost largest] */
  SMOOTHER_WEIGHTED_FOURTH_KIND /* the same, with `step_weights` */
} pcgrr_smoother_kind;

enum { PCGRR_MOST_LEVELS = 12, PCGRR_MOST_STEP_WEIGHTS = 16 };

typedef struct pcgrr_smoother {
  pcgrr_smoother_kind kind;
  int sweeps; /* or the degree; 0 for none */
  double damping;
  double largest, ratio, boost;
  const double *inverse_diagonal;
  double step_weights[PCGRR_MOST_STEP_WEIGHTS]; /* one for each degree */
} pcgrr_smoother;

typedef struct pcgrr_level {
  pcgrr_matrix matrix; /* square, and each row's ghosts come last */
  pcgrr_smoother before, after;
  bool has_coarser; /* and so the rest */
  bool restricts_by_transpose;
  pcgrr_matrix prolongator, restrictor;
  double scaling; /* of the correction */
} pcgrr_level;

/* A multigrid V-cycle from 0. A smoother alone is a cycle with one level. */
typedef struct pcgrr_hierarchy {
  int count; /* that this rank offers; the ranks take the least */
  const pcgrr_level *levels;
  /* Solves on what lies below the first pcgrr_shortcut_levels() levels. It returns 0, or fails. */
  int (*solve_coarser)(void *context, const double *b, double *x);
  void *context;
} pcgrr_hierarchy;

/* ---- Shortcuts ---- */

/* Keeps copies, and counts of their uses, from one solve to the next: one each for a product, for
   factors and for a cycle. Any solvers and threads may share it. It refers to nothing of the
   caller's, and a copy is used only while every entry that it was made from is the same. */
typedef struct pcgrr_cache pcgrr_cache;

/* NULL if memory ran out. */
PCGRR_API pcgrr_cache *pcgrr_cache_create(void);
/* Takes NULL too. A shortcut that has begun on the cache keeps it alive until it ends. */
PCGRR_API void pcgrr_cache_release(pcgrr_cache *cache);

/* Serves one operator in one solve at a time, and has the scratch space. */
typedef struct pcgrr_shortcut pcgrr_shortcut;

/* Each may be NULL, and gets the operator's context. */
typedef struct pcgrr_hooks {
  void (*time)(void *context, bool starts); /* is called around each use of the shortcut */
  pcgrr_error (*check_rhs)(void *context, const double *b, char *message); /* local */
} pcgrr_hooks;

/* NULL if memory ran out. `hooks` may be NULL. */
PCGRR_API pcgrr_shortcut *pcgrr_shortcut_create(const pcgrr_hooks *hooks);
PCGRR_API void pcgrr_shortcut_destroy(pcgrr_shortcut *shortcut);
/* For pcgrr_operator.insight. It lasts as long as the shortcut. Unless that has begun, it offers
   the hooks alone. */
PCGRR_API const struct pcgrr_insight *pcgrr_shortcut_insight(const pcgrr_shortcut *shortcut);

/* One of these comes before the agreement of each solve. The structs are copied, but halos and
   arrays must stay as they are until the shortcut ends. With a NULL `cache` the shortcut uses one
   of its own. They are false if they decline, which the solver tells the other ranks. */
PCGRR_API bool pcgrr_shortcut_begin_product(pcgrr_shortcut *shortcut, pcgrr_cache *cache,
                                            const pcgrr_matrix *matrix);
PCGRR_API bool pcgrr_shortcut_begin_factors(pcgrr_shortcut *shortcut, pcgrr_cache *cache,
                                            const pcgrr_triangles *factors);
/* `product` is NULL, or has begun on the first level's matrix, so that one copy serves both. */
PCGRR_API bool pcgrr_shortcut_begin_cycle(pcgrr_shortcut *shortcut, pcgrr_cache *cache,
                                          const pcgrr_hierarchy *hierarchy,
                                          pcgrr_shortcut *product);
/* For a matrix on one rank that never changes. Each begins once, for all solves. The first takes
   the rows in place until a copy repays, and serves one solve at a time. The second copies them at
   once, after which they may be freed, and any solves may share it. False if memory ran out. */
bool pcgrr_shortcut_borrow(pcgrr_shortcut *shortcut, const pcgrr_rows *rows);
bool pcgrr_shortcut_freeze(pcgrr_shortcut *shortcut, const pcgrr_rows *rows);
/* Their product outside a solver's control, from every entry of the matrix. */
void pcgrr_shortcut_multiply(const pcgrr_shortcut *shortcut, int count, const double *const *x,
                             double *const *y);
/* Lets go of the caller's arrays, the cache and the copies. It may be called at any time between
   solves, and in any order. */
PCGRR_API void pcgrr_shortcut_end(pcgrr_shortcut *shortcut);

/* The levels of a cycle that the ranks have agreed on. */
PCGRR_API int pcgrr_shortcut_levels(const pcgrr_shortcut *shortcut);
/* Why the last solve had no copy, or lost it: a static clause in lower case, or "". */
PCGRR_API const char *pcgrr_shortcut_reason(const pcgrr_shortcut *shortcut);

/* ---- The CSR rows that C callers give, with indices of either width ---- */

typedef struct pcgrr_any_csr {
  bool is_given, is_narrow;
  int64_t rows;
  const void *row_offsets, *columns;
  const double *values;
  int index_base;
} pcgrr_any_csr;

/* Each takes NULL too. */
PCGRR_API pcgrr_any_csr pcgrr_wide_csr(const pcgrr_csr *matrix);
PCGRR_API pcgrr_any_csr pcgrr_narrow_csr(const pcgrr_csr32 *matrix);
PCGRR_API pcgrr_error pcgrr_check_csr(const pcgrr_any_csr *matrix, int64_t order, char *message);

static inline int64_t pcgrr_index_at(const pcgrr_any_csr *matrix, const void *indices, int64_t k) {
  return matrix->is_narrow ? ((const int32_t *)indices)[k] : ((const int64_t *)indices)[k];
}

static inline int64_t pcgrr_offset_of(const pcgrr_any_csr *matrix, int64_t row) {
  return matrix->rows > 0 ? pcgrr_index_at(matrix, matrix->row_offsets, row) : 0;
}

static inline int64_t pcgrr_column_of(const pcgrr_any_csr *matrix, int64_t entry) {
  return pcgrr_index_at(matrix, matrix->columns, entry);
}

/* Such rows, sorted and without repeats, on local columns. */
typedef struct pcgrr_assembly {
  int64_t rows, given; /* the caller's entries */
  int64_t *offsets;
  int32_t *columns; /* this rank's own first, and then the ghosts in order */
  int64_t column_count;
  int64_t *column_names; /* global, from 0 */
  int64_t *places;       /* of each of the caller's entries */
} pcgrr_assembly;

/* `csr` has been checked. `first_row` counts from 0. */
PCGRR_API pcgrr_error pcgrr_assembly_plan(const pcgrr_any_csr *csr, int64_t first_row,
                                          pcgrr_assembly *assembly, char *message);
PCGRR_API void pcgrr_assembly_fill(const pcgrr_assembly *assembly, const double *given,
                                   double *values);
PCGRR_API void pcgrr_assembly_free(pcgrr_assembly *assembly);

/* ---- Facts about a matrix, and the checks that name what is wrong with it ---- */

/* Rows with the numbers that their owner knows them by. */
typedef struct pcgrr_named_rows {
  pcgrr_rows rows;
  const int64_t *row_names, *column_names; /* NULL where they count up from 0 */
  int64_t first_name;                      /* is added to all */
} pcgrr_named_rows;

/* The largest of each over the ranks is that of the whole matrix. */
typedef enum pcgrr_fact {
  PCGRR_FACT_INFINITY_NORM,
  PCGRR_FACT_LONGEST_ROW,
  PCGRR_FACT_NEGATIVE_DIAGONAL,
  PCGRR_FACT_LOWER_TRIANGLE, /* it has an entry there that is not 0 */
  PCGRR_FACT_UPPER_TRIANGLE,
  PCGRR_FACT_EMPTY_ROWS,
  PCGRR_FACT_ROW_SUMS, /* one is not 0, but for rounding */
  PCGRR_FACTS
} pcgrr_fact;

/* Rows whose entries are all 0, such as those of unused nodes. */
typedef struct pcgrr_empty_rows {
  size_t count, capacity;
  struct pcgrr_empty_row {
    int64_t row, name;
  } * list; /* the owner frees it */
} pcgrr_empty_rows;

/* Fails for the first row that has entries but a diagonal of 0, after it has found all facts.
   `inverse_diagonal` and `empty` may be NULL. */
PCGRR_API pcgrr_error pcgrr_inspect(const pcgrr_named_rows *matrix, double facts[PCGRR_FACTS],
                                    double *inverse_diagonal, pcgrr_empty_rows *empty,
                                    char *message);
/* Fails for the first of them whose b is not 0. */
PCGRR_API pcgrr_error pcgrr_check_empty_rows(const pcgrr_empty_rows *empty, const double *b,
                                             char *message);
PCGRR_API void pcgrr_tell_facts(const double facts[PCGRR_FACTS], pcgrr_operator *matrix);
/* Fails if the whole matrix has only one triangle. */
PCGRR_API pcgrr_error pcgrr_check_triangles(const double facts[PCGRR_FACTS], char *message);
/* Names an entry that differs from its mirror image. The two have the same rows in the same order.
 */
PCGRR_API pcgrr_error pcgrr_check_symmetry(const pcgrr_named_rows *matrix,
                                           const pcgrr_named_rows *transpose, char *message);

static inline int64_t pcgrr_name_of(const int64_t *names, int64_t first_name, int64_t index) {
  return first_name + (names ? names[index] : index);
}

#ifdef __cplusplus
}
#endif
#endif
