#include "linear/pass.h"

#include <math.h>
#include <string.h>

#include "linear/collective.h"

enum { BLOCK_ROWS = 256, LARGEST_SHIFT = 1000 };

pcgrr_vector pcgrr_storage(const pcgrr_solver *solver, pcgrr_vector vector) {
  if (solver->folding != FOLD_IDENTITY) return vector == M ? T : vector;
  return vector == U ? R : vector == Q ? S : vector == M ? W : vector;
}

pcgrr_pass pcgrr_pass_on(pcgrr_solver *solver, const pcgrr_column *column) {
  return (pcgrr_pass){.solver = solver, .column = column};
}

static void add_step(pcgrr_pass *pass, pcgrr_step step) {
  if (pass->count == MOST_STEPS) pcgrr_pass_run(pass);
  step.x = pcgrr_storage(pass->solver, step.x);
  step.y = pcgrr_storage(pass->solver, step.y);
  if (step.kind != STEP_DOT && (step.y == T || step.y == W)) pass->solver->m_is_current = false;
  pass->steps[pass->count++] = step;
}

void pcgrr_combine(pcgrr_pass *pass, pcgrr_vector y, double a, pcgrr_vector x, double b) {
  if (!pcgrr_is_folded(pass->solver, y))
    add_step(pass, (pcgrr_step){STEP_COMBINE, x, y, a, b, NULL});
}

void pcgrr_shift(pcgrr_pass *pass, pcgrr_vector y, int shift, pcgrr_vector x) {
  while (shift != 0 || x != y) {
    const int part = shift > LARGEST_SHIFT    ? LARGEST_SHIFT
                     : shift < -LARGEST_SHIFT ? -LARGEST_SHIFT
                                              : shift;
    pcgrr_combine(pass, y, ldexp(1, part), x, 0);
    shift -= part;
    x = y;
  }
}

void pcgrr_weigh(pcgrr_pass *pass, pcgrr_vector y, pcgrr_vector x) {
  add_step(pass, (pcgrr_step){.kind = STEP_WEIGH, .x = x, .y = y});
}

void pcgrr_dot_into(pcgrr_pass *pass, double *sum, pcgrr_vector x, pcgrr_vector y) {
  add_step(pass, (pcgrr_step){.kind = STEP_DOT, .x = x, .y = y, .sum = sum});
}

/* After a failed vector operation nothing more is written, least of all to the caller's x. A failed
   operator is different: this rank must keep x in step with those that do not know yet. */
static bool vectors_are_sound(const pcgrr_solver *solver) {
  return solver->error == PCGRR_OK || solver->error == PCGRR_ERROR_OPERATOR;
}

static void run_plain(const pcgrr_pass *pass) {
  pcgrr_solver *solver = pass->solver;
  const pcgrr_backend *backend = &solver->backend;
  const int column = pass->column->index;
  for (const pcgrr_step *step = pass->steps; step < pass->steps + pass->count; ++step) {
    void *x = solver->vectors[step->x], *y = solver->vectors[step->y];
    if (!vectors_are_sound(solver)) return;
    if (step->kind == STEP_DOT) {
      pcgrr_note(solver, "dot", backend->dot(backend->context, column, x, y, step->sum));
    } else {
      pcgrr_note(solver, "combine",
                 backend->combine(backend->context, column, step->a, x, step->b, y));
    }
  }
}

/* Chunks start on cache lines, so that no two threads write to one. */
static size_t chunk_start(const pcgrr_solver *solver, int chunk) {
  const size_t rows = (size_t)solver->rows;
  if (chunk == solver->chunks) return rows;
  return rows / SLICE_ROWS * (size_t)chunk / (size_t)solver->chunks * SLICE_ROWS;
}

static double *chunk_sums(const pcgrr_solver *solver, int chunk) {
  return solver->chunk_sums + (ptrdiff_t)chunk * MOST_STEPS;
}

/* Adds the chunks in order, so that the result does not depend on the threads' timing. */
static double add_chunks(const pcgrr_solver *solver, int place) {
  double sum = 0;
  for (int chunk = 0; chunk < solver->chunks; ++chunk) sum += chunk_sums(solver, chunk)[place];
  return sum;
}

