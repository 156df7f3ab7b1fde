#include "passes/space.h"

#include <stdlib.h>
#include <string.h>

#include "support.h"

static const pcgrr_error BAD = PCGRR_ERROR_ARGUMENT;

/* A plain solve needs no more at any time. */
enum { USUAL_WORK_VECTORS = 2 };

void pcgrr_space_init(pcgrr_space *space, pcgrr_communicator *comm) {
  const pcgrr_backend *backend = comm->backend;
  const bool launches = backend->pass_version >= 1 && backend->pass_version <= PCGRR_PASS_VERSION &&
                        backend->device_entries && backend->launch_fused && backend->launch_steps;
  space->comm = comm;
  space->tier = launches ? TIER_DEVICE : backend->entries ? TIER_HOST : TIER_REQUIRED;
  space->kernels = pcgrr_kernels_in_use();
}

void *pcgrr_space_allocate(pcgrr_space *space, size_t count, size_t size) {
  pcgrr_communicator *comm = space->comm;
  void *memory = comm->error ? NULL : calloc(count + 1, size);
  if (!memory && !comm->error)
    comm->error = pcgrr_fail(comm->message, PCGRR_ERROR_MEMORY, "out of memory for the work space");
  return memory;
}

void pcgrr_space_drop(pcgrr_space *space, pcgrr_vector name) {
  if (name >= space->slot_count) return;
  const pcgrr_backend *backend = space->comm->backend;
  pcgrr_slot *slot = &space->slots[name];
  if (slot->is_owned)
    pcgrr_note_slot(space->comm, "destroy", backend->destroy(backend->context, slot->handle));
  free(slot->entries);
  *slot = (pcgrr_slot){0};
}

void pcgrr_space_release(pcgrr_space *space) {
  for (pcgrr_vector k = 0; k < space->slot_count; ++k) pcgrr_space_drop(space, k);
  free(space->slots);
  free(space->probes);
  space->slots = NULL;
  space->probes = NULL;
  space->slot_count = space->column_count = space->work_count = 0;
}

/* NULL after a failure. */
static pcgrr_slot *open_slot(pcgrr_space *space, pcgrr_vector name) {
  if (name >= space->slot_count) {
    const int count = 2 * name + NAMED_VECTORS;
    pcgrr_slot *slots = pcgrr_space_allocate(space, (size_t)count, sizeof *slots);
    if (!slots) return NULL;
    if (space->slots) memcpy(slots, space->slots, (size_t)space->slot_count * sizeof *slots);
    free(space->slots);
    space->slots = slots;
    space->slot_count = count;
  }
  pcgrr_slot *slot = &space->slots[name];
  if (!slot->entries)
    slot->entries = pcgrr_space_allocate(space, (size_t)space->column_count, sizeof(double *));
  return space->comm->error ? NULL : slot;
}

static void find_entries(pcgrr_space *space, pcgrr_slot *slot, bool repeats) {
  const pcgrr_backend *backend = space->comm->backend;
  for (int c = 0; c < space->column_count && space->tier != TIER_REQUIRED; ++c)
    pcgrr_note_slot(space->comm, "entries",
                    (space->tier == TIER_HOST ? backend->entries : backend->device_entries)(
                        backend->context, slot->handle, repeats ? 0 : c, &slot->entries[c]));
}

void pcgrr_space_own(pcgrr_space *space, pcgrr_vector name) {
  const pcgrr_backend *backend = space->comm->backend;
  pcgrr_slot *slot = open_slot(space, name);
  if (slot && !slot->is_owned) {
    pcgrr_note_slot(
        space->comm, "create",
        backend->create(backend->context, space->slots[CALLER_B].handle, &slot->handle));
    slot->is_owned = !space->comm->error;
  }
  if (slot && slot->is_owned) find_entries(space, slot, false);
}

static bool find_shape(pcgrr_communicator *comm, const void *vector, int64_t *rows, int *columns) {
  pcgrr_note_slot(comm, "shape",
                  comm->backend->shape(comm->backend->context, vector, rows, columns));
  return !comm->error;
}

static pcgrr_slot *open_attached(pcgrr_space *space, pcgrr_vector name) {
  if (name < space->slot_count && space->slots[name].is_owned) pcgrr_space_drop(space, name);
  return open_slot(space, name);
}

static void attach(pcgrr_space *space, pcgrr_vector name, const void *vector, bool repeats) {
  pcgrr_slot *slot = open_attached(space, name);
  if (!slot) return;
  slot->handle = (void *)vector; /* what came as const is only ever read */
  find_entries(space, slot, repeats);
}

