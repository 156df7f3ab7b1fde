#include <string.h>

#include "differential/kept_solver.h"
#include "pcgrr/tpetra.h"
#include "support/ranks.h"

static pcgrr_system *handle;
static bool on_device, has_matrix;

int open_backend(int argc, char **argv) {
  on_device = strcmp(argv[argc - 1], "device") == 0;
  MPI_Init(&argc, &argv);
  return JACOBI + 1;
}

void close_backend(void) { MPI_Finalize(); }

void open_solver(void) {
  pcgrr_system_create(MPI_COMM_WORLD, &handle, NULL);
  has_matrix = false;
}

void close_solver(void) { pcgrr_system_destroy(handle); }

const pcgrr_result *solve_trial(trial *t) {
  static pcgrr_result results[MOST_SIDES];
  static double null_vectors[MOST_SIDES * LONGEST];
  share mine = take_share(&t->system, MPI_COMM_WORLD);
  pcgrr_options options = t->options;
  options.preconditioner =
      t->kind == NONE ? PCGRR_PRECONDITIONER_NONE : PCGRR_PRECONDITIONER_JACOBI;
  options.tuning = on_device ? PCGRR_TUNING_DEVICE : PCGRR_TUNING_FULL;
  for (int k = 0; k < options.null_vector_count; ++k)
    memcpy(null_vectors + k * mine.rows, options.null_vectors + k * t->system.n + mine.first,
           (size_t)mine.rows * sizeof(double));
  options.null_vectors = null_vectors;
  const bool fails = (has_matrix ? pcgrr_system_set_values(handle, mine.csr.values, NULL)
                                 : pcgrr_system_set_matrix(handle, &mine.csr, NULL)) ||
                     pcgrr_system_solve(handle, t->system.sides, mine.b, mine.x, &options, NULL);
  has_matrix = true;
  for (int c = 0; c < t->system.sides && !fails; ++c) results[c] = *pcgrr_system_column(handle, c);
  gather_solution(&mine, &t->system);
  free_share(&mine);
  return fails ? NULL : results;
}
