#include "sparse/rows.h"

#include "support.h"

/* 256 KiB of values, which further vectors then find in cache. */
enum { ENTRIES_BETWEEN_POLLS = 32768 };

void pcgrr_add_entries(pcgrr_entries entries, const double *x, size_t stride, double *y) {
  for (size_t k = 0; k < entries.count;) {
    const int32_t row = entries.list[k].row;
    double sum = y[row];
    for (; k < entries.count && entries.list[k].row == row; ++k)
      sum += entries.list[k].value * x[(size_t)entries.list[k].column * stride];
    y[row] = sum;
  }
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

void pcgrr_pack_halo(size_t places, const int32_t *rows, int count, const double *const *x,
                     double *message) {
  for (int c = 0; c < count; ++c)
    for (size_t k = 0; k < places; ++k) message[k * (size_t)count + (size_t)c] = x[c][rows[k]];
}

void pcgrr_unpack_halo(size_t places, const int32_t *columns, int64_t rows, int count,
                       const double *message, double *ghosts) {
  for (int c = 0; c < count; ++c)
    for (size_t k = 0; k < places; ++k)
      ghosts[(columns[k] - rows) * count + c] = message[k * (size_t)count + (size_t)c];
}
