#include "loop/run.h"

#include <stdlib.h>

static void free_columns(pcgrr_run *run) {
  for (int c = 0; c < run->capacity; ++c) {
    free(run->columns[c].lanczos.steps);
    free(run->columns[c].error.steps);
  }
  free(run->columns);
  free(run->krylov.columns);
  free(run->live.columns);
  run->capacity = 0;
}

void pcgrr_cg_free(pcgrr_solve *solve) {
  if (solve->run) free_columns(solve->run);
  free(solve->run);
  solve->run = NULL;
}

static void reserve_columns(pcgrr_run *run) {
  pcgrr_space *space = run->space;
  const size_t count = (size_t)space->column_count;
  if (space->column_count <= run->capacity) return;
  free_columns(run);
  run->columns = pcgrr_space_allocate(space, count, sizeof(pcgrr_column));
  run->krylov.columns = pcgrr_space_allocate(space, count, sizeof(pcgrr_scalars *));
  run->live.columns = pcgrr_space_allocate(space, 2 * count, sizeof(int));
  if (space->comm->error) return;
  run->chosen.columns = run->live.columns + count;
  run->capacity = space->column_count;
}

void pcgrr_cg_reserve(pcgrr_solve *solve, const pcgrr_op *preconditioner) {
  pcgrr_space *space = &solve->space;
  if (!solve->run) solve->run = pcgrr_space_allocate(space, 1, sizeof *solve->run);
  pcgrr_run *run = solve->run;
  if (!run) return;
  run->solve = solve;
  run->space = space;
  reserve_columns(run);
  for (int c = 0; c < space->column_count && !solve->comm.error; ++c) {
    run->columns[c].phase = PHASE_IDLE;
    run->columns[c].record = &solve->records[c];
    run->krylov.columns[c] = &run->columns[c].scalars;
  }
  pcgrr_space_fold(space, preconditioner->folding);
}

void pcgrr_retire_ended(pcgrr_run *run) {
  int count = 0;
  FOR_SELECTED (c, run->live) {
    if (run->columns[c].phase != PHASE_IDLE) run->live.columns[count++] = c;
  }
  run->live.count = count;
  run->space->active = run->live;
}

bool pcgrr_choose(pcgrr_run *run, bool (*wants)(const pcgrr_column *column)) {
  run->chosen.count = 0;
  FOR_SELECTED (c, run->live) {
    if (wants(&run->columns[c])) run->chosen.columns[run->chosen.count++] = c;
  }
  run->space->active = run->chosen.count > 0 ? run->chosen : run->live;
  return run->chosen.count > 0;
}

void pcgrr_end_column(pcgrr_column *column, pcgrr_outcome ending, const char *cause) {
  pcgrr_findings *findings = &column->record->findings;
  column->phase = PHASE_IDLE;
  findings->ending = ending;
  findings->cause = cause;
  findings->is_confirmed = ending >= OUTCOME_RESIDUAL_MET && ending <= OUTCOME_ERROR_MET;
}
