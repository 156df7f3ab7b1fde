/* Work space: allocated when a solve first needs it, and kept while the shape stays. */
#include <stdlib.h>

#include "driver/driver.h"

void pcgrr_release(pcgrr_solver *solver) {
  for (int k = 0; k < OWNED_VECTORS; ++k) {
    if (solver->vectors[k])
      pcgrr_note(solver, "destroy",
                 solver->backend.destroy(solver->backend.context, solver->vectors[k]));
    solver->vectors[k] = NULL;
  }
  free(solver->columns);
  free(solver->results);
  free(solver->sums);
  free(solver->lanczos);
  solver->columns = NULL;
  solver->results = NULL;
  solver->sums = NULL;
  solver->lanczos = NULL;
  solver->column_count = 0;
}

static bool reserve_scalars(pcgrr_solver *solver, size_t count) {
  if (!solver->columns) {
    const size_t sums = FLAGS + count * MOST_SUMS, probes = FLAGS + count * PROBES;
    const size_t chunk_sums = (size_t)solver->chunks * MOST_STEPS;
    solver->columns = calloc(count, sizeof *solver->columns);
    solver->results = calloc(count, sizeof *solver->results);
    solver->sums = calloc(sums + probes + chunk_sums, sizeof(double));
    if (!solver->columns || !solver->results || !solver->sums) return false;
    solver->probes = solver->sums + sums;
    solver->chunk_sums = solver->probes + probes;
  }
  if (!solver->options.estimate_condition || solver->lanczos) return true;
  solver->lanczos = pcgrr_allocate(count, LANCZOS_CAPACITY * sizeof *solver->lanczos);
  return solver->lanczos != NULL;
}

void pcgrr_find_entries(pcgrr_solver *solver, pcgrr_vector vector) {
  const pcgrr_backend *backend = &solver->backend;
  if (!backend->entries || !solver->vectors[vector]) return;
  FOR_COLUMNS (column, solver) {
    pcgrr_note(solver, "entries",
               backend->entries(backend->context, solver->vectors[vector], column->index,
                                &column->entries[vector]));
  }
}

void pcgrr_place_sums(pcgrr_solver *solver) {
  FOR_COLUMNS (column, solver) {
    column->sums = solver->sums + FLAGS + (ptrdiff_t)column->index * solver->method->sums;
  }
}

void pcgrr_reserve(pcgrr_solver *solver, int64_t rows, int columns) {
  if (rows != solver->rows || columns != solver->column_count) pcgrr_release(solver);
  if (solver->error) return;
  solver->rows = rows;
  solver->chunks = pcgrr_chunks(&solver->backend, (size_t)rows);
  if (!reserve_scalars(solver, (size_t)columns)) {
    solver->error =
        pcgrr_fail(solver->message, PCGRR_ERROR_MEMORY, "out of memory for the work space");
    pcgrr_release(solver);
    return;
  }
  solver->column_count = columns;
  for (int c = 0; c < columns; ++c) {
    solver->columns[c] =
        (pcgrr_column){.result = &solver->results[c],
                       .index = c,
                       .active = true,
                       .probes = solver->probes + FLAGS + (ptrdiff_t)c * PROBES,
                       .lanczos = solver->options.estimate_condition
                                      ? solver->lanczos + (ptrdiff_t)c * LANCZOS_CAPACITY
                                      : NULL};
    pcgrr_result_init(&solver->results[c], PCGRR_RUNNING, NULL);
  }
  pcgrr_place_sums(solver);

  const pcgrr_backend *backend = &solver->backend;
  for (pcgrr_vector k = R; k < OWNED_VECTORS && !solver->error; ++k) {
    if (solver->vectors[k] || pcgrr_is_folded(solver, k)) continue;
    void *made = NULL;
    pcgrr_note(solver, "create",
               backend->create(backend->context, solver->vectors[CALLER_B], &made));
    if (!solver->error) solver->vectors[k] = made;
  }
  for (pcgrr_vector k = R; k < EXPORTED && !solver->error; ++k) pcgrr_find_entries(solver, k);
}
