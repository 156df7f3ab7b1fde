#include "sparse/formats/rows.h"

#include <stdlib.h>

#include "support.h"

void pcgrr_add_entries(pcgrr_entries entries, const double *x, size_t stride,
                       const pcgrr_update *update, double *y) {
  for (size_t k = 0; k < entries.count;) {
    const int32_t row = entries.list[k].row;
    double sum = update ? 0 : y[row];
    for (; k < entries.count && entries.list[k].row == row; ++k)
      sum += entries.list[k].value * x[(size_t)entries.list[k].column * stride];
    if (update && update->weights) sum *= update->weights[row];
    y[row] = update ? y[row] - update->of_residual * sum : sum;
  }
}

/* Most stretches of entries have no ghost, which a vector loop tells quickly. */
enum { STRETCH = 32, LONG_STRETCH = 1 << 20 };

static int32_t ghosts_among(const int32_t *columns, int64_t count, int32_t owned) {
  int32_t found = 0;
  for (int64_t k = 0; k < count; ++k) found += columns[k] >= owned;
  return found;
}

size_t pcgrr_count_ghosts(const pcgrr_rows *rows) {
  const size_t entries = (size_t)pcgrr_entry_count(rows);
  size_t count = 0;
  for (size_t k = 0; k < entries; k += LONG_STRETCH)
    count +=
        (size_t)ghosts_among(rows->columns + k, (int64_t)pcgrr_smaller(LONG_STRETCH, entries - k),
                             pcgrr_own_columns(rows));
  return count;
}

void pcgrr_list_ghosts(const pcgrr_rows *rows, pcgrr_entries ghosts) {
  const int32_t owned = pcgrr_own_columns(rows);
  const int64_t entries = pcgrr_entry_count(rows);
  size_t found = 0;
  int32_t row = 0;
  for (int64_t first = 0; found < ghosts.count; first += STRETCH) {
    if (first + STRETCH <= entries && ghosts_among(rows->columns + first, STRETCH, owned) == 0)
      continue;
    for (int64_t k = first; k < first + STRETCH && k < entries; ++k) {
      if (rows->columns[k] < owned) continue;
      while (rows->offsets[row + 1] <= k) ++row;
      ghosts.list[found++] = (pcgrr_entry){row, rows->columns[k] - owned, rows->values[k]};
    }
  }
}

double *pcgrr_reserve_scratch(pcgrr_scratch *scratch, size_t count) {
  if (scratch->values && count <= scratch->capacity) return scratch->values;
  double *larger = pcgrr_allocate(count, sizeof *larger);
  if (!larger) return NULL;
  free(scratch->values);
  *scratch = (pcgrr_scratch){larger, count};
  return larger;
}

typedef struct sharing {
  const pcgrr_backend *backend;
  int chunks;
  size_t units, piece;
  pcgrr_piece work;
  const void *argument;
  int poll_error;
} sharing;

static void run_chunk(void *argument, int chunk) {
  sharing *job = argument;
  const bool polls = chunk == 0 && job->backend && job->backend->poll;
  const size_t end = pcgrr_first_unit(job->units, chunk + 1, job->chunks);
  for (size_t begin = pcgrr_first_unit(job->units, chunk, job->chunks); begin < end;
       begin += job->piece) {
    job->work(job->argument, begin, pcgrr_smaller(begin + job->piece, end));
    if (polls && begin + job->piece < end)
      job->poll_error |= job->backend->poll(job->backend->context);
  }
}

pcgrr_error pcgrr_share_out(const pcgrr_backend *backend, int chunks, size_t units, size_t entries,
                            pcgrr_piece work, const void *argument) {
  sharing job = {backend, chunks,   units, units / (entries / ENTRIES_BETWEEN_POLLS + 1) + 1,
                 work,    argument, 0};
  const int error = pcgrr_run_chunks(backend, chunks, run_chunk, &job);
  return error || job.poll_error ? PCGRR_ERROR_BACKEND : PCGRR_OK;
}
