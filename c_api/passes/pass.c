#include "passes/pass.h"

#include <math.h>

#include "passes/host.h"
#include "pcgrr/rows.h"

/* More sums would leave a GPU's blocks too small, as in passes/fused.c. */
enum { LARGEST_EXPONENT = 1000, LAUNCHED_SUMS = 56 };

void pcgrr_run_pass(pcgrr_space *space) {
  pcgrr_queue *queue = &space->queue;
  const pcgrr_backend *backend = space->comm->backend;
  if (queue->pass.count > 0 && pcgrr_vectors_are_sound(space->comm)) {
    double sums[PCGRR_MOST_SUMS];
    queue->pass.diagonal = space->diagonal;
    if (space->tier == TIER_DEVICE) {
      pcgrr_note_slot(
          space->comm, "launch",
          backend->launch_steps(backend->context, &queue->pass, sums, queue->sum_count));
    } else {
      pcgrr_host_steps(space, &queue->pass, sums, queue->sum_count);
    }
    for (int k = 0; k < queue->sum_count && pcgrr_vectors_are_sound(space->comm); ++k)
      *queue->sums[k] = sums[k];
  }
  queue->pass.count = queue->sum_count = 0;
}

static void run_required(pcgrr_space *space, int c, pcgrr_step step, const void *x, void *y,
                         double *sum) {
  const pcgrr_backend *backend = space->comm->backend;
  if (!pcgrr_vectors_are_sound(space->comm)) return;
  if (sum) {
    pcgrr_note_slot(space->comm, "dot", backend->dot(backend->context, c, x, y, sum));
  } else {
    pcgrr_note_slot(space->comm, "combine",
                    backend->combine(backend->context, c, step.a, x, step.b, y));
  }
}

static double *entries_of(const pcgrr_space *space, int c, pcgrr_vector vector) {
  if (pcgrr_is_folded(space, vector)) vector = vector == U ? R : S;
  return pcgrr_entries_of(space, vector, c);
}

static void add_step(pcgrr_space *space, int c, pcgrr_step step, pcgrr_vector x, pcgrr_vector y,
                     double *sum) {
  x = pcgrr_storage(space, x);
  y = pcgrr_storage(space, y);
  space->writes += !sum;
  if (space->tier == TIER_REQUIRED) {
    run_required(space, c, step, space->slots[x].handle, space->slots[y].handle, sum);
    return;
  }
  /* A host does best with one column's streams at a time. */
  pcgrr_queue *queue = &space->queue;
  if (queue->pass.count == PCGRR_MOST_STEPS || queue->sum_count == LAUNCHED_SUMS ||
      (space->tier == TIER_HOST && queue->column != c))
    pcgrr_run_pass(space);
  step.x = entries_of(space, c, x);
  step.y = entries_of(space, c, y);
  step.weighs_x |= pcgrr_is_folded(space, x);
  step.weighs_y = pcgrr_is_folded(space, y);
  queue->column = c;
  queue->pass.steps[queue->pass.count++] = step;
  if (sum) queue->sums[queue->sum_count++] = sum;
}

void pcgrr_combine(pcgrr_space *space, int c, pcgrr_vector y, double a, pcgrr_vector x, double b) {
  if (!pcgrr_is_folded(space, y))
    add_step(space, c, (pcgrr_step){.kind = PCGRR_STEP_COMBINE, .a = a, .b = b}, x, y, NULL);
}

void pcgrr_ldexp(pcgrr_space *space, int c, pcgrr_vector y, int exponent, pcgrr_vector x) {
  while (exponent != 0 || x != y) {
    const int part = exponent > LARGEST_EXPONENT    ? LARGEST_EXPONENT
                     : exponent < -LARGEST_EXPONENT ? -LARGEST_EXPONENT
                                                    : exponent;
    pcgrr_combine(space, c, y, ldexp(1, part), x, 0);
    exponent -= part;
    x = y;
  }
}

void pcgrr_dot_into(pcgrr_space *space, int c, double *sum, pcgrr_vector x, pcgrr_vector y) {
  add_step(space, c, (pcgrr_step){.kind = PCGRR_STEP_DOT}, x, y, sum);
}

void pcgrr_weigh(pcgrr_space *space, int c, pcgrr_vector y, pcgrr_vector x) {
  add_step(space, c, (pcgrr_step){.kind = PCGRR_STEP_COMBINE, .weighs_x = true, .a = 1}, x, y,
           NULL);
}

void pcgrr_multiply_entries(pcgrr_space *space, int c, pcgrr_vector y, pcgrr_vector x) {
  add_step(space, c, (pcgrr_step){.kind = PCGRR_STEP_MULTIPLY}, x, y, NULL);
}

void pcgrr_fill_signs(pcgrr_space *space, int c, pcgrr_vector y) {
  add_step(space, c, (pcgrr_step){.kind = PCGRR_STEP_SIGNS}, y, y, NULL);
}

/* The step goes by the local row, and neighbours on different ranks may have the same one. */
void pcgrr_fill_probe(pcgrr_space *space, int c, pcgrr_vector y) {
  const int rank = space->comm->backend->rank;
  add_step(space, c, (pcgrr_step){.kind = PCGRR_STEP_PROBE}, y, y, NULL);
  if (rank > 0) pcgrr_combine(space, c, y, 0, y, 0.75 * pcgrr_probe_of_row((size_t)rank));
}

void pcgrr_count_mismatches(pcgrr_space *space, int c, double *count, pcgrr_vector x,
                            pcgrr_vector y, double share) {
  add_step(space, c, (pcgrr_step){.kind = PCGRR_STEP_MISFITS, .a = share}, x, y, count);
}

void pcgrr_sum_into(pcgrr_space *space, int c, double *sum, pcgrr_vector x) {
  add_step(space, c, (pcgrr_step){.kind = PCGRR_STEP_SUM}, x, x, sum);
}

void pcgrr_mask(pcgrr_space *space, int c, pcgrr_vector y, pcgrr_vector x) {
  add_step(space, c, (pcgrr_step){.kind = PCGRR_STEP_MASK}, x, y, NULL);
}
