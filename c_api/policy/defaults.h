/* Every choice that pcgrr makes for the preconditioners that it builds, with its reason.
   docs/preconditioners.md describes them for users. */
#ifndef PCGRR_POLICY_DEFAULTS_H
#define PCGRR_POLICY_DEFAULTS_H

/* ---- Chebyshev, alone and as the smoother of multigrid ---- */

/* With an odd degree the polynomial stays positive above its eigenvalue bound too. */
static const int CHEBYSHEV_DEGREE = 3;
/* A smoother need only damp the upper part of the spectrum, from the bound over this ratio up. */
static const int SMOOTHER_DEGREE = 2;
static const double SMOOTHER_EIGENVALUE_RATIO = 7;
/* With Ifpack2's 10 steps of the power method, the bound is too low on ordinary meshes. */
static const int POWER_STEPS = 20;

/* ---- Multigrid ---- */

/* Aggregates do not follow a link below this share of the diagonals' geometric mean, which keeps
   them from growing across stretched cells and jumps. Twice this already costs a fifth more
   iterations in elasticity on tetrahedra. */
static const double WEAK_LINK = 0.01;
/* A row with this many times the mean length, and more entries than any usual stencil, would join
   all its neighbours on the coarse levels, at a quadratic cost. The coarse levels leave its links
   out, which costs an iteration or so for each such row. */
static const double DENSE_ROW_FACTOR = 10, LONGEST_USUAL_ROW = 100;
/* A coarse diagonal entry below this share of the finest level's least belongs to a whole floating
   part. It is replaced by that least one, or the cycle would magnify the null space. */
static const double FLOATING_DIAGONAL = 1e-10;
/* MueLu may lack a direct solver, and what it then takes is not symmetric. So the coarsest level
   is small enough for sweeps of symmetric Gauss-Seidel to solve it. */
static const int COARSEST_NODES = 20, COARSEST_SWEEPS = 30;
/* Enough that the size of the coarsest level decides, also where coarsening is slow. */
static const int MOST_LEVELS = 20;
/* On fewer ranks, a coarse level that stays where it is costs little. */
static const int RANKS_TO_REPARTITION = 8, LEAST_ROWS_OF_A_RANK = 100;
static const double MOST_IMBALANCE = 2;
/* MueLu and Ifpack2 take a diagonal entry near 1e-14 for 0, and coarse levels have far smaller
   ones than the finest. A matrix whose least one is outside this range is scaled for them. */
static const double LEAST_ORDINARY_DIAGONAL = 1e-3, MOST_ORDINARY_DIAGONAL = 1e9;

/* ---- ILU ---- */

/* The least shift that gives positive pivots leaves some near 0, so the search doubles the shift
   until two in a row work. */
static const double FIRST_ILU_SHIFT = 1.0 / 1024, LAST_ILU_SHIFT = 1024, ILU_SHIFT_GROWTH = 2;
/* A pivot below this share of its diagonal entry is the rounding error of a singular matrix. */
static const double LEAST_PIVOT = 1e-12;

/* ---- Mending a preconditioner that fails ---- */

typedef struct pcgrr_caution {
  /* On each estimate of a largest eigenvalue. Gershgorin's bound, which always holds, caps it. */
  double bound_factor;
  /* The coarse levels come from A + coarse_shift diag(A). Otherwise an aggregate that is a whole
     floating part gets a diagonal of rounding errors, of either sign. */
  double coarse_shift;
  double ilu_shift; /* where the search starts, even if the pivots look good */
} pcgrr_caution;

enum { PCGRR_CAUTIONS = 4 };

/* The first is the default. The second cures an eigenvector that the power method has missed, as on
   a sliver element; the others, a singular system whose A or b was stored with six digits. */
static const pcgrr_caution CAUTIONS[PCGRR_CAUTIONS] = {
    {1, 1e-12, 0}, {1.5, 1e-10, 1e-3}, {1e100, 1e-5, 3e-2}, {1e100, 1e-2, 1}};

/* What needed this much caution is likely to be there with new values too, and it costs little. */
static const int LASTING_CAUTION = 1;
/* A strong preconditioner magnifies the part of b that is outside a singular matrix's range, until
   the solve diverges, or rounding gives (p, Ap) a negative sign. If that happens at a residual
   above this, a weaker preconditioner cannot help. */
static const double NEARLY_CONSISTENT = 1e-2;

/* ---- Keeping a preconditioner for new values ---- */

/* What a set-up costs, in iterations with that preconditioner. With Trilinos 13.2 it is two to four
   times this. The total time is not sensitive to it, and these keep the iteration counts moderate.
 */
static const double MULTIGRID_SETUP_COST = 50, ILU_SETUP_COST = 40;
/* A kept one may use this share of the iteration limit. The rest is for its successor. */
static const double KEPT_SHARE_OF_LIMIT = 1.0 / 3;
/* A solve that gains fewer digits says little about the rate of convergence. */
static const double LEAST_TELLING_DIGITS = 2;
/* Reuse is tried again after at most so many matrices, in case the drift has slowed down. */
static const int MOST_SKIPS = 15;

#endif
