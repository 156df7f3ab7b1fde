/* The state of a solver, shared by the driver, the methods and the vector operations. */
#ifndef PCGRR_SOLVER_H
#define PCGRR_SOLVER_H

#include "driver/lanczos.h"
#include "gap/gap.h"
#include "kernels/kernels.h"
#include "support.h"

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
  V, /* between an update and the next product, V and M are free for scratch */
  T, /* M's storage, when used as scratch */
  OWNED_VECTORS,
  M = OWNED_VECTORS,
  CALLER_B,
  CALLER_X,
  EXPORTED, /* where a snapshot goes */
  VECTORS
} pcgrr_vector;

/* A column's places in the iteration's reduction, after those of pcgrr_dot. */
enum {
  /* The calibrated method: the gap that a replacement removed, dotted with the old and the new u.
   */
  GAP_OLD_U = DOTS,
  GAP_NEW_U,
  CALIBRATED_SUMS,
  /* The paper's methods have no use for the dots with p, and carry squared norms instead. */
  NORM_X = DOT_RP,
  NORM_P,
  NORM_S,
  NORM_U,
  NORM_W,
  NORM_Q,
  NORM_Z,
  NORM_M,
  PUBLISHED_SUMS,
  MOST_SUMS = PUBLISHED_SUMS,
  PROBES = 5 /* a column's places in any other reduction */
};

/* Every reduction starts with the number of ranks that have failed, and that ask to stop. */
enum { FLAG_FAILED, FLAG_STOP, FLAGS };

/* When to compute b - Ax, and what has been learnt from it. */
typedef struct pcgrr_watch {
  double check_below;     /* |r| at which to look next */
  double check_gap_ratio; /* or the estimate of gap / |r| at which to */
  double check_above;     /* or |r| at which to, should it grow */
  double peak;            /* the largest |r| so far */
  double last_gap;        /* at the last look */
  double cycle_start;     /* the true residual at the last restart */
  int64_t deadline;       /* when to give up a slow approach to the floor; 0 until it is near */
  int extensions;         /* of the deadline */
  int idle_cycles;        /* restarts in a row that gained little */
  bool polishing;         /* it has been restarted at the floor */
  bool has_drifted;       /* rounding has made up much of a true residual */
  bool near_floor;        /* and of a small one */
} pcgrr_watch;

/* What the caller's x holds. */
typedef struct pcgrr_saved {
  double residual;
  int64_t iteration;
  bool verified; /* `residual` is a true one */
  double gap;    /* how much of the true residual is rounding error, as far as is known */
} pcgrr_saved;

/* One right-hand side. Its norms are in working units: 2^b_shift times the caller's. */
typedef struct pcgrr_column {
  pcgrr_result *result;
  int index;
  bool active;   /* it takes part in vector operations */
  bool troubled; /* its recurrences give no usable step */
  bool settled;  /* the caller's x and the result are final */
  int b_shift, x_shift;
  double rhs_norm, initial_residual, reference, target;

  double *sums, *probes;
  double gamma, residual;         /* (r, u) and |r| */
  double gamma_old, residual_old; /* before the last step */
  double alpha, beta;             /* of the step being taken, or else the last one */
  double descent, curvature;      /* (r, p) and (p, Ap) for the next p */
  int64_t age;                    /* steps since the last restart */
  bool replace;                   /* the step ends with a replacement */
  double true_residual, true_gap; /* of this iterate; NaN until computed */

  int lapses; /* directions that were far from conjugate to the one before */

  pcgrr_calibrated calibrated;
  pcgrr_published published;
  pcgrr_watch watch;
  pcgrr_saved saved;
  pcgrr_lanczos_step *lanczos;
  size_t lanczos_count;

  double *entries[VECTORS]; /* with the fast tier */
} pcgrr_column;

typedef struct pcgrr_recurrences pcgrr_recurrences;

struct pcgrr_solver {
  pcgrr_backend backend;
  const pcgrr_kernels *kernels;

  /* Work space, kept between solves. */
  int64_t rows;
  int column_count;
  void *vectors[VECTORS];
  pcgrr_column *columns;
  pcgrr_result *results;
  double *sums, *probes, *chunk_sums;
  pcgrr_lanczos_step *lanczos;

  /* The solve under way. */
  pcgrr_options options;
  pcgrr_operator matrix, preconditioner;
  const pcgrr_recurrences *method;
  bool seeks_floor; /* it restarts at the floor, which the paper's methods do not */
  pcgrr_folding folding;
  int matrix_shift, preconditioner_shift; /* each works at 2^shift times its size */
  int chunks;
  double global_rows;
  int64_t iteration;
  bool m_is_current, v_is_current; /* m = M w; v = A m */
  double idleness;     /* positive if reductions have lately outlasted the work behind them */
  bool stores_are_due; /* the fused pass has given its dots only */
  bool in_solve, in_monitor, has_results;
  bool asks_to_stop, told_to_stop;

  pcgrr_error error;    /* this rank's first, until `halted` */
  bool may_fail_unseen; /* some rank may have failed since the last reduction */
  bool passes_may_fail; /* on some rank they go through the vtable */
  bool halted;          /* all ranks know of an error */
  char message[PCGRR_MESSAGE_SIZE];
};

#define FOR_COLUMNS(column, solver)                 \
  for (pcgrr_column * (column) = (solver)->columns; \
       (column) < (solver)->columns + (solver)->column_count; ++(column))
#define FOR_ACTIVE(column, solver) \
  FOR_COLUMNS (column, solver)     \
    if ((column)->active)

#endif
