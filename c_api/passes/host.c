#include "passes/host.h"

#include <string.h>

#include "pcgrr/rows.h"
#include "support.h"

enum { BLOCK_ROWS = 256 };

typedef struct job {
  const pcgrr_space *space;
  const pcgrr_step_pass *steps;
  const pcgrr_fused_pass *fused;
  pcgrr_half half;
  int sum_count;
} job;

/* Chunks start on cache lines, so that no two threads write to one. */
static size_t chunk_start(const pcgrr_space *space, int chunk) {
  const size_t rows = (size_t)space->rows;
  if (chunk == space->chunks) return rows;
  return rows / SLICE_ROWS * (size_t)chunk / (size_t)space->chunks * SLICE_ROWS;
}

static double *chunk_sums(const pcgrr_space *space, int chunk) {
  return space->chunk_sums + (ptrdiff_t)chunk * PCGRR_MOST_SUMS;
}

static double sum_of_entries(size_t n, const double *x) {
  double parts[SLICE_ROWS] = {0}, sum = 0;
  size_t i = 0;
  for (; i + SLICE_ROWS <= n; i += SLICE_ROWS)
    for (size_t lane = 0; lane < SLICE_ROWS; ++lane) parts[lane] += x[i + lane];
  for (; i < n; ++i) sum += x[i];
  for (size_t lane = 0; lane < SLICE_ROWS; ++lane) sum += parts[lane];
  return sum;
}

static void run_block(const pcgrr_kernels *kernels, const pcgrr_step_pass *pass, size_t first,
                      size_t n, double *sums) {
  _Alignas(64) double weighed[2][BLOCK_ROWS];
  const pcgrr_diagonal diagonal = pass->diagonal;
  for (const pcgrr_step *step = pass->steps; step < pass->steps + pass->count; ++step) {
    const double *x = step->x + first;
    double *y = step->y + first;
    if (step->weighs_x) kernels->weigh(n, diagonal.scale, diagonal.entries + first, x, weighed[0]);
    if (step->weighs_y) kernels->weigh(n, diagonal.scale, diagonal.entries + first, y, weighed[1]);
    if (step->weighs_x) x = weighed[0];
    switch (step->kind) {
      case PCGRR_STEP_COMBINE: kernels->combine(n, step->a, x, step->b, y); break;
      case PCGRR_STEP_DOT: *sums++ += kernels->dot(n, x, step->weighs_y ? weighed[1] : y); break;
      case PCGRR_STEP_MULTIPLY: kernels->weigh(n, 1, x, y, y); break;
      case PCGRR_STEP_SIGNS:
        for (size_t i = 0; i < n; ++i) y[i] = pcgrr_sign_of_row(first + i);
        break;
      case PCGRR_STEP_PROBE:
        for (size_t i = 0; i < n; ++i) y[i] = pcgrr_probe_of_row(first + i);
        break;
      case PCGRR_STEP_SUM: *sums++ += sum_of_entries(n, x); break;
      case PCGRR_STEP_MASK:
        for (size_t i = 0; i < n; ++i) y[i] = x[i] == 0 ? 0 : y[i];
        break;
      case PCGRR_STEP_MISFITS: {
        int mismatches = 0;
        for (size_t i = 0; i < n; ++i) mismatches += pcgrr_is_misfit(x[i], y[i], step->a);
        *sums++ += mismatches;
        break;
      }
    }
  }
}

static void run_chunk(void *argument, int chunk) {
  const job *work = argument;
  const pcgrr_space *space = work->space;
  const size_t begin = chunk_start(space, chunk), end = chunk_start(space, chunk + 1);
  double *sums = memset(chunk_sums(space, chunk), 0, (size_t)work->sum_count * sizeof(double));
  if (work->fused) space->kernels->fused(work->fused, work->half, begin, end, sums);
  for (size_t first = begin; work->steps && first < end; first += BLOCK_ROWS)
    run_block(space->kernels, work->steps, first, pcgrr_smaller(BLOCK_ROWS, end - first), sums);
}

/* Adds the chunks in order, so that the result does not depend on the threads' timing. */
static void run(job work, double *sums) {
  const pcgrr_space *space = work.space;
  pcgrr_note_slot(space->comm, "run",
                  pcgrr_run_chunks(space->comm->backend, space->chunks, run_chunk, &work));
  for (int k = 0; k < work.sum_count; ++k) {
    sums[k] = 0;
    for (int chunk = 0; chunk < space->chunks; ++chunk) sums[k] += chunk_sums(space, chunk)[k];
  }
}

void pcgrr_host_steps(const pcgrr_space *space, const pcgrr_step_pass *pass, double *sums,
                      int count) {
  run((job){.space = space, .steps = pass, .sum_count = count}, sums);
}

void pcgrr_host_fused(const pcgrr_space *space, const pcgrr_fused_pass *pass, pcgrr_half half,
                      double *sums) {
  run((job){.space = space, .fused = pass, .half = half, .sum_count = PCGRR_DOTS}, sums);
}
