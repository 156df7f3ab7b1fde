#include "differential/kept_solver.h"
#include "pcgrr/serial.h"

static pcgrr_solver *solver;

int open_backend(int argc, char **argv) {
  (void)argc, (void)argv;
  return GAUSS_SEIDEL + 1;
}

void close_backend(void) {}

void open_solver(void) { pcgrr_solver_create(pcgrr_serial_backend(), &solver, NULL); }

void close_solver(void) { pcgrr_solver_destroy(solver); }

const pcgrr_result *solve_trial(trial *t) {
  const test_system *a = &t->system;
  const pcgrr_csr csr = all_rows(a);
  const pcgrr_operator own = preconditioner_of(t);
  pcgrr_serial_matrix *matrix = NULL;
  const bool fails =
      pcgrr_serial_matrix_create(&csr, &matrix, NULL) ||
      pcgrr_solver_solve(solver, pcgrr_serial_matrix_operator(matrix),
                         t->kind == NONE ? NULL : &own, &(pcgrr_array){a->b, a->n, a->n, a->sides},
                         &(pcgrr_array){a->x, a->n, a->n, a->sides}, &t->options, NULL);
  pcgrr_serial_matrix_destroy(matrix);
  return fails ? NULL : pcgrr_solver_column(solver, 0);
}
