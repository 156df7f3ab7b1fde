/* What sparse/ implements and the solver calls. A shortcut applies one of the caller's operators
   on host arrays, with pcgrr's own kernels. It may cost time, but never changes the outcome. */
#ifndef PCGRR_OPERATORS_SHORTCUT_H
#define PCGRR_OPERATORS_SHORTCUT_H

#include "kernels/formats.h"
#include "pcgrr/backend.h"

/* The numbers that a shortcut adds to the agreement. */
enum { SHORTCUT_VOTES = 16 };

/* The vectors of one application. */
typedef struct pcgrr_operands {
  const pcgrr_backend *backend; /* gives the threads, and is polled; it may be NULL */
  int count;
  const double *const *x;
  double *const *y;
  const pcgrr_update *updates; /* of each vector of a product, or NULL */
  bool was_preconditioned;     /* x is what the preconditioner's shortcut has just given */
} pcgrr_operands;

/* What the solver expects of a shortcut, and what it offers it to prove a copy with. All but the
   rows is the same on every rank. */
typedef struct pcgrr_setup {
  const pcgrr_backend *backend;
  int64_t rows;
  int columns;  /* that are applied at once */
  int64_t uses; /* that each column is still expected to make in this solve; 0 if not known */
  void *context;
  /* These two are collective. The sum takes up to SHORTCUT_VOTES values, and is false if the solve
     has failed. */
  bool (*sum)(void *context, double *values, int count);
  void (*apply_callers)(void *context, const double *x, double *y);
} pcgrr_setup;

typedef struct pcgrr_shortcut pcgrr_shortcut;

typedef struct pcgrr_shortcut_methods {
  /* Local, at the start of each solve. `votes` holds zeros. */
  void (*propose)(pcgrr_shortcut *shortcut, double votes[SHORTCUT_VOTES]);
  /* Local. If another rank has no shortcut, `sums` is NULL and the solve does not use this one. */
  void (*adopt)(pcgrr_shortcut *shortcut, const double *sums);
  /* Of a preconditioner: the iterations in which its kind usually gains so many digits. */
  int64_t (*expected_steps)(const pcgrr_shortcut *shortcut, double digits);
  /* Collective. Called before the first iteration, and then with forecasts as the solve goes on. */
  void (*set_up)(pcgrr_shortcut *shortcut, const pcgrr_setup *setup);
  /* PCGRR_PATH_CALLER while the caller's own operator must be applied. */
  pcgrr_path (*path)(const pcgrr_shortcut *shortcut);
  pcgrr_error (*apply)(pcgrr_shortcut *shortcut, const pcgrr_operands *operands);
  /* Tells it that the caller's operator, or itself, has been applied to so many vectors. */
  void (*count)(pcgrr_shortcut *shortcut, int vectors);
} pcgrr_shortcut_methods;

/* What pcgrr's own backends know of an operator. Each field may be NULL. */
typedef struct pcgrr_insight {
  pcgrr_shortcut *shortcut;
  const pcgrr_shortcut_methods *methods;
  /* These get the operator's context. */
  void (*time)(void *context, bool starts); /* is called around each use of the shortcut */
  pcgrr_error (*check_rhs)(void *context, const double *b, char *message); /* local */
} pcgrr_insight;

#endif
