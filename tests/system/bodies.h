/* Diffusion and elasticity on a block of multilinear cells, and a solver that holds such a system
   on the ranks of MPI_COMM_WORLD. */
#ifndef PCGRR_TEST_BODIES_H
#define PCGRR_TEST_BODIES_H

#include "pcgrr/tpetra.h"
#include "support/ranks.h"

typedef struct body {
  int dimensions, cells[3];
  double widths[3], origin;
  bool is_elastic;
  bool is_floating; /* or else the nodes of the first side are fixed, by rows of the identity */
  bool is_grid;     /* the trapezoidal rule, which gives the stencils of finite differences */
  double unit;
  /* Patches of `patch` cells a side have coefficients from 1 to `jump`, or are holes. */
  int patch, pattern;
  double jump, holes;
  /* More nodes, each of which is tied to every `hub_stride`th node. */
  int hubs, hub_stride;
  double hub_weight;
} body;

body plain_body(int dimensions, int side);
/* Rows have repeats. Each column of b is A times a random vector. */
test_system assemble_body(const body *shape);

typedef struct trial {
  test_system whole;
  share mine;
  pcgrr_system *handle;
  pcgrr_options options;
  pcgrr_result result;
  double *coordinates; /* of all nodes */
} trial;

/* The ranks get equal shares of the nodes, or random ones, which may be empty. */
trial open_trial(const body *shape, bool has_random_shares);
trial open_system_trial(test_system whole, int block_size, bool has_random_shares);
/* The values of another body with the same pattern, and its b. */
void change_values(trial *run, const body *shape);
/* From the guess in mine.x, and from 0. Both gather x. */
pcgrr_error solve_from_guess(trial *run);
pcgrr_error solve_from_zero(trial *run);
/* Fails the test unless every true residual meets the tolerance. Returns the iterations. */
int64_t iterations_to_converge(trial *run, pcgrr_preconditioner kind);
void close_trial(trial *run);

#endif
