#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "command/problem.h"

/* `rows` and `columns` are those expected, or 0, and become the file's. */
static double *read_dense(job *run, const char *path, int64_t *rows, int *columns) {
  input_matrix file;
  job_read(run, path, (input_expectation){.rows = *rows, .columns = *columns}, &file);
  const int64_t order = *rows = file.rows;
  double *dense =
      run->failed ? NULL : job_allocate(run, (size_t)(order * file.columns), sizeof(double));
  for (size_t k = 0; dense && k < file.count; ++k) {
    const input_entry *e = &file.entries[k];
    dense[e->column * order + e->row] += e->value;
    if (file.mirror != 0 && e->row != e->column)
      dense[e->row * order + e->column] += file.mirror * e->value;
  }
  *columns = (int)file.columns;
  input_free(&file);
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

/* With no path, zeros. `count` is taken from the file if it is still 0. */
static bool load(job *run, const char *path, const problem *system, int *count, double **local) {
  double *whole =
      path && run->rank == 0 ? read_dense(run, path, &(int64_t){system->order}, count) : NULL;
  MPI_Bcast(count, 1, MPI_INT, 0, MPI_COMM_WORLD);
  const int64_t rows = system->rows.count;
  *local = job_allocate(run, (size_t)(rows * *count), sizeof(double));
  const bool loaded = job_agrees(run);
  for (int c = 0; loaded && path && c < *count; ++c) {
    if (whole) {
      scatter_column(run, system, whole + c * system->order, *local + c * rows);
    } else {
      job_receive(*local + c * rows, rows, MPI_DOUBLE, 0);
    }
  }
  free(whole);
  return loaded;
}

bool load_nodes(job *run, const arguments *given, problem *system) {
  run->block_size = given->options.block_size;
  if (!given->coordinates) return true;
  if (run->rank == 0) {
    double *by_column = read_dense(run, given->coordinates, &system->nodes, &system->dimensions);
    const int64_t nodes = system->nodes, dimensions = system->dimensions;
    if (by_column && dimensions != 2 && dimensions != 3)
      job_fail(run, "%s: it has %d columns; coordinates have 2 or 3, and a row for each node",
               given->coordinates, system->dimensions);
    if (!run->failed)
      system->coordinates = job_allocate(run, (size_t)(nodes * dimensions), sizeof(double));
    for (int64_t k = 0; by_column && system->coordinates && k < nodes * dimensions; ++k)
      system->coordinates[k] = by_column[k % dimensions * nodes + k / dimensions];
    free(by_column);
  }
  MPI_Bcast(&system->nodes, 1, MPI_INT64_T, 0, MPI_COMM_WORLD);
  MPI_Bcast(&system->dimensions, 1, MPI_INT, 0, MPI_COMM_WORLD);
  return job_agrees(run);
}

static bool scatter_nodes(job *run, problem *system) {
  const int64_t size = run->block_size, count = system->rows.count / size * system->dimensions;
  if (run->rank > 0) system->coordinates = job_allocate(run, (size_t)count, sizeof(double));
  if (!job_agrees(run)) return false;
  if (run->rank > 0) job_receive(system->coordinates, count, MPI_DOUBLE, 0);
  for (int rank = 1; run->rank == 0 && rank < run->ranks; ++rank) {
    const int64_t first = job_first_row(run, system->order, rank) / size,
                  end = job_first_row(run, system->order, rank + 1) / size;
    job_send(system->coordinates + first * system->dimensions, (end - first) * system->dimensions,
             MPI_DOUBLE, rank);
  }
  return true;
}

bool load_vectors(job *run, const arguments *given, problem *system) {
  if (system->nodes > 0 && !scatter_nodes(run, system)) return false;
  system->rhs_count = given->rhs ? 0 : 1;
  if (!load(run, given->rhs, system, &system->rhs_count, &system->b) ||
      !load(run, given->guess, system, &system->rhs_count, &system->x) ||
      !load(run, given->null_vectors, system, &system->null_vector_count, &system->null_vectors))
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
  free(system->null_vectors);
  free(system->coordinates);
}
