/* What a method works on, and what it offers the loop. */
#ifndef PCGRR_KRYLOV_H
#define PCGRR_KRYLOV_H

#include "gap/gap.h"
#include "operators/operator.h"

/* A column's places in the iteration's reduction, after those of pcgrr_dot. */
enum {
  /* The default: the gap that a replacement removed, dotted with the old and the new u. */
  GAP_OLD_U = PCGRR_DOTS,
  GAP_NEW_U,
  /* Near the end, the dots that give the next |r|. */
  AHEAD_RW,
  AHEAD_RS,
  AHEAD_WW,
  AHEAD_WS,
  AHEAD_SS,
  SUMS,
  /* The paper's methods have no use for those, nor for the dots with p, and carry squared norms. */
  NORM_X = PCGRR_DOT_RP,
  NORM_P,
  NORM_S,
  NORM_U,
  NORM_W,
  NORM_Q,
  NORM_Z,
  NORM_M
};

_Static_assert((int)SUMS <= (int)COLUMN_SUMS, "the reduction's message has room for them");

/* How the direction of the next step has come out. */
typedef enum pcgrr_conjugacy {
  CONJUGACY_SOUND,
  CONJUGACY_FADING, /* it still serves, but pipelining is about to cost iterations */
  CONJUGACY_LOST,
  CONJUGACY_SPOILT /* from the start, so that even the iterate is of no use */
} pcgrr_conjugacy;

/* The scalars of one right-hand side. */
typedef struct pcgrr_scalars {
  double sums[SUMS];
  double gamma, residual;         /* (r, u) and |r| */
  double gamma_old, residual_old; /* before the last step */
  double alpha, beta;             /* of the step being taken, or else the last one */
  double alpha_old;
  double descent, curvature; /* (r, p) and (p, Ap) for the next p */
  double estimated_gap;      /* by the method's own model */
  double target;             /* the |b - Ax| that is asked for */
  int b_exponent;            /* r is 2^b_exponent times the caller's */
  int64_t age, replacements; /* steps since the last restart */
  bool replace;              /* the step ends with a replacement */
  bool has_p;                /* classical CG has formed the next direction */
  bool is_inherited;         /* that direction builds on one of the pipelined method */
  bool expects_check;        /* after the step, which would spoil m and v */
  bool near_floor;           /* rounding dominates the scalars */
  pcgrr_conjugacy conjugacy;
  pcgrr_calibrated calibrated;
  pcgrr_published published;
} pcgrr_scalars;

typedef struct pcgrr_recurrences pcgrr_recurrences;

typedef struct pcgrr_krylov {
  const pcgrr_recurrences *method;
  pcgrr_space *space;
  pcgrr_op *matrix, *preconditioner;
  pcgrr_vector b;
  pcgrr_scalars **columns;
  int64_t steps;
  pcgrr_vector m, v;   /* borrowed while the pipelined methods need them, or else NO_VECTOR */
  bool has_m, has_v;   /* they are those of this iterate */
  bool lacks_q_z;      /* a replacement has left them to the next step */
  bool stores_are_due; /* the fused pass has given its dots only */
  bool nears_end;      /* the next step may be the last, so nothing is computed in advance */
} pcgrr_krylov;

/* A method is its recurrences. loop/ has the iteration and every safeguard. */
struct pcgrr_recurrences {
  bool grouped;         /* it has group updates, and foresees its last step */
  bool exact_curvature; /* `direction` forms p and A p themselves */
  /* Computes from r the vectors that depend on it. */
  void (*initialize)(pcgrr_krylov *krylov);
  /* Asks for the dots that the next step needs. */
  void (*measure)(pcgrr_krylov *krylov, int c);
  /* Runs while the reduction is in flight; may be NULL. */
  void (*overlap)(pcgrr_krylov *krylov);
  /* Updates the gap estimate after a step, and says whether the next ends with a replacement. */
  void (*update_gap)(const pcgrr_krylov *krylov, pcgrr_scalars *column);
  /* Sets each column's descent and curvature, given its beta. */
  void (*direction)(pcgrr_krylov *krylov);
  /* Takes the step, and asks for the dots of the next reduction. */
  void (*advance)(pcgrr_krylov *krylov);
};

/* Sets up a column's scalars. `published` has the paper's constants. */
void pcgrr_krylov_start(pcgrr_krylov *krylov, int c, pcgrr_published published, double target,
                        int b_exponent);
/* Starts a column afresh, with this r. pcgrr_krylov_rebuild() must follow. */
void pcgrr_krylov_restart(pcgrr_krylov *krylov, int c, pcgrr_vector residual);
/* Has classical CG take over the active columns, from their present directions. The same must
   follow. */
void pcgrr_krylov_hand_over(pcgrr_krylov *krylov);
/* These two end with the iteration's reduction, and are false once the ranks have halted. */
bool pcgrr_krylov_rebuild(pcgrr_krylov *krylov);
bool pcgrr_krylov_step(pcgrr_krylov *krylov);
/* Takes the scalars from the sums. */
void pcgrr_krylov_read(pcgrr_krylov *krylov, int c, bool stepped);
/* Sets beta, alpha and what they come from, for the next step. */
void pcgrr_krylov_direction(pcgrr_krylov *krylov);

/* The steps that the slowest column still needs at its mean rate so far; 0 at first. */
int64_t pcgrr_krylov_steps_ahead(const pcgrr_krylov *krylov);

/* Returns m and v to the space, so that other work can borrow them. They are computed again if the
   iteration goes on. */
void pcgrr_krylov_return_m_v(pcgrr_krylov *krylov);

#endif
