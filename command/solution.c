#include "command/solution.h"

#include "command/atomic_file.h"
#include "command/input/text.h"

enum { PIECE = 4096, LONGEST_FIELD = 25 };

/* Of a table's fields, or 0 for Matrix Market. */
static char separator_for(const char *path) {
  if (has_ending(path, ".csv") || has_ending(path, ".csv.gz")) return ',';
  return has_ending(path, ".tsv") || has_ending(path, ".tsv.gz") ? '\t' : '\0';
}

bool check_solution_format(job *run, const char *path, const problem *system) {
  static const char *const OTHERS[] = {".npy",  ".npz", ".mat", ".h5", ".json",
                                       ".xlsx", ".zip", ".bz2", ".xz", ".zst"};
  for (size_t k = 0; k < sizeof OTHERS / sizeof *OTHERS; ++k)
    if (has_ending(path, OTHERS[k]))
      job_warn(
          run,
          "%s will hold Matrix Market text; the names that choose a format are .csv, .tsv and .gz",
          path);
  if (separator_for(path) && system->rhs_count > TEXT_LINE_LIMIT / LONGEST_FIELD)
    return job_fail(run, "%s: a table takes %d right-hand sides at most; write .mtx", path,
                    TEXT_LINE_LIMIT / LONGEST_FIELD);
  return true;
}

/* One rank's values, of which every `width` are a line. */
typedef struct part {
  int owner, width;
  const double *values;
  int64_t rows;
} part;

/* In pieces, so that rank 0 needs no memory that it could fail to get. */
static void write_part(const job *run, part of, char separator, FILE *stream) {
  double piece[PIECE];
  for (int64_t done = 0, count = of.rows * of.width; done < count; done += PIECE) {
    const int64_t size = count - done < PIECE ? count - done : PIECE;
    for (int64_t k = 0; k < size && run->rank == of.owner; ++k)
      piece[k] = of.values[(done + k) % of.width * of.rows + (done + k) / of.width];
    if (run->rank != 0) job_send(piece, size, MPI_DOUBLE, 0);
    if (run->rank != of.owner) job_receive(piece, size, MPI_DOUBLE, of.owner);
    for (int64_t k = 0; k < size && stream; ++k)
      (void)fprintf(stream, "%.17g%c", piece[k], (done + k + 1) % of.width ? separator : '\n');
  }
}

void write_solution(const job *run, const char *path, const problem *system, FILE *stream) {
  const char separator = separator_for(path);
  const int width = separator ? system->rhs_count : 1;
  if (stream && !separator)
    (void)fprintf(stream, "%%%%MatrixMarket matrix array real general\n%lld %d\n",
                  (long long)system->order, system->rhs_count);
  for (int c = 1; stream && separator && c <= width; ++c)
    (void)fprintf(stream, "x%d%c", c, c < width ? separator : '\n');
  for (int c = 0; c < system->rhs_count; c += width) {
    for (int owner = 0; owner < run->ranks; ++owner) {
      const int64_t rows =
          job_first_row(run, system->order, owner + 1) - job_first_row(run, system->order, owner);
      if (run->rank == 0 || run->rank == owner)
        write_part(run, (part){owner, width, system->x + c * system->rows.count, rows}, separator,
                   stream);
    }
  }
}
