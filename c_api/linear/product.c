/* Multiplies by a packed matrix: shares the slices among threads, and polls between them. */
#include "linear/packed.h"
#include "support.h"

/* Work between two polls: 256 KiB of values, which further vectors then find in cache. */
enum { STEPS_BETWEEN_POLLS = 4096 };

typedef struct sweep {
  const pcgrr_product *product;
  const pcgrr_backend *backend;
  int chunks, count;
  const double *const *x;
  double *const *y;
  int poll_error;
} sweep;

/* The first slice in [low, high] that starts at or after a step. */
static size_t slice_at(const pcgrr_slice *slices, size_t low, size_t high, int64_t step) {
  while (low < high) {
    const size_t middle = low + (high - low) / 2;
    if (slices[middle].first_step < step) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/* Chunks get equal work, not equal rows. */
static size_t chunk_start(const sweep *job, int chunk) {
  const size_t count = job->product->slice_count;
  const pcgrr_slice *slices = job->product->sliced.slices;
  if (chunk == job->chunks) return count;
  return slice_at(slices, 0, count, slices[count].first_step * chunk / job->chunks);
}

static void sweep_chunk(void *argument, int chunk) {
  sweep *job = argument;
  const pcgrr_sliced *sliced = &job->product->sliced;
  const bool polls = chunk == 0 && job->backend && job->backend->poll;
  const size_t end = chunk_start(job, chunk + 1);
  for (size_t begin = chunk_start(job, chunk); begin < end;) {
    const int64_t last_step = sliced->slices[begin].first_step + STEPS_BETWEEN_POLLS;
    const size_t stop = slice_at(sliced->slices, begin + 1, end, last_step);
    job->product->kernels->multiply(sliced, begin, stop, job->count, job->x, job->y);
    begin = stop;
    if (polls && begin < end) job->poll_error |= job->backend->poll(job->backend->context);
  }
}

pcgrr_error pcgrr_product_apply(const pcgrr_product *product, const pcgrr_backend *backend,
                                int count, const double *const *x, double *const *y) {
  const size_t steps = (size_t)product->sliced.slices[product->slice_count].first_step;
  sweep job = {product, backend, pcgrr_chunks(backend, steps), count, x, y, 0};
  const int error = pcgrr_run_chunks(backend, job.chunks, sweep_chunk, &job);
  return error || job.poll_error ? PCGRR_ERROR_BACKEND : PCGRR_OK;
}

void pcgrr_product_add_ghosts(const pcgrr_product *product, int count, const double *ghosts,
                              double *const *y) {
  const pcgrr_ghost_entry *const end = product->ghosts + product->ghost_count;
  for (int c = 0; c < count; ++c) {
    for (const pcgrr_ghost_entry *entry = product->ghosts; entry < end;) {
      const int32_t row = entry->row;
      double sum = y[c][row];
      for (; entry < end && entry->row == row; ++entry)
        sum += entry->value * ghosts[(ptrdiff_t)entry->ghost * count + c];
      y[c][row] = sum;
    }
  }
}
