/* A window's sums are complete once its own rows are done, as only earlier rows add to them. So the
   sums live in a band that slides along with the window, and stays in cache. What a thread's band
   still holds at its end is added to the later threads' rows afterwards, in the threads' order.

   A place is a row or, with blocks, a quarter of a node. A window has WINDOW_ROWS places. */
#include "sparse/formats/mirrored.h"

#include <stdlib.h>
#include <string.h>

#include "sparse/formats/sell_sigma.h"
#include "support.h"

/* A band has room for so many times the places that are in use at once. */
enum { BAND_LENGTH = 3 };
/* The vectors that share a window while it is in cache, and how often the threads' bands may cover
   all places. */
enum { MOST_VECTORS = 4, MOST_COVER = 2 };

static bool make_slices(const pcgrr_split *split, pcgrr_mirrored *copy) {
  if (!copy->diagonal) {
    if (pcgrr_sell_sigma_plan(&split->rows, split, &copy->slices, &copy->rest.count)) return false;
    copy->rest.list = pcgrr_allocate(copy->rest.count, sizeof(pcgrr_entry));
    copy->diagonal = pcgrr_allocate(copy->rows, sizeof(double));
    if (!copy->rest.list || !copy->diagonal) return false;
  }
  pcgrr_sell_sigma_fill(&split->rows, split, &copy->slices, copy->rest.list);
  for (int64_t row = 0; row < split->rows.count; ++row)
    copy->diagonal[row] = pcgrr_diagonal_of(split, row);
  return true;
}

bool pcgrr_mirrored_make(const pcgrr_split *split, int lead, pcgrr_mirrored *copy) {
  copy->rows = (size_t)split->rows.count;
  copy->entries = split->upper_entries;
  copy->reach = split->reach;
  if ((lead >= 0 ? pcgrr_blocks_pack(split, NULL, lead, &copy->blocks)
                 : make_slices(split, copy)) &&
      pcgrr_copy_ghosts(split, &copy->ghosts))
    return true;
  pcgrr_mirrored_free(copy);
  return false;
}

void pcgrr_mirrored_free(pcgrr_mirrored *copy) {
  pcgrr_blocks_free(&copy->blocks);
  pcgrr_sell_sigma_free(&copy->slices);
  free(copy->diagonal);
  free(copy->rest.list);
  free(copy->ghosts.list);
  *copy = (pcgrr_mirrored){0};
}

static size_t most_chunks(size_t rows, size_t reach) { return MOST_COVER * rows / (reach + 1); }

bool pcgrr_mirrored_suits_threads(const pcgrr_split *split, const pcgrr_backend *backend) {
  const size_t chunks = (size_t)pcgrr_chunks(backend, (size_t)split->rows.count);
  return chunks <= most_chunks((size_t)split->rows.count, split->reach);
}

typedef struct product {
  const pcgrr_mirrored *copy;
  const pcgrr_kernels *kernels;
  bool has_blocks;
  size_t places, windows, reach; /* in places */
  size_t band;                   /* the room of one */
  size_t between_polls;          /* in windows */
  int chunks, bands;             /* for each chunk */
  pcgrr_operands on;
  double *scratch;
  bool has_failed;
} product;

static product plan_product(const pcgrr_mirrored *copy, const pcgrr_backend *backend, int count) {
  product job = {
      .copy = copy, .kernels = pcgrr_kernels_in_use(), .has_blocks = copy->blocks.memory};
  job.places = job.has_blocks ? pcgrr_blocks_places(&copy->blocks) : copy->rows;
  job.windows = (job.places + WINDOW_ROWS - 1) / WINDOW_ROWS;
  job.reach =
      pcgrr_whole_slices(job.has_blocks ? (copy->reach / NODE + 1) * NODE_PLACES : copy->reach);
  job.band = pcgrr_smaller(BAND_LENGTH * (job.reach + WINDOW_ROWS), pcgrr_whole_slices(job.places));
  job.chunks = (int)pcgrr_smaller((size_t)pcgrr_chunks(backend, copy->rows),
                                  most_chunks(copy->rows, copy->reach));
  job.between_polls = job.windows / (2 * copy->entries / ENTRIES_BETWEEN_POLLS + 1) + 1;
  /* With blocks, x has a band too. */
  job.bands = (count < MOST_VECTORS ? count : MOST_VECTORS) * (job.has_blocks ? 2 : 1);
  return job;
}

