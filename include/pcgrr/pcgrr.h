/* Options, results and errors: what every way of calling pcgrr shares. */
#ifndef PCGRR_PCGRR_H
#define PCGRR_PCGRR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PCGRR_VERSION "0.3.0"

/* A `message` argument is NULL or has room for this many characters. */
#define PCGRR_MESSAGE_SIZE 320

/* The symmetry check lets an entry differ from its mirror by this share of its row's largest. */
#define PCGRR_SYMMETRY_TOLERANCE 1e-10

/* The largest polynomial_degree. */
#define PCGRR_MAX_DEGREE 999

#define PCGRR_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

/* Whether a call failed. PCGRR_OK does not mean converged: see pcgrr_status. */
typedef enum pcgrr_error {
  PCGRR_OK = 0,
  PCGRR_ERROR_ARGUMENT = 1,
  PCGRR_ERROR_MEMORY = 2,
  PCGRR_ERROR_BACKEND = 3,  /* a vector operation or a reduction failed */
  PCGRR_ERROR_OPERATOR = 4, /* the operator or the preconditioner failed */
  PCGRR_ERROR_MATRIX = 5,   /* a zero diagonal entry, or no symmetry */
  PCGRR_ERROR_RUNTIME = 6   /* MPI or Kokkos is not running */
} pcgrr_error;

/* Why a solve stopped. Later releases may add values. */
typedef enum pcgrr_status {
  PCGRR_RUNNING = 0,   /* seen by monitors only */
  PCGRR_CONVERGED = 1, /* pcgrr_test says in which sense */
  PCGRR_STAGNATED = 2, /* rounding allows no better */
  PCGRR_MAX_ITERATIONS = 3,
  PCGRR_STOPPED = 4, /* by the monitor */
  PCGRR_SINGULAR = 5,
  PCGRR_INDEFINITE_MATRIX = 6,
  PCGRR_INDEFINITE_PRECONDITIONER = 7,
  PCGRR_NOT_FINITE = 8,
  PCGRR_FAILED = 9 /* the call returned an error */
} pcgrr_status;

typedef enum pcgrr_method {
  PCGRR_METHOD_P_CG_RR = 0,
  PCGRR_METHOD_P_CG = 1,
  PCGRR_METHOD_CG_CG = 2,
  PCGRR_METHOD_CG = 3
} pcgrr_method;

typedef enum pcgrr_criterion {
  PCGRR_CRITERION_CALIBRATED = 0,
  PCGRR_CRITERION_PUBLISHED = 1
} pcgrr_criterion;

/* The norm that the relative tolerance and the relative results refer to. */
typedef enum pcgrr_reference {
  PCGRR_REFERENCE_RHS = 0,
  PCGRR_REFERENCE_INITIAL_RESIDUAL = 1,
  PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL = 2,
  PCGRR_REFERENCE_ONE = 3
} pcgrr_reference;

typedef enum pcgrr_preconditioner {
  PCGRR_PRECONDITIONER_AUTO = 0, /* the caller's own, else Jacobi if A has entries, else none */
  PCGRR_PRECONDITIONER_NONE = 1,
  PCGRR_PRECONDITIONER_JACOBI = 2,
  PCGRR_PRECONDITIONER_ILU = 3,
  PCGRR_PRECONDITIONER_AMG = 4, /* MueLu's smoothed aggregation */
  PCGRR_PRECONDITIONER_CHEBYSHEV = 5,
  PCGRR_PRECONDITIONER_SGS = 6 /* symmetric Gauss-Seidel */
} pcgrr_preconditioner;

typedef enum pcgrr_tuning {
  PCGRR_TUNING_FULL = 0,
  PCGRR_TUNING_TPETRA_PRODUCT = 1, /* the operators' own apply(): no copy of the matrix */
  PCGRR_TUNING_PLAIN = 2,          /* Tpetra's own operations throughout */
  PCGRR_TUNING_DEVICE = 3 /* one Kokkos launch for each pass: a device's default, on any node */
} pcgrr_tuning;

