#include "wrappers/history.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "wrappers/gram.h"
#include "wrappers/guess.h"

/* A vector with a Rayleigh quotient below this share of a correction's is in A's null space. */
static const double NULL_QUOTIENT = 1e-9;
/* Less of a squared norm than this share is the rounding of the dots. */
static const double DEPENDENT = 1e-12;

/* The dots of a column. */
typedef struct dots {
  double *gram, *with_residual, *squares, *norms;
} dots;

enum { OF_B, OF_RESIDUAL, NORMS };

static size_t dot_count(int count) { return pcgrr_packed_at(count, 0) + 2 * (size_t)count + NORMS; }

static dots dots_of(const pcgrr_history *history, int c) {
  dots of = {.gram = history->sums + FLAGS + (size_t)c * dot_count(history->count)};
  of.with_residual = of.gram + pcgrr_packed_at(history->count, 0);
  of.squares = of.with_residual + history->count;
  of.norms = of.squares + history->count;
  return of;
}

static pcgrr_vector basis(int index) { return pcgrr_member(FAMILY_HISTORY, index); }

/* Of a column's correction in the basis. */
static double *coordinates_of(const pcgrr_history *history, int c, int correction) {
  const size_t room = (size_t)history->capacity;
  return history->coordinates + ((size_t)c * room + (size_t)correction) * room;
}

static double *part_of(const pcgrr_history *history, double *array, int c) {
  return array + (size_t)c * (size_t)history->capacity;
}

void pcgrr_history_free(pcgrr_history *history) {
  free(history->sums);
  *history = (pcgrr_history){0};
}

bool pcgrr_history_reserve(pcgrr_history *history, pcgrr_solve *solve) {
  pcgrr_space *space = &solve->space;
  const int capacity = solve->options.guess_history;
  if (capacity == 0) return false;
  const bool is_new = capacity != history->capacity || space->column_count != history->columns;
  if (is_new) {
    const size_t columns = (size_t)space->column_count, places = columns * (size_t)capacity;
    const size_t sums = FLAGS + columns * dot_count(capacity);
    for (int k = capacity; k < history->capacity; ++k) pcgrr_space_drop(space, basis(k));
    pcgrr_history_free(history);
    double *room =
        pcgrr_space_allocate(space, sums + places * (2 + (size_t)capacity), sizeof *room);
    if (!room) return true;
    *history = (pcgrr_history){.capacity = capacity,
                               .columns = space->column_count,
                               .sums = room,
                               .predicted = room + sums,
                               .scales = room + sums + places,
                               .coordinates = room + sums + 2 * places};
  }
  for (int k = 0; k < capacity; ++k) pcgrr_space_own(space, basis(k));
  return is_new;
}

static bool measure(const pcgrr_history *history, const pcgrr_task *task, pcgrr_space *space) {
  const int count = history->count;
  const pcgrr_vector image = pcgrr_borrow(space);
  for (int i = 0; i < count; ++i) {
    pcgrr_apply(task->matrix, image, basis(i));
    FOR_ACTIVE (c, space) {
      double *row = dots_of(history, c).gram + pcgrr_packed_at(i, 0);
      for (int j = 0; j <= i; ++j) pcgrr_dot_into(space, c, &row[j], basis(j), image);
    }
  }
  const pcgrr_vector residual = task->has_guess ? image : task->b;
  if (task->has_guess) pcgrr_residual_of_x(task->matrix, task->b, residual);
  FOR_ACTIVE (c, space) {
    const dots of = dots_of(history, c);
    for (int i = 0; i < count; ++i) {
      pcgrr_dot_into(space, c, &of.with_residual[i], basis(i), residual);
      pcgrr_dot_into(space, c, &of.squares[i], basis(i), basis(i));
    }
    pcgrr_dot_into(space, c, &of.norms[OF_B], task->b, task->b);
    pcgrr_dot_into(space, c, &of.norms[OF_RESIDUAL], residual, residual);
  }
  pcgrr_return(space, image);
  return pcgrr_reduce(space, history->sums, (int)((size_t)history->columns * dot_count(count)));
}

static bool are_finite(const double *values, size_t count) {
  for (size_t k = 0; k < count; ++k)
    if (!isfinite(values[k])) return false;
  return true;
}

/* The first basis vector is a whole correction. The others are what was left of one, which may be
   little but its part in a null space, and would then cost no energy however much of it was added.
 */
static void drop_null_vectors(dots of, int count) {
  double of_correction = 0;
  for (int i = 0; i < count; ++i) {
    double *energy = &of.gram[pcgrr_packed_at(i, i)];
    if (!(*energy > NULL_QUOTIENT * of_correction * of.squares[i])) *energy = 0;
    if (of_correction == 0 && *energy > 0) of_correction = *energy / of.squares[i];
  }
}

/* Whether the caller's guess is to be left alone: it is good enough, or its squares vanish. */
static bool will_do(const pcgrr_options *options, const double *norms) {
  const double residual = sqrt(norms[OF_RESIDUAL]);
  const double reference = options->reference == PCGRR_REFERENCE_RHS   ? sqrt(norms[OF_B])
                           : options->reference == PCGRR_REFERENCE_ONE ? 1
                                                                       : 0;
  return residual <=
         fmax(fmax(options->absolute_tolerance, options->tolerance * reference), 0x1p-400);
}

