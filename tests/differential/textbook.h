/* A textbook CG, which the differential tests hold pcgrr to. */
#ifndef PCGRR_TEST_TEXTBOOK_H
#define PCGRR_TEST_TEXTBOOK_H

#include "c_api/families.h"
#include "pcgrr/backend.h"

enum { LIMIT = 1500, LONGEST = 400, ORDERS = 4 };
typedef enum inverse { NONE, JACOBI, GAUSS_SEIDEL, LOOSE_SOLVE, INVERSES } inverse;

typedef struct trial {
  test_system system;
  inverse kind;
  pcgrr_options options;
} trial;

typedef struct course {
  bool has_met_target;
  int64_t iterations;
  double error; /* when |r| first came near the target: a last step may gain any amount by luck */
} course;

/* Of the terms of a dot, from 0 to ORDERS - 1. */
extern int order;

double dot(int64_t n, const double *x, const double *y);
/* `exact` may be NULL. */
course textbook_cg(const trial *t, const double *b, double *x, double tolerance,
                   const double *exact);
/* The trial's preconditioner, for the serial backend. */
pcgrr_operator preconditioner_of(trial *t);
/* eps | |A| |x| | */
double rounding_of_residual(const test_system *a, const double *x);

#endif