typedef struct block {
  const pcgrr_pass *pass;
  size_t first, rows;
  double scale;
} block;

static const double *read_block(const block *at, pcgrr_vector vector, double *scratch) {
  const pcgrr_solver *solver = at->pass->solver;
  double *const *entries = at->pass->column->entries;
  if (!pcgrr_is_folded(solver, vector)) return entries[vector] + at->first;
  solver->kernels->weigh(at->rows, at->scale, solver->preconditioner.diagonal + at->first,
                         entries[vector == U ? R : S] + at->first, scratch);
  return scratch;
}

static void run_chunk(void *argument, int chunk) {
  const pcgrr_pass *pass = argument;
  const pcgrr_solver *solver = pass->solver;
  const pcgrr_kernels *kernels = solver->kernels;
  _Alignas(64) double scratch[2][BLOCK_ROWS];
  double sums[MOST_STEPS] = {0};
  const size_t end = chunk_start(solver, chunk + 1);
  block at = {pass, chunk_start(solver, chunk), 0, ldexp(1, solver->preconditioner_shift)};
  for (; at.first < end; at.first += BLOCK_ROWS) {
    at.rows = pcgrr_smaller(BLOCK_ROWS, end - at.first);
    for (int k = 0; k < pass->count; ++k) {
      const pcgrr_step *step = &pass->steps[k];
      const double *x = read_block(&at, step->x, scratch[0]);
      if (step->kind == STEP_DOT) {
        sums[k] += kernels->dot(at.rows, x, read_block(&at, step->y, scratch[1]));
        continue;
      }
      double *y = pass->column->entries[step->y] + at.first;
      if (step->kind == STEP_COMBINE) {
        kernels->combine(at.rows, step->a, x, step->b, y);
      } else {
        kernels->weigh(at.rows, at.scale, solver->preconditioner.diagonal + at.first, x, y);
      }
    }
  }
  memcpy(chunk_sums(solver, chunk), sums, sizeof sums);
}

void pcgrr_pass_run(pcgrr_pass *pass) {
  pcgrr_solver *solver = pass->solver;
  if (!solver->backend.entries) {
    run_plain(pass);
  } else if (pass->count > 0 && vectors_are_sound(solver)) {
    pcgrr_note(solver, "run", pcgrr_run_chunks(&solver->backend, solver->chunks, run_chunk, pass));
    for (int k = 0; k < pass->count && vectors_are_sound(solver); ++k)
      if (pass->steps[k].kind == STEP_DOT) *pass->steps[k].sum = add_chunks(solver, k);
  }
  pass->count = 0;
}

typedef struct fused_job {
  const pcgrr_solver *solver;
  pcgrr_fused vectors;
} fused_job;

static void run_fused_chunk(void *argument, int chunk) {
  const fused_job *job = argument;
  double *dots = chunk_sums(job->solver, chunk);
  memset(dots, 0, DOTS * sizeof *dots);
  job->solver->kernels->fused(&job->vectors, chunk_start(job->solver, chunk),
                              chunk_start(job->solver, chunk + 1), dots);
}

void pcgrr_pass_fused(pcgrr_solver *solver, const pcgrr_column *column, pcgrr_half half) {
  double *const *e = column->entries;
  fused_job job = {solver,
                   {.folding = solver->folding,
                    .half = half,
                    .alpha = column->alpha,
                    .beta = column->beta,
                    .diagonal_scale = ldexp(1, solver->preconditioner_shift),
                    .diagonal = solver->preconditioner.diagonal,
                    .v = e[V],
                    .z = e[Z],
                    .q = e[Q],
                    .s = e[S],
                    .p = e[P],
                    .d = e[D],
                    .r = e[R],
                    .u = e[U],
                    .w = e[W],
                    .m = e[T]}};
  pcgrr_note(solver, "run",
             pcgrr_run_chunks(&solver->backend, solver->chunks, run_fused_chunk, &job));
  /* With the stores alone, the sums are in flight and must not be touched. */
  for (int k = 0; k < DOTS && (half & HALF_DOTS) && vectors_are_sound(solver); ++k)
    column->sums[k] = add_chunks(solver, k);
  solver->m_is_current = solver->folding == FOLD_DIAGONAL;
}
