#include "c_api/bench.h"

#include "pcgrr/rows.h"
#include "support/testing.h"

bench set_up(test_system system, bool preconditions) {
  bench b = {.system = system,
             .preconditions = preconditions,
             .backend = *pcgrr_serial_backend(),
             .options = pcgrr_default_options()};
  const pcgrr_csr csr = all_rows(&system);
  const pcgrr_operator *jacobi = NULL;
  assert_int_equal(pcgrr_serial_matrix_create(&csr, &b.stored, NULL), PCGRR_OK);
  assert_int_equal(pcgrr_serial_matrix_jacobi(b.stored, &jacobi, NULL), PCGRR_OK);
  b.matrix = *pcgrr_serial_matrix_operator(b.stored);
  b.jacobi = *jacobi;
  b.matrix.size = b.jacobi.size = sizeof(pcgrr_operator);
  b.backend.size = sizeof b.backend;
  return b;
}

pcgrr_error solve_on(bench *b) {
  const test_system *system = &b->system;
  const pcgrr_array rhs = {system->b, system->n, system->n, system->sides};
  pcgrr_array x = {system->x, system->n, system->n, system->sides};
  const pcgrr_error error =
      b->solver ? PCGRR_OK : pcgrr_solver_create(&b->backend, &b->solver, b->result.message);
  return error ? error
               : pcgrr_solver_solve(b->solver, &b->matrix, b->preconditions ? &b->jacobi : NULL,
                                    &rhs, &x, &b->options, &b->result);
}

pcgrr_error solve_from_zero(bench *b) {
  clear_guess(&b->system);
  return solve_on(b);
}

void drop_solver(bench *b) {
  pcgrr_solver_destroy(b->solver);
  b->solver = NULL;
}

void tear_down(bench *b) {
  drop_solver(b);
  pcgrr_serial_matrix_destroy(b->stored);
  free_system(&b->system);
}

static int launch_fused(void *rows, const pcgrr_fused_pass *pass, double *sums, int count) {
  memset(sums, 0, (size_t)count * sizeof *sums);
  pcgrr_fused_rows(pass, 0, (size_t) * (const int64_t *)rows, sums);
  return 0;
}

/* Row by row and backwards, as a device may take them in any order. */
static int launch_steps(void *rows, const pcgrr_step_pass *pass, double *sums, int count) {
  memset(sums, 0, (size_t)count * sizeof *sums);
  for (size_t row = (size_t) * (const int64_t *)rows; row > 0; --row)
    pcgrr_step_rows(pass, row - 1, row, sums);
  return 0;
}

void add_device_tier(pcgrr_backend *backend, const int64_t *rows) {
  backend->context = (void *)rows;
  backend->pass_version = PCGRR_PASS_VERSION;
  backend->device_entries = pcgrr_serial_backend()->entries;
  backend->launch_fused = launch_fused;
  backend->launch_steps = launch_steps;
}