size_t pcgrr_mirrored_scratch(const pcgrr_mirrored *copy, const pcgrr_backend *backend, int count) {
  const product job = plan_product(copy, backend, count);
  return (size_t)job.chunks * (size_t)job.bands * job.band;
}

/* Vector c's sums are band c of a chunk, and its spread x is band count + c. */
static double *band_of(const product *job, int chunk, int band) {
  return job->scratch + (size_t)(chunk * job->bands + band) * job->band;
}

static size_t first_place(const product *job, int chunk) {
  return pcgrr_smaller(pcgrr_first_unit(job->windows, chunk, job->chunks) * WINDOW_ROWS,
                       job->places);
}

static size_t row_at(const product *job, size_t place) {
  return job->has_blocks ? pcgrr_first_row_of_node(&job->copy->blocks, place / NODE_PLACES) : place;
}

/* Moves the places [begin, end) to the start of bands that started at `origin`. */
static void slide(const product *job, int chunk, size_t origin, size_t begin, size_t end) {
  for (int k = 0; k < job->on.count * (job->has_blocks ? 2 : 1); ++k)
    memmove(band_of(job, chunk, k), band_of(job, chunk, k) + (begin - origin),
            (end - begin) * sizeof(double));
}

static void open_places(const product *job, int chunk, int c, size_t origin, size_t begin,
                        size_t end) {
  memset(band_of(job, chunk, c) + (begin - origin), 0, (end - begin) * sizeof(double));
  if (job->has_blocks)
    pcgrr_blocks_spread(&job->copy->blocks, begin / NODE_PLACES, end / NODE_PLACES, job->on.x[c],
                        band_of(job, chunk, job->on.count + c) + (begin - origin));
}

static void multiply_window(const product *job, int chunk, int c, size_t origin, size_t begin,
                            size_t end) {
  const pcgrr_mirrored *copy = job->copy;
  const pcgrr_update *update = pcgrr_update_of(&job->on, c);
  const size_t first = row_at(job, begin), n = row_at(job, end) - first;
  const double *x = job->on.x[c];
  _Alignas(64) double held[WINDOW_ROWS];
  double *sums = band_of(job, chunk, c), *image = update ? held : job->on.y[c] + first;
  if (job->has_blocks) {
    job->kernels->multiply_blocks(&copy->blocks.upper, begin / NODE_PLACES, end / NODE_PLACES,
                                  band_of(job, chunk, job->on.count + c), sums,
                                  origin / NODE_PLACES);
    pcgrr_blocks_collect(&copy->blocks, begin / NODE_PLACES, end / NODE_PLACES,
                         sums + (begin - origin), image);
  } else {
    job->kernels->multiply_mirrored(&copy->slices, begin / SLICE_ROWS,
                                    pcgrr_whole_slices(end) / SLICE_ROWS, x, sums, origin);
    job->kernels->add_weighed(n, sums + (begin - origin), copy->diagonal + first, x + first, image);
  }
  if (update) job->kernels->update(update, first, n, x, image, job->on.y[c]);
}

/* How far a chunk has come. Its bands start at `origin`, and are in use from `next` to `opened`. */
typedef struct cursor {
  size_t origin, next, opened, last;
} cursor;

static cursor start_of(const product *job, int chunk) {
  const size_t first = first_place(job, chunk);
  return (cursor){first, first, first, first_place(job, chunk + 1)};
}

/* The next window reads x up to here. */
static size_t reached_from(const product *job, const cursor *at) {
  return pcgrr_smaller(at->next + WINDOW_ROWS + job->reach, job->places);
}

static void advance(product *job, int chunk, cursor *at) {
  const size_t end = pcgrr_smaller(at->next + WINDOW_ROWS, at->last),
               reached = reached_from(job, at);
  if (reached - at->origin > job->band) {
    slide(job, chunk, at->origin, at->next, at->opened);
    at->origin = at->next;
  }
  for (int c = 0; c < job->on.count; ++c) {
    open_places(job, chunk, c, at->origin, at->opened, reached);
    multiply_window(job, chunk, c, at->origin, at->next, end);
  }
  at->opened = reached;
  at->next = end;
  if (chunk == 0 && end / WINDOW_ROWS % job->between_polls == 0)
    job->has_failed |= !pcgrr_poll_backend(job->on.backend);
}

static void multiply_chunk(void *argument, int chunk) {
  cursor at = start_of(argument, chunk);
  while (at.next < at.last) advance(argument, chunk, &at);
  slide(argument, chunk, at.origin, at.last, at.opened);
}

