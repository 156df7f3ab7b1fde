/* The solver on an abstract multivector and operator. See docs/backends.md. */
#ifndef PCGRR_BACKEND_H
#define PCGRR_BACKEND_H

#include "pass.h"
#include "pcgrr.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The numbers that a backend may add to the agreement with which each solve begins. */
#define PCGRR_VOTES 32

typedef void (*pcgrr_kernel)(void *argument, int chunk);

/* Vectors are the backend's own handles. Every slot returns 0, or a pcgrr_error. */
typedef struct pcgrr_backend {
  size_t size; /* sizeof(pcgrr_backend) */
  void *context;
  int rank, ranks; /* both may be 0 in a serial backend */

  /* The required tier. Only the two sum slots communicate. */
  int (*shape)(void *context, const void *vector, int64_t *local_rows, int *columns);
  /* A vector of zeros, with the shape of `like`. */
  int (*create)(void *context, const void *like, void **vector);
  int (*destroy)(void *context, void *vector);
  /* y = a x + b y in one column. A vector whose factor is 0 is not read. x may be y. */
  int (*combine)(void *context, int column, double a, const void *x, double b, void *y);
  int (*dot)(void *context, int column, const void *x, const void *y, double *local_sum);
  /* One sum over the ranks, in place. Both may be NULL if there is one rank. */
  int (*sum_start)(void *context, double *values, int count);
  int (*sum_finish)(void *context);

  /* The host tier: each slot may be NULL. */
  /* A column's local entries in host memory, valid until the solve returns. */
  int (*entries)(void *context, const void *vector, int column, double **entries);
  /* Calls kernel(argument, c) for c = 0 .. chunks - 1, on any threads, and waits for them. */
  int (*run)(void *context, int chunks, pcgrr_kernel kernel, void *argument);
  /* Lets messages progress. pcgrr_product_apply() calls it from chunk 0. */
  int (*poll)(void *context);
  /* What the last failed slot or operator has to say, or NULL. */
  const char *(*explain)(void *context);
  int64_t threads; /* the most chunks to give to `run` */

  /* The device tier, which goes before the host tier: all of these or none. */
  int64_t pass_version; /* PCGRR_PASS_VERSION */
  /* A column's local entries where the launches run. The core never reads them itself. */
  int (*device_entries)(void *context, const void *vector, int column, double **entries);
  /* Each calls its function of rows.h on all local rows, and gives the `count` local sums. With no
     sums it need not wait, as long as later launches and operators run behind it. */
  int (*launch_fused)(void *context, const pcgrr_fused_pass *pass, double *sums, int count);
  int (*launch_steps)(void *context, const pcgrr_step_pass *pass, double *sums, int count);

  /* The backend's part in the agreement, which is a solve's first sum: both or neither. */
  /* Local, and the first slot that a solve calls. `votes` holds zeros. If it fails, the solve fails
     on every rank, with the code that it returned and the text of `explain`. */
  int (*propose)(void *context, double votes[PCGRR_VOTES]);
  /* Gets the votes' sums over the ranks, before any operator is applied, and may communicate. If
     it fails, it must do so on every rank alike; the solve then ends at once. */
  int (*adopt)(void *context, const double sums[PCGRR_VOTES]);
} pcgrr_backend;

typedef struct pcgrr_operator {
  size_t size; /* sizeof(pcgrr_operator) */
  void *context;
  /* y = A x in all columns; returns 0 on success. After a failure it may still be called, until
     the next reduction has told the other ranks. */
  int (*apply)(void *context, const void *x, void *y);
  /* Optional, for a preconditioner that multiplies by these local entries. Give it on all ranks or
     none. The host and device tiers fold it into its passes, and never call `apply`. */
  const double *diagonal;
  /* Optional, over all ranks, for the paper's gap estimate: the largest sum of a row's magnitudes,
     and the most entries in a row. */
  double infinity_norm;
  int64_t longest_row;
  /* Optional, over all ranks: if so, a preconditioner made from it is not to blame. */
  bool has_negative_diagonal;
  /* Optional: points to the local row count, which b and x are then checked against. */
  const int64_t *local_rows;
  /* Ignored. It was a hint at a faster `apply`. */
  int (*shortcut)(void *context, const void *x, void *y);
  /* Optional, on all ranks or none: not 0 for a preconditioner that is likely to be diagonal. The
     host and device tiers spend one application to find out, and fold it if so. */
  int64_t may_be_diagonal;
  /* Optional: here the solve keeps the uses that it foresees, for an operator that can prepare. */
  int64_t *steps_ahead;
  /* Optional, on all ranks or none: `apply` in some columns only, given in rising order. It leaves
     the others of y alone. With it, a finished right-hand side costs nothing. */
  int (*apply_columns)(void *context, const void *x, void *y, int count, const int *columns);
  /* For pcgrr's own backends. */
  const struct pcgrr_insight *insight;
} pcgrr_operator;

typedef struct pcgrr_solver pcgrr_solver;

/* Copies the vtable. Local: it does not communicate. */
PCGRR_API pcgrr_error pcgrr_solver_create(const pcgrr_backend *backend, pcgrr_solver **solver,
                                          char *message);
PCGRR_API void pcgrr_solver_destroy(pcgrr_solver *solver);

/* Solves A x = b from the guess in x. Collective. `preconditioner`, `options` and `result` may be
   NULL. Work space stays for the next solve. */
PCGRR_API pcgrr_error pcgrr_solver_solve(pcgrr_solver *solver, const pcgrr_operator *matrix,
                                         const pcgrr_operator *preconditioner, const void *b,
                                         void *x, const pcgrr_options *options,
                                         pcgrr_result *result);

/* Null vectors for the later solves, in place of options.null_vectors, which only the host tier can
   read. Each has the shape of b or, above the required tier, one column. The array and the vectors
   must last until a call with a count of 0. Local. */
PCGRR_API pcgrr_error pcgrr_solver_set_null_space(pcgrr_solver *solver, int count,
                                                  const void *const *vectors);

/* Clears the guess history and the polynomial's bound. One rank is enough. */
PCGRR_API void pcgrr_solver_forget(pcgrr_solver *solver);

/* One right-hand side of the last solve, or NULL if it had no such column. */
PCGRR_API const pcgrr_result *pcgrr_solver_column(const pcgrr_solver *solver, int column);

/* From inside a monitor or a confirm: copies out the iterate and the recursive residual. Either may
 * be NULL. */
PCGRR_API pcgrr_error pcgrr_solver_snapshot(pcgrr_solver *solver, void *iterate, void *residual);

/* Checks `given`, which may be NULL or from an older release, and writes it out in full.
   `options` comes from pcgrr_default_options(). */
PCGRR_API pcgrr_error pcgrr_options_check(const pcgrr_options *given, pcgrr_options *options,
                                          char *message);

/* Checks the pointers, offsets and columns of rows of a matrix of the given order. */
PCGRR_API pcgrr_error pcgrr_csr_check(const pcgrr_csr *matrix, int64_t order, char *message);

/* The result of a solve that ended before its first iteration. `result` may be NULL. */
PCGRR_API void pcgrr_result_init(pcgrr_result *result, pcgrr_status status, const char *message);

#ifdef __cplusplus
}
#endif
#endif