/* True if x has changed. */
static bool improve(const pcgrr_history *history, pcgrr_solve *solve, int c) {
  pcgrr_space *space = &solve->space;
  const int count = history->count;
  const dots of = dots_of(history, c);
  double *predicted = part_of(history, history->predicted, c), *steps = of.with_residual;
  double *scales = part_of(history, history->scales, c);
  const bool is_usable = are_finite(of.gram, dot_count(count));
  if (is_usable) drop_null_vectors(of, count);
  for (int i = 0; i < count; ++i) {
    const double energy = of.gram[pcgrr_packed_at(i, i)];
    scales[i] = is_usable && energy > 0 ? 1 / sqrt(energy) : 0;
    predicted[i] = 0;
  }
  if (!is_usable || will_do(&solve->options, of.norms)) return false;
  pcgrr_gram_factor(count, DEPENDENT, of.gram);
  pcgrr_gram_solve(count, of.gram, steps);
  if (!are_finite(steps, (size_t)count)) return false;
  memcpy(predicted, steps, (size_t)count * sizeof *steps);
  solve->records[c].guess_residual = hypot(sqrt(of.norms[OF_RESIDUAL]), solve->records[c].left_out);
  const pcgrr_vector correction = pcgrr_borrow(space);
  for (int i = 0; i < count; ++i) pcgrr_combine(space, c, correction, steps[i], basis(i), i > 0);
  pcgrr_combine(space, c, CALLER_X, 1, correction, 1);
  pcgrr_return(space, correction);
  return true;
}

void pcgrr_history_guess(pcgrr_history *history, pcgrr_solve *solve, pcgrr_task *task) {
  pcgrr_space *space = &solve->space;
  history->start = NO_VECTOR;
  if (solve->options.guess_history == 0 || solve->comm.halted) return;
  if (history->count > 0) {
    pcgrr_measure_preconditioned_guess(solve, task);
    if (!measure(history, task, space)) return;
    FOR_ACTIVE (c, space) {
      task->has_guess |= improve(history, solve, c);
    }
  }
  if (!task->has_guess) return;
  history->start = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, history->start, CALLER_X);
  }
}

static void normalize(const pcgrr_history *history, pcgrr_space *space, int c) {
  const double *scales = part_of(history, history->scales, c);
  double *predicted = part_of(history, history->predicted, c);
  for (int i = 0; i < history->count; ++i) {
    const double inverse = scales[i] > 0 ? 1 / scales[i] : 0;
    pcgrr_combine(space, c, basis(i), 0, basis(i), scales[i]);
    predicted[i] *= inverse;
    for (int j = 0; j < history->count; ++j) coordinates_of(history, c, j)[i] *= inverse;
  }
}

static void rotate(double *pair, double cosine, double sine) {
  const double first = pair[0];
  pair[0] = cosine * first + sine * pair[1];
  pair[1] = cosine * pair[1] - sine * first;
}

/* Givens rotations leave in the last basis vector what only the oldest correction needed. */
static void drop_oldest(const pcgrr_history *history, pcgrr_space *space, int c) {
  const int left = history->count - 1;
  const pcgrr_vector before = pcgrr_borrow(space);
  memmove(coordinates_of(history, c, 0), coordinates_of(history, c, 1),
          (size_t)left * (size_t)history->capacity * sizeof(double));
  for (int i = 0; i < left; ++i) {
    const double *pair = coordinates_of(history, c, i) + i, length = hypot(pair[0], pair[1]);
    if (!(length > 0)) continue;
    const double cosine = pair[0] / length, sine = pair[1] / length;
    for (int j = i; j < left; ++j) rotate(coordinates_of(history, c, j) + i, cosine, sine);
    coordinates_of(history, c, i)[i + 1] = 0;
    rotate(part_of(history, history->predicted, c) + i, cosine, sine);
    pcgrr_copy(space, c, before, basis(i));
    pcgrr_combine(space, c, basis(i), sine, basis(i + 1), cosine);
    pcgrr_combine(space, c, basis(i + 1), -sine, before, cosine);
  }
  pcgrr_return(space, before);
}

static bool is_solved(const pcgrr_result *result) {
  return result->status == PCGRR_CONVERGED || result->status == PCGRR_STAGNATED;
}

/* The new basis vector is what the others leave of the correction: what CG has added, and the
   predicted part of the vector whose place it takes. A column that failed adds zeros. */
static void append(const pcgrr_history *history, pcgrr_solve *solve, int c, int at) {
  pcgrr_space *space = &solve->space;
  const double *predicted = part_of(history, history->predicted, c);
  double *coordinates = coordinates_of(history, c, at);
  memset(coordinates, 0, (size_t)history->capacity * sizeof *coordinates);
  if (!is_solved(&solve->results[c])) {
    pcgrr_clear(space, c, basis(at));
    return;
  }
  memcpy(coordinates, predicted, (size_t)at * sizeof *coordinates);
  coordinates[at] = 1;
  const pcgrr_vector added = history->start != NO_VECTOR ? history->start : CALLER_X;
  if (added != CALLER_X) pcgrr_combine(space, c, added, 1, CALLER_X, -1);
  pcgrr_combine(space, c, basis(at), 1, added, at < history->count ? predicted[at] : 0);
}

void pcgrr_history_record(pcgrr_history *history, pcgrr_solve *solve) {
  pcgrr_space *space = &solve->space;
  bool has_news = false;
  FOR_ACTIVE (c, space) {
    has_news |= is_solved(&solve->results[c]) && solve->results[c].iterations > 0;
  }
  if (solve->options.guess_history > 0 && !solve->comm.halted && has_news) {
    const int at = history->count - (history->count == history->capacity);
    FOR_ACTIVE (c, space) {
      normalize(history, space, c);
      if (at < history->count) drop_oldest(history, space, c);
      append(history, solve, c, at);
    }
    history->count = at + 1;
  }
  pcgrr_return(space, history->start);
}