static void add_to_row(const pcgrr_update *update, size_t row, double term, double *y) {
  y[row] += !update ? term
                    : -update->of_residual * (update->weights ? update->weights[row] * term : term);
}

/* Adds the sums that stand for the places [begin, end). */
static void add_places(const product *job, int c, const double *sums, size_t begin, size_t end) {
  for (; begin < end; begin += WINDOW_ROWS, sums += WINDOW_ROWS) {
    const size_t stop = pcgrr_smaller(begin + WINDOW_ROWS, end), first = row_at(job, begin),
                 n = row_at(job, stop) - first;
    double collected[WINDOW_ROWS];
    if (job->has_blocks)
      pcgrr_blocks_collect(&job->copy->blocks, begin / NODE_PLACES, stop / NODE_PLACES, sums,
                           collected);
    const double *terms = job->has_blocks ? collected : sums;
    for (size_t k = 0; k < n; ++k)
      add_to_row(pcgrr_update_of(&job->on, c), first + k, terms[k], job->on.y[c]);
  }
}

static void add_earlier_chunks(void *argument, int chunk) {
  const product *job = argument;
  const size_t begin = first_place(job, chunk), end = first_place(job, chunk + 1);
  for (int earlier = 0; earlier < chunk; ++earlier) {
    const size_t origin = first_place(job, earlier + 1);
    for (int c = 0; c < job->on.count && begin < origin + job->reach; ++c)
      add_places(job, c, band_of(job, earlier, c) + (begin - origin), begin,
                 pcgrr_smaller(end, origin + job->reach));
  }
}

pcgrr_error pcgrr_mirrored_multiply(const pcgrr_mirrored *copy, const pcgrr_operands *operands,
                                    double *scratch) {
  const pcgrr_backend *backend = operands->backend;
  product job = plan_product(copy, backend, operands->count);
  job.scratch = scratch;
  int error = 0;
  for (int done = 0; done < operands->count; done += MOST_VECTORS) {
    job.on = *operands;
    job.on.count = operands->count - done < MOST_VECTORS ? operands->count - done : MOST_VECTORS;
    job.on.x += done;
    job.on.y += done;
    job.on.updates = pcgrr_update_of(operands, done);
    error |= pcgrr_run_chunks(backend, job.chunks, multiply_chunk, &job);
    if (job.chunks > 1) error |= pcgrr_run_chunks(backend, job.chunks, add_earlier_chunks, &job);
  }
  for (int c = 0; c < operands->count; ++c) {
    const double *x = operands->x[c];
    for (const pcgrr_entry *at = copy->rest.list; at && at < copy->rest.list + copy->rest.count;
         ++at) {
      add_to_row(pcgrr_update_of(operands, c), (size_t)at->row, at->value * x[at->column],
                 operands->y[c]);
      add_to_row(pcgrr_update_of(operands, c), (size_t)at->column, at->value * x[at->row],
                 operands->y[c]);
    }
  }
  return error || job.has_failed ? PCGRR_ERROR_BACKEND : PCGRR_OK;
}

bool pcgrr_mirrored_can_follow(const pcgrr_mirrored *copy, const pcgrr_backend *backend) {
  return copy->rest.count == 0 && plan_product(copy, backend, 1).chunks == 1;
}

pcgrr_error pcgrr_mirrored_multiply_twice(const pcgrr_mirrored *copy, const pcgrr_operands *first,
                                          const double *ghosts, const pcgrr_operands *second,
                                          double *scratch) {
  product leader = plan_product(copy, first->backend, 1), follower = leader;
  leader.on = *first;
  leader.scratch = scratch;
  follower.on = *second;
  follower.scratch = scratch + pcgrr_mirrored_scratch(copy, first->backend, 1);
  cursor ahead = start_of(&leader, 0), behind = ahead;
  size_t added = 0;
  while (ahead.next < ahead.last) {
    advance(&leader, 0, &ahead);
    pcgrr_entries due = {0, copy->ghosts.list + added};
    for (; added < copy->ghosts.count &&
           (size_t)copy->ghosts.list[added].row < row_at(&leader, ahead.next);
         ++added)
      ++due.count;
    pcgrr_add_entries(due, ghosts, 1, first->updates, first->y[0]);
    while (behind.next < behind.last && reached_from(&follower, &behind) <= ahead.next)
      advance(&follower, 0, &behind);
  }
  return leader.has_failed || follower.has_failed ? PCGRR_ERROR_BACKEND : PCGRR_OK;
}