/* The test that a converged solve has met. docs/statuses.md defines each. */
typedef enum pcgrr_test {
  PCGRR_TEST_NONE = 0,
  PCGRR_TEST_RESIDUAL = 1, /* b - Ax, computed afresh */
  PCGRR_TEST_FLOOR = 2,    /* the recursive residual, with b - Ax at its floor */
  PCGRR_TEST_ERROR = 3     /* the estimate of the error */
} pcgrr_test;

/* What applied an operator in the end. Later releases may add values. */
typedef enum pcgrr_path {
  PCGRR_PATH_CALLER = 0, /* its own apply() */
  PCGRR_PATH_DIAGONAL = 1,
  PCGRR_PATH_IN_PLACE = 2, /* pcgrr's kernels, on the caller's arrays */
  PCGRR_PATH_PACKED = 3,   /* the same on a copy */
  PCGRR_PATH_SMOOTHER = 4,
  PCGRR_PATH_MULTIGRID = 5
} pcgrr_path;

/* The state of one right-hand side, or the worst of several. A figure that is not known is NaN. */
typedef struct pcgrr_result {
  pcgrr_status status;
  int64_t iterations;
  int64_t replacements;
  int64_t classical_iterations; /* those that were classical CG; see docs/method.md */
  double residual_norm;         /* |b - Ax|, computed afresh */
  double relative_residual;     /* the same over the reference norm, as are the next three */
  double recursive_residual;    /* |r| */
  double estimated_gap;         /* the estimate of |b - Ax - r| */
  double true_gap;
  double reference_norm;
  double condition_estimate;        /* of the preconditioned operator */
  char message[PCGRR_MESSAGE_SIZE]; /* the cause, unless converged */
  double setup_seconds;             /* spent on building the preconditioner, where pcgrr did */
  int64_t products;                 /* with A, outside the caller's preconditioner */
  double wait_seconds;              /* that this rank spent waiting for reductions */
  double error_estimate;            /* with error_tolerance: relative, in the energy norm */
  double null_space_share;          /* the norm of what was removed from b, over that of b */
  double ilu_shift;                 /* of an ILU that pcgrr built */
  pcgrr_test converged_by;
  int suggested_degree; /* for polynomial_degree, if reductions took much of the time; else 0 */
  pcgrr_path matrix_path, preconditioner_path;
  bool preconditioner_rebuilt; /* pcgrr built it for this solve, and did not keep an earlier one */
  bool reserved_flags[7];
  double reserved[7]; /* later fields go here, so the size never changes */
} pcgrr_result;

typedef enum pcgrr_action {
  PCGRR_CONTINUE = 0,
  PCGRR_STOP = 1,         /* one rank is enough; on several, it takes one more iteration */
  PCGRR_STOP_TOGETHER = 2 /* at once; every rank must return it in the same iteration */
} pcgrr_action;

/* Called on every rank, for the guess and after each iteration, with a result for each column. */
typedef pcgrr_action (*pcgrr_monitor)(void *context, int64_t iteration, int columns,
                                      const pcgrr_result *results);

/* Asked when a tolerance is met. The solve goes on unless it returns true, on every rank alike. */
typedef bool (*pcgrr_confirm)(void *context, int64_t iteration);

/* For columns_at_once: as many as suit the cache, also with a monitor. */
#define PCGRR_COLUMNS_BY_CACHE (-1)