bool pcgrr_space_attach(pcgrr_space *space, pcgrr_vector name, const void *vector,
                        bool may_repeat) {
  int64_t rows = 0;
  int columns = 0;
  if (!find_shape(space->comm, vector, &rows, &columns)) return false;
  const bool repeats = may_repeat && columns == 1 && space->tier != TIER_REQUIRED;
  if (rows != space->rows || (columns != space->column_count && !repeats)) return false;
  attach(space, name, vector, repeats);
  return !space->comm->error;
}

void pcgrr_space_attach_entries(pcgrr_space *space, pcgrr_vector name, const double *entries) {
  pcgrr_slot *slot = open_attached(space, name);
  for (int c = 0; slot && c < space->column_count; ++c) slot->entries[c] = (double *)entries;
}

static void reserve_scalars(pcgrr_space *space, int64_t rows, int columns) {
  const size_t probes = (size_t)columns * PROBES,
               message = FLAGS + EXTRA_SUMS + (size_t)columns * COLUMN_SUMS;
  space->rows = rows;
  space->chunks = space->tier == TIER_HOST ? pcgrr_chunks(space->comm->backend, (size_t)rows) : 1;
  space->probes = pcgrr_space_allocate(
      space, probes + message + (size_t)space->chunks * PCGRR_MOST_SUMS, sizeof(double));
  if (!space->probes) return;
  space->message = space->probes + probes;
  space->chunk_sums = space->message + message;
  space->column_count = columns;
  space->is_new = true;
}

static pcgrr_vector work_vector(int index) { return pcgrr_member(FAMILY_WORK, index); }

static void reserve_work_vectors(pcgrr_space *space) {
  for (int k = 0; k < space->work_count || k < USUAL_WORK_VECTORS; ++k) {
    pcgrr_space_own(space, work_vector(k));
    if (space->comm->error) return;
    space->slots[work_vector(k)].borrowers = 0;
    space->work_count += k == space->work_count;
  }
}

/* An operator's failure, which the other ranks do not know of yet, must not keep it from working.
 */
static bool add_work_vector(pcgrr_space *space) {
  pcgrr_communicator *comm = space->comm;
  const pcgrr_error earlier = comm->error;
  comm->error = PCGRR_OK;
  pcgrr_space_own(space, work_vector(space->work_count));
  if (comm->error) return false;
  comm->error = earlier;
  return true;
}

pcgrr_vector pcgrr_borrow(pcgrr_space *space) {
  pcgrr_communicator *comm = space->comm;
  int k = 0;
  while (k < space->work_count && space->slots[work_vector(k)].borrowers > 0) ++k;
  comm->may_fail_unseen |= k >= USUAL_WORK_VECTORS;
  if (k == space->work_count && pcgrr_vectors_are_sound(comm))
    space->work_count += add_work_vector(space);
  if (k == space->work_count)
    k = space->slots[work_vector(0)].borrowers > space->slots[work_vector(1)].borrowers;
  ++space->slots[work_vector(k)].borrowers;
  return work_vector(k);
}

void pcgrr_return(pcgrr_space *space, pcgrr_vector vector) {
  if (vector != NO_VECTOR) --space->slots[vector].borrowers;
}

void pcgrr_space_fit(pcgrr_space *space, const void *b, void *x) {
  pcgrr_communicator *comm = space->comm;
  int64_t rows = 0, x_rows = 0;
  int columns = 0, x_columns = 0;
  space->queue.pass.count = space->queue.sum_count = 0;
  space->extra_count = 0;
  if (!find_shape(comm, b, &rows, &columns) || !find_shape(comm, x, &x_rows, &x_columns)) return;
  if (rows != x_rows || columns != x_columns || rows < 0 || columns < 1) {
    comm->error =
        pcgrr_fail(comm->message, BAD,
                   "b is %lld x %d and x is %lld x %d; they must agree, with a column or more",
                   (long long)rows, columns, (long long)x_rows, x_columns);
    return;
  }
  if (rows != space->rows || columns != space->column_count) {
    pcgrr_space_release(space);
    reserve_scalars(space, rows, columns);
  }
  if (!comm->error) attach(space, CALLER_B, b, false);
  if (!comm->error) attach(space, CALLER_X, x, false);
  if (!comm->error && space->tier != TIER_REQUIRED &&
      pcgrr_columns_overlap((size_t)rows, columns, space->slots[CALLER_X].entries,
                            space->slots[CALLER_B].entries, space->message))
    comm->error = pcgrr_fail(comm->message, BAD, "x aliases b");
  if (!comm->error) reserve_work_vectors(space);
}

void pcgrr_space_fold(pcgrr_space *space, pcgrr_folding folding) {
  space->folding = folding;
  for (pcgrr_vector k = R; k <= R_BASE; ++k)
    if (!pcgrr_is_folded(space, k)) pcgrr_space_own(space, k);
}
