/* A test system set up on the serial backend, whose parts a test may change before it solves. */
#ifndef PCGRR_TEST_BENCH_H
#define PCGRR_TEST_BENCH_H

#include "pcgrr/serial.h"
#include "support/systems.h"

typedef struct bench {
  test_system system;
  pcgrr_serial_matrix *stored;
  pcgrr_operator matrix, jacobi;
  bool preconditions;
  pcgrr_backend backend;
  pcgrr_solver *solver; /* made by the first solve */
  pcgrr_options options;
  pcgrr_result result;
} bench;

/* Takes over the system. */
bench set_up(test_system system, bool preconditions);
pcgrr_error solve_on(bench *b);
pcgrr_error solve_from_zero(bench *b);
/* The next solve will take a new solver, on the backend as it is then. */
void drop_solver(bench *b);
/* Gives the serial backend a device tier that runs on the host. */
void add_device_tier(pcgrr_backend *backend, const int64_t *rows);
void tear_down(bench *b);

#endif
