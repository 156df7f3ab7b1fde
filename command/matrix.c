#include <stdlib.h>

#include "command/problem.h"

void free_rows(sparse_rows *rows) {
  free(rows->offsets);
  free(rows->columns);
  free(rows->values);
  rows->offsets = rows->columns = NULL;
  rows->values = NULL;
}

static bool allocate_rows(job *run, sparse_rows *rows, int64_t count, int64_t entries) {
  rows->count = count;
  rows->offsets = job_allocate(run, (size_t)count + 2, sizeof(int64_t));
  rows->columns = job_allocate(run, (size_t)entries, sizeof(int64_t));
  rows->values = job_allocate(run, (size_t)entries, sizeof(double));
  return rows->offsets && rows->columns && rows->values;
}

/* Every rank finds the same. */
static bool set_order(job *run, int64_t order, problem *system) {
  const long long rows = system->order = order, nodes = system->nodes;
  if (nodes > 0 && run->block_size == 0 && rows % nodes == 0) run->block_size = (int)(rows / nodes);
  if (nodes > 0 && nodes * run->block_size != rows)
    return job_fail(run,
                    "--coordinates has %lld nodes, which do not make up the matrix' %lld rows%s",
                    nodes, rows, run->block_size > 0 ? " with this --block-size" : "");
  if (run->block_size > 0 && rows % run->block_size != 0)
    return job_fail(run, "the matrix' %lld rows are no multiple of --block-size %d", rows,
                    run->block_size);
  return true;
}

static bool make_poisson(job *run, int64_t side, problem *system) {
  if (!set_order(run, side * side, system)) return false;
  system->entries = 5 * system->order - 4 * side;
  system->known_symmetric = true;
  const int64_t first = job_first_row(run, system->order, run->rank);
  const int64_t count = job_first_row(run, system->order, run->rank + 1) - first;
  sparse_rows *rows = &system->rows;
  if (count >= INT32_MAX)
    job_fail(run, "--poisson %lld has too many rows for %d ranks", (long long)side, run->ranks);
  const bool allocated = !run->failed && allocate_rows(run, rows, count, 5 * count);
  if (!job_agrees(run) || !allocated) return false;
  int64_t k = 0;
  for (int64_t row = first; row < first + count; ++row) {
    const int64_t columns[] = {row - side, row - 1, row, row + 1, row + side};
    const bool inside[] = {row >= side, row % side > 0, true, row % side < side - 1,
                           row + side < system->order};
    for (int j = 0; j < 5; ++j) {
      if (!inside[j]) continue;
      rows->columns[k] = columns[j] + 1;
      rows->values[k++] = j == 2 ? 4 : -1;
    }
    rows->offsets[row - first + 1] = k;
  }
  return true;
}

/* A counting sort by row that keeps the file's order, and fills in the mirror images. */
static bool sort_into_rows(job *run, const input_matrix *file, sparse_rows *rows) {
  const input_entry *const end = file->entries + file->count;
  int64_t entries = 0;
  for (const input_entry *e = file->entries; e < end; ++e)
    entries += 1 + (file->mirror != 0 && e->row != e->column);
  if (!allocate_rows(run, rows, file->rows, entries)) return false;
  int64_t *next = rows->offsets + 1;
  for (const input_entry *e = file->entries; e < end; ++e) {
    ++next[e->row + 1];
    if (file->mirror != 0 && e->row != e->column) ++next[e->column + 1];
  }
  for (int64_t row = 0; row < file->rows; ++row) next[row + 1] += next[row];
  for (const input_entry *e = file->entries; e < end; ++e) {
    rows->columns[next[e->row]] = e->column + 1;
    rows->values[next[e->row]++] = e->value;
    if (file->mirror == 0 || e->row == e->column) continue;
    rows->columns[next[e->column]] = e->row + 1;
    rows->values[next[e->column]++] = file->mirror * e->value;
  }
  return true;
}

typedef struct term {
  int64_t column, position;
  double value;
} term;

static int by_column(const void *left, const void *right) {
  const term *a = left, *b = right;
  return a->column != b->column ? (a->column > b->column) - (a->column < b->column)
                                : (a->position > b->position) - (a->position < b->position);
}

/* Sorts each row and sums its repeats, so that the default b has the same bits in any order of the
 * file. */
