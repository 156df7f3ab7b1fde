#include "passes/pass.h"

#include <math.h>
#include <string.h>

#include "passes/host.h"

enum { LARGEST_SHIFT = 1000 };

void pcgrr_run_pass(pcgrr_space *space) {
  pcgrr_queue *queue = &space->queue;
  const pcgrr_backend *backend = space->team->backend;
  if (queue->pass.count > 0 && pcgrr_vectors_are_sound(space->team)) {
    double sums[PCGRR_MOST_SUMS];
    queue->pass.diagonal = space->diagonal;
    if (space->tier == TIER_DEVICE) {
      pcgrr_note_slot(
          space->team, "launch",
          backend->launch_steps(backend->context, &queue->pass, sums, queue->sum_count));
    } else {
      pcgrr_host_steps(space, &queue->pass, sums, queue->sum_count);
    }
    for (int k = 0; k < queue->sum_count && pcgrr_vectors_are_sound(space->team); ++k)
      *queue->sums[k] = sums[k];
  }
  queue->pass.count = queue->sum_count = 0;
}

static void run_required(pcgrr_space *space, int c, pcgrr_step step, const void *x, void *y,
                         double *sum) {
  const pcgrr_backend *backend = space->team->backend;
  if (!pcgrr_vectors_are_sound(space->team)) return;
  if (sum) {
    pcgrr_note_slot(space->team, "dot", backend->dot(backend->context, c, x, y, sum));
  } else {
    pcgrr_note_slot(space->team, "combine",
                    backend->combine(backend->context, c, step.a, x, step.b, y));
  }
}

static double *entries_of(const pcgrr_space *space, int c, pcgrr_vector vector) {
  if (pcgrr_is_folded(space, vector)) vector = vector == U ? R : S;
  return space->strands[c].entries[vector];
}

static void add_step(pcgrr_space *space, int c, pcgrr_step step, pcgrr_vector x, pcgrr_vector y,
                     double *sum) {
  x = pcgrr_storage(space, x);
  y = pcgrr_storage(space, y);
  if (space->tier == TIER_REQUIRED) {
    run_required(space, c, step, space->vectors[x], space->vectors[y], sum);
    return;
  }
  /* A host does best with one column's streams at a time. */
  pcgrr_queue *queue = &space->queue;
  if (queue->pass.count == PCGRR_MOST_STEPS || queue->sum_count == PCGRR_MOST_SUMS ||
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

void pcgrr_shift(pcgrr_space *space, int c, pcgrr_vector y, int shift, pcgrr_vector x) {
  while (shift != 0 || x != y) {
    const int part = shift > LARGEST_SHIFT    ? LARGEST_SHIFT
                     : shift < -LARGEST_SHIFT ? -LARGEST_SHIFT
                                              : shift;
    pcgrr_combine(space, c, y, ldexp(1, part), x, 0);
    shift -= part;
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

void pcgrr_clear_probes(pcgrr_space *space) {
  memset(space->probes + FLAGS, 0, (size_t)space->column_count * PROBES * sizeof(double));
}

bool pcgrr_reduce_probes(pcgrr_space *space) {
  pcgrr_run_pass(space);
  return pcgrr_team_sum(space->team, space->probes, FLAGS + space->column_count * PROBES, NULL,
                        NULL);
}

/* The power of two that brings a vector's squares into range, judged by their sum. */
static int rescue_shift(double squares, bool may_be_zero) {
  enum { RESCUE = 600 };
  return isinf(squares) ? -RESCUE : squares < 0x1p-900 && !may_be_zero ? RESCUE : 0;
}

bool pcgrr_norms_of(pcgrr_space *space, const pcgrr_vector *vectors, int count,
                    unsigned may_be_zero) {
  FOR_ACTIVE (c, space) {
    for (int k = 0; k < count; ++k)
      pcgrr_dot_into(space, c, &space->strands[c].probes[k], vectors[k], vectors[k]);
  }
  if (!pcgrr_reduce_probes(space)) return false;

  FOR_ACTIVE (c, space) {
    double *probes = space->strands[c].probes;
    for (int k = 0; k < count; ++k) {
      const int shift = rescue_shift(probes[k], (may_be_zero >> k) & 1U);
      if (shift != 0) {
        double again[FLAGS + 1] = {0};
        pcgrr_shift(space, c, T, shift, vectors[k]);
        pcgrr_dot_into(space, c, &again[FLAGS], T, T);
        pcgrr_run_pass(space);
        if (!pcgrr_team_sum(space->team, again, FLAGS + 1, NULL, NULL)) return false;
        probes[k] = again[FLAGS];
      }
      probes[k] = ldexp(sqrt(probes[k]), -shift);
    }
  }
  return true;
}