/* Start from pcgrr_default_options(). All ranks pass the same values, but for the monitor. */
typedef struct pcgrr_options {
  size_t size;
  double tolerance;          /* 1e-8. With both tolerances 0, the solve goes to the floor */
  double absolute_tolerance; /* 0. Meeting either tolerance is enough */
  int64_t max_iterations;    /* 1,000,000 */
  pcgrr_reference reference;
  pcgrr_method method;
  pcgrr_criterion criterion;
  double tau; /* the published criterion's threshold: the square root of the unit roundoff */
  bool estimate_condition;
  bool track_true_residual; /* for the monitor; costs two products and a reduction an iteration */
  bool allow_indefinite;    /* go on through negative curvature */
  pcgrr_monitor monitor;
  void *monitor_context;

  /* These apply where pcgrr holds the matrix; pcgrr_solver_solve() ignores them. */
  pcgrr_preconditioner preconditioner;
  int ilu_level;            /* of fill: 0 */
  double ilu_shift;         /* factor A + ilu_shift diag(A): 0 */
  bool keep_preconditioner; /* for new values, keep it while that pays */
  bool check_symmetry;      /* costs a transpose */
  pcgrr_tuning tuning;      /* on Tpetra */
  double reserved;          /* leaves no padding at the end for later fields to fall in */

  /* For AMG. The unknowns of a node are consecutive rows, on one rank. */
  int block_size; /* unknowns at each node; 0 is taken as 1 */
  int dimensions; /* of `coordinates`: 0 for none, 2 or 3 */
  const double
      *coordinates; /* of this rank's nodes, node by node; they give the rigid-body modes */
  /* The text of an Ifpack2 or MueLu list, which overrides the preconditioner's defaults; or NULL.
   */
  const char *preconditioner_xml;

  int polynomial_degree;  /* products in an iteration: odd, or 0 for no polynomial */
  int guess_history;      /* solutions that a kept solver remembers, to start from: 0 */
  double error_tolerance; /* on the estimated relative error in the energy norm: 0 */
  bool constant_null_space;
  int null_vector_count;
  const double *null_vectors; /* this rank's rows of each, one after the other */
  pcgrr_confirm confirm;      /* it gets monitor_context */
  int64_t columns_at_once;    /* right-hand sides that iterate together; 0 lets pcgrr choose */

  /* Converged also if the recursive residual meets the tolerance, and b - Ax is at its floor. */
  bool accept_floor;
  bool reserved_flags[7];
} pcgrr_options;

/* This rank's rows. Ranks own consecutive blocks. Rows may be unsorted; repeats are summed. */
typedef struct pcgrr_csr {
  int64_t rows;
  const int64_t *row_offsets; /* rows + 1 of them, from 0 */
  const int64_t *columns;     /* global */
  const double *values;
  int index_base; /* the number of the first column, and of the first row in messages: 0 or 1 */
} pcgrr_csr;

/* The same with 32-bit indices. */
typedef struct pcgrr_csr32 {
  int64_t rows;
  const int32_t *row_offsets;
  const int32_t *columns;
  const double *values;
  int index_base;
} pcgrr_csr32;

/* Fills the first `size` bytes with the defaults. For bindings; C and C++ use the next function. */
PCGRR_API void pcgrr_options_init(pcgrr_options *options, size_t size);

/* Inline, so that a program keeps the size that it was compiled with. */
static inline pcgrr_options pcgrr_default_options(void) {
  pcgrr_options options;
  pcgrr_options_init(&options, sizeof options);
  return options;
}

/* "converged", "stagnated" and so on. */
PCGRR_API const char *pcgrr_status_name(pcgrr_status status);

/* "none", "residual", "floor" or "error". */
PCGRR_API const char *pcgrr_test_name(pcgrr_test test);

/* "caller", "diagonal", "in_place", "packed", "smoother" or "multigrid". */
PCGRR_API const char *pcgrr_path_name(pcgrr_path path);

/* The vector instructions in use: "baseline", "avx2" or "avx512". The environment variable
   PCGRR_SIMD caps them. If it is none of these, this is NULL and every solve fails. */
PCGRR_API const char *pcgrr_simd(void);

/* The version of the library that is loaded. */
PCGRR_API const char *pcgrr_version(void);

#ifdef __cplusplus
}
#endif
#endif