static bool make_canonical(job *run, sparse_rows *rows) {
  int64_t longest = 0, kept = 0, begin = 0;
  for (int64_t row = 0; row < rows->count; ++row)
    if (rows->offsets[row + 1] - rows->offsets[row] > longest)
      longest = rows->offsets[row + 1] - rows->offsets[row];
  term *terms = job_allocate(run, (size_t)longest, sizeof *terms);
  if (!terms) return false;
  for (int64_t row = 0; row < rows->count; ++row) {
    const int64_t length = rows->offsets[row + 1] - begin;
    bool sorted = true;
    for (int64_t k = 0; k < length; ++k) {
      terms[k] = (term){rows->columns[begin + k], k, rows->values[begin + k]};
      sorted &= k == 0 || terms[k - 1].column <= terms[k].column;
    }
    if (!sorted) qsort(terms, (size_t)length, sizeof *terms, by_column);
    for (int64_t k = 0; k < length; ++k) {
      if (k > 0 && terms[k].column == terms[k - 1].column) {
        rows->values[kept - 1] += terms[k].value;
      } else {
        rows->columns[kept] = terms[k].column;
        rows->values[kept++] = terms[k].value;
      }
    }
    begin += length;
    rows->offsets[row + 1] = kept;
  }
  free(terms);
  return true;
}

static void send_rows(const job *run, sparse_rows *all) {
  const int64_t order = all->count;
  for (int rank = 1; rank < run->ranks; ++rank) {
    const int64_t first = job_first_row(run, order, rank),
                  end = job_first_row(run, order, rank + 1);
    const int64_t start = all->offsets[first], entries = all->offsets[end] - start;
    job_send(all->offsets + first, end - first + 1, MPI_INT64_T, rank);
    job_send(all->columns + start, entries, MPI_INT64_T, rank);
    job_send(all->values + start, entries, MPI_DOUBLE, rank);
  }
  all->count = job_first_row(run, order, 1);
}

static void receive_rows(sparse_rows *rows, int64_t entries) {
  job_receive(rows->offsets, rows->count + 1, MPI_INT64_T, 0);
  job_receive(rows->columns, entries, MPI_INT64_T, 0);
  job_receive(rows->values, entries, MPI_DOUBLE, 0);
  for (int64_t row = rows->count; row >= 0; --row) rows->offsets[row] -= rows->offsets[0];
}

static bool distribute(job *run, problem *system) {
  sparse_rows *rows = &system->rows;
  const int64_t order = system->order;
  int64_t entries = 0;
  for (int rank = 1; rank < run->ranks && run->rank == 0; ++rank) {
    entries = rows->offsets[job_first_row(run, order, rank + 1)] -
              rows->offsets[job_first_row(run, order, rank)];
    job_send(&entries, 1, MPI_INT64_T, rank);
  }
  if (run->rank > 0) {
    job_receive(&entries, 1, MPI_INT64_T, 0);
    allocate_rows(run, rows,
                  job_first_row(run, order, run->rank + 1) - job_first_row(run, order, run->rank),
                  entries);
  }
  if (!job_agrees(run)) return false;
  if (run->rank == 0) {
    send_rows(run, rows);
  } else {
    receive_rows(rows, entries);
  }
  return true;
}

/* Tpetra writes whole rows in the order of its Map, which then is the order of its vectors too. */
static bool has_rows_out_of_order(const input_matrix *file) {
  int64_t runs = 1;
  bool descends = false;
  for (size_t k = 1; k < file->count; ++k) {
    runs += file->entries[k].row != file->entries[k - 1].row;
    descends |= file->entries[k].row < file->entries[k - 1].row;
  }
  return descends && runs == file->rows && file->mirror == 0 && (int64_t)file->count > file->rows;
}

static bool read_matrix(job *run, const arguments *given, input_matrix *file) {
  input_map map = {0};
  if (given->map) run->failed = !input_read_map(given->map, &map, run->message);
  const input_expectation expected = {.square = true, .map = given->map ? &map : NULL};
  const bool is_read = !run->failed && job_read(run, given->matrix, expected, file);
  input_free_map(&map);
  if (is_read && given->rhs && !given->map && has_rows_out_of_order(file))
    job_warn(run,
             "the rows of %s are out of order; if Tpetra wrote it, x is wrong unless you give its "
             "Map with --map",
             given->matrix);
  if (is_read && file->has_vector && !given->rhs)
    job_warn(run, "%s also holds a vector; add --rhs %s to solve for it", given->matrix,
             given->matrix);
  return is_read;
}

bool load_matrix(job *run, const arguments *given, problem *system) {
  if (!given->matrix) return make_poisson(run, given->poisson, system);
  int64_t facts[3] = {0};
  if (run->rank == 0) {
    input_matrix file = {0};
    const bool sorted = read_matrix(run, given, &file) && sort_into_rows(run, &file, &system->rows);
    facts[0] = file.rows;
    facts[1] = file.mirror == 1;
    input_free(&file);
    if (sorted && make_canonical(run, &system->rows)) facts[2] = system->rows.offsets[facts[0]];
  }
  if (!job_agrees(run)) return false;
  MPI_Bcast(facts, 3, MPI_INT64_T, 0, MPI_COMM_WORLD);
  system->known_symmetric = facts[1] != 0;
  system->entries = facts[2];
  return set_order(run, facts[0], system) && distribute(run, system);
}
