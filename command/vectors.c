#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "command/problem.h"

static double *read_dense(job *run, const char *path, int64_t order, int *columns) {
  mm_matrix file;
  run->failed =
      !mm_read(path, (mm_expectation){.rows = order, .columns = *columns}, &file, run->message);
  double *dense =
      run->failed ? NULL : job_allocate(run, (size_t)(order * file.columns), sizeof(double));
  for (size_t k = 0; dense && k < file.count; ++k) {
    const mm_entry *e = &file.entries[k];
    dense[e->column * order + e->row] += e->value;
    if (file.mirror != 0 && e->row != e->column)
      dense[e->row * order + e->column] += file.mirror * e->value;
  }
  *columns = (int)file.columns;
  mm_free(&file);
  return dense;
}

static void scatter_column(const job *run, const problem *system, const double *whole,
                           double *part) {
  memcpy(part, whole, (size_t)system->rows.count * sizeof *part);
  for (int rank = 1; rank < run->ranks; ++rank) {
    const int64_t first = job_first_row(run, system->order, rank);
    job_send(whole + first, job_first_row(run, system->order, rank + 1) - first, MPI_DOUBLE, rank);
  }
}

/* With no path, zeros. `rhs_count` is taken from the file if it is still 0. */
static bool load(job *run, const char *path, problem *system, double **local) {
  double *whole =
      path && run->rank == 0 ? read_dense(run, path, system->order, &system->rhs_count) : NULL;
  MPI_Bcast(&system->rhs_count, 1, MPI_INT, 0, MPI_COMM_WORLD);
  const int64_t rows = system->rows.count;
  *local = job_allocate(run, (size_t)(rows * system->rhs_count), sizeof(double));
  const bool loaded = job_agrees(run);
  for (int c = 0; loaded && path && c < system->rhs_count; ++c) {
    if (whole) {
      scatter_column(run, system, whole + c * system->order, *local + c * rows);
    } else {
      job_receive(*local + c * rows, rows, MPI_DOUBLE, 0);
    }
  }
  free(whole);
  return loaded;
}

bool load_vectors(job *run, const arguments *given, problem *system) {
  system->rhs_count = given->rhs ? 0 : 1;
  if (!load(run, given->rhs, system, &system->b) || !load(run, given->guess, system, &system->x))
    return false;
  const sparse_rows *rows = &system->rows;
  const double solution = 1 / sqrt((double)system->order);
  for (int64_t row = 0; !given->rhs && row < rows->count; ++row)
    for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k)
      system->b[row] += rows->values[k] * solution;
  return true;
}

void free_problem(problem *system) {
  free_rows(&system->rows);
  free(system->b);
  free(system->x);
}
