#include "passes/space.h"

#include <stdlib.h>

#include "support.h"

static const pcgrr_error BAD = PCGRR_ERROR_ARGUMENT;

void pcgrr_space_init(pcgrr_space *space, pcgrr_team *team) {
  const pcgrr_backend *backend = team->backend;
  const bool launches = backend->pass_version == PCGRR_PASS_VERSION && backend->device_entries &&
                        backend->launch_fused && backend->launch_steps;
  space->team = team;
  space->tier = launches ? TIER_DEVICE : backend->entries ? TIER_HOST : TIER_REQUIRED;
  space->kernels = pcgrr_kernels_in_use();
}

void pcgrr_space_release(pcgrr_space *space) {
  const pcgrr_backend *backend = space->team->backend;
  for (int k = 0; k < OWNED_VECTORS; ++k) {
    if (space->vectors[k])
      pcgrr_note_slot(space->team, "destroy",
                      backend->destroy(backend->context, space->vectors[k]));
    space->vectors[k] = NULL;
  }
  free(space->strands);
  free(space->probes);
  space->strands = NULL;
  space->probes = NULL;
  space->column_count = 0;
}

static void find_entries(pcgrr_space *space, pcgrr_vector name) {
  const pcgrr_backend *backend = space->team->backend;
  if (space->tier == TIER_REQUIRED || !space->vectors[name]) return;
  FOR_COLUMNS (c, space) {
    const int code = (space->tier == TIER_HOST ? backend->entries : backend->device_entries)(
        backend->context, space->vectors[name], c, &space->strands[c].entries[name]);
    pcgrr_note_slot(space->team, "entries", code);
  }
}

static bool find_shape(pcgrr_team *team, const void *vector, int64_t *rows, int *columns) {
  pcgrr_note_slot(team, "shape",
                  team->backend->shape(team->backend->context, vector, rows, columns));
  return !team->error;
}

bool pcgrr_space_borrow(pcgrr_space *space, pcgrr_vector name, void *vector) {
  int64_t rows = 0;
  int columns = 0;
  if (!find_shape(space->team, vector, &rows, &columns) || rows != space->rows ||
      columns != space->column_count)
    return false;
  space->vectors[name] = vector;
  find_entries(space, name);
  return !space->team->error;
}

static bool reserve_scalars(pcgrr_space *space, int64_t rows, int columns) {
  const size_t probes = FLAGS + (size_t)columns * PROBES;
  space->rows = rows;
  space->chunks = space->tier == TIER_HOST ? pcgrr_chunks(space->team->backend, (size_t)rows) : 1;
  space->strands = calloc((size_t)columns, sizeof *space->strands);
  space->probes = calloc(probes + (size_t)space->chunks * PCGRR_MOST_SUMS, sizeof(double));
  if (!space->strands || !space->probes) return false;
  space->chunk_sums = space->probes + probes;
  space->column_count = columns;
  return true;
}

static bool x_overlaps_b(const pcgrr_space *space) {
  const uintptr_t bytes = (uintptr_t)space->rows * sizeof(double);
  FOR_COLUMNS (of_x, space) {
    FOR_COLUMNS (of_b, space) {
      const uintptr_t x = (uintptr_t)space->strands[of_x].entries[CALLER_X],
                      b = (uintptr_t)space->strands[of_b].entries[CALLER_B];
      if (x < b + bytes && b < x + bytes) return true;
    }
  }
  return false;
}

void pcgrr_space_fit(pcgrr_space *space, const void *b, void *x) {
  pcgrr_team *team = space->team;
  int64_t rows = 0, x_rows = 0;
  int columns = 0, x_columns = 0;
  space->queue.pass.count = space->queue.sum_count = 0;
  if (!find_shape(team, b, &rows, &columns) || !find_shape(team, x, &x_rows, &x_columns)) return;
  if (rows != x_rows || columns != x_columns || rows < 0 || columns < 1) {
    team->error =
        pcgrr_fail(team->message, BAD,
                   "b is %lld x %d and x is %lld x %d; they must agree, with a column or more",
                   (long long)rows, columns, (long long)x_rows, x_columns);
    return;
  }
  if (rows != space->rows || columns != space->column_count) {
    pcgrr_space_release(space);
    if (team->error) return;
    if (!reserve_scalars(space, rows, columns)) {
      team->error =
          pcgrr_fail(team->message, PCGRR_ERROR_MEMORY, "out of memory for the work space");
      return;
    }
  }
  FOR_COLUMNS (c, space) {
    space->strands[c] =
        (pcgrr_strand){.active = true, .probes = space->probes + FLAGS + (ptrdiff_t)c * PROBES};
  }
  space->vectors[CALLER_B] = (void *)b; /* only ever read */
  space->vectors[CALLER_X] = x;
  find_entries(space, CALLER_B);
  find_entries(space, CALLER_X);
  if (!team->error && space->tier != TIER_REQUIRED && x_overlaps_b(space))
    team->error = pcgrr_fail(team->message, BAD, "x aliases b");
}

void pcgrr_space_fold(pcgrr_space *space, pcgrr_folding folding, const double *diagonal) {
  pcgrr_team *team = space->team;
  const bool keeps_diagonal = folding == PCGRR_FOLD_DIAGONAL && !diagonal;
  space->folding = folding;
  for (pcgrr_vector k = R; k < OWNED_VECTORS && !team->error; ++k) {
    if (pcgrr_is_folded(space, k) || (k == DIAGONAL && !keeps_diagonal)) continue;
    if (!space->vectors[k]) {
      void *made = NULL;
      pcgrr_note_slot(
          team, "create",
          team->backend->create(team->backend->context, space->vectors[CALLER_B], &made));
      if (!team->error) space->vectors[k] = made;
    }
    find_entries(space, k);
  }
  if (keeps_diagonal && !team->error) diagonal = space->strands[0].entries[DIAGONAL];
  space->diagonal = (pcgrr_diagonal){diagonal, 1};
}

bool pcgrr_any_active(const pcgrr_space *space) {
  FOR_ACTIVE (c, space) {
    return true;
  }
  return false;
}
