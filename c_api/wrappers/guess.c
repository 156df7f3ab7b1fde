#include "wrappers/guess.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "wrappers/gram.h"

/* A vector with a Rayleigh quotient below this share of the others' is in A's null space. */
static const double NULL_QUOTIENT = 1e-13;

/* The dots of a column. The caller's guess follows the basis, as one more candidate. */
typedef struct dots {
  double *gram, *with_residual, *squares, *norms;
} dots;

enum { OF_B, OF_RESIDUAL, OF_PRECONDITIONED, NORMS };

static size_t dot_count(int count) {
  return pcgrr_packed_at(count + 1, 0) + 2 * ((size_t)count + 1) + NORMS;
}

static dots dots_of(const pcgrr_history *history, int c) {
  dots of = {.gram = history->sums + FLAGS + (size_t)c * dot_count(history->count)};
  of.with_residual = of.gram + pcgrr_packed_at(history->count + 1, 0);
  of.squares = of.with_residual + history->count + 1;
  of.norms = of.squares + history->count + 1;
  return of;
}

static pcgrr_vector basis(int index) { return pcgrr_member(FAMILY_HISTORY, index); }

static pcgrr_vector candidate(const pcgrr_history *history, int index) {
  return index < history->count ? basis(index) : CALLER_X;
}

/* Of a column's solution in the basis. */
static double *coordinates_of(const pcgrr_history *history, int c, int solution) {
  const size_t room = (size_t)history->capacity;
  return history->coordinates + ((size_t)c * room + (size_t)solution) * room;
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
                               .expected = room + sums,
                               .scales = room + sums + places,
                               .coordinates = room + sums + 2 * places};
  }
  for (int k = 0; k < capacity; ++k) pcgrr_space_own(space, basis(k));
  return is_new;
}

/* A shortcut of the caller's is not proven. */
static void multiply(pcgrr_operators *operators, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_apply(operators, &operators->matrix, operators->matrix.given.shortcut != NULL, y, x);
}

static bool measure(const pcgrr_history *history, pcgrr_solve *solve) {
  pcgrr_space *space = &solve->space;
  const int count = history->count;
  for (int i = 0; i <= count; ++i) {
    multiply(&solve->operators, V, candidate(history, i));
    FOR_ACTIVE (c, space) {
      double *row = dots_of(history, c).gram + pcgrr_packed_at(i, 0);
      for (int j = 0; j <= i; ++j) pcgrr_dot_into(space, c, &row[j], candidate(history, j), V);
    }
  }
  FOR_ACTIVE (c, space) {
    const dots of = dots_of(history, c);
    pcgrr_combine(space, c, V, 1, B, -1);
    for (int i = 0; i <= count; ++i) {
      pcgrr_dot_into(space, c, &of.with_residual[i], candidate(history, i), V);
      pcgrr_dot_into(space, c, &of.squares[i], candidate(history, i), candidate(history, i));
    }
    pcgrr_dot_into(space, c, &of.norms[OF_B], B, B);
    pcgrr_dot_into(space, c, &of.norms[OF_RESIDUAL], V, V);
    of.norms[OF_PRECONDITIONED] = 0;
  }
  if (solve->options.reference == PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL) {
    pcgrr_precondition_truly(&solve->operators, T, V);
    FOR_ACTIVE (c, space) {
      pcgrr_dot_into(space, c, &dots_of(history, c).norms[OF_PRECONDITIONED], T, T);
    }
  }
  return pcgrr_reduce(space, history->sums, (int)((size_t)history->columns * dot_count(count)));
}

static bool are_finite(const double *values, size_t count) {
  for (size_t k = 0; k < count; ++k)
    if (!isfinite(values[k])) return false;
  return true;
}

static void drop_null_vectors(dots of, int count) {
  double largest = 0;
  for (int i = 0; i <= count; ++i) {
    const double quotient = of.gram[pcgrr_packed_at(i, i)] / of.squares[i];
    if (quotient > largest) largest = quotient; /* fmax here crashes GCC 12 on aarch64 */
  }
  for (int i = 0; i <= count; ++i)
    if (!(of.gram[pcgrr_packed_at(i, i)] > NULL_QUOTIENT * largest * of.squares[i]))
      of.gram[pcgrr_packed_at(i, i)] = 0;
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

static void improve(const pcgrr_history *history, pcgrr_solve *solve, int c) {
  pcgrr_space *space = &solve->space;
  const int count = history->count;
  const dots of = dots_of(history, c);
  double *expected = part_of(history, history->expected, c), *steps = of.with_residual;
  double *scales = part_of(history, history->scales, c);
  const bool is_usable = are_finite(of.gram, dot_count(count));
  if (is_usable) drop_null_vectors(of, count);
  for (int i = 0; i < count; ++i) {
    const double energy = of.gram[pcgrr_packed_at(i, i)];
    scales[i] = is_usable && energy > 0 ? 1 / sqrt(energy) : 0;
    expected[i] = is_usable ? steps[i] + of.gram[pcgrr_packed_at(count, i)] : 0; /* (v, b) */
  }
  if (!is_usable) return;
  pcgrr_gram_factor(count + 1, of.gram);
  pcgrr_gram_solve(count, of.gram, expected);
  pcgrr_gram_solve(count + 1, of.gram, steps);
  if (will_do(&solve->options, of.norms) || !are_finite(steps, (size_t)count + 1)) return;
  solve->columns[c].origin =
      (pcgrr_origin){true, sqrt(of.norms[OF_RESIDUAL]), sqrt(of.norms[OF_PRECONDITIONED])};
  solve->has_guess = true;
  pcgrr_clear(space, c, T);
  for (int i = 0; i <= count; ++i) pcgrr_combine(space, c, T, steps[i], candidate(history, i), 1);
  pcgrr_combine(space, c, CALLER_X, 1, T, 1);
}

void pcgrr_history_guess(pcgrr_history *history, pcgrr_solve *solve) {
  if (solve->options.guess_history == 0 || history->count == 0 || solve->comm.halted ||
      !measure(history, solve))
    return;
  FOR_ACTIVE (c, &solve->space) {
    improve(history, solve, c);
  }
}

static void normalize(const pcgrr_history *history, pcgrr_space *space, int c) {
  const double *scales = part_of(history, history->scales, c);
  double *expected = part_of(history, history->expected, c);
  for (int i = 0; i < history->count; ++i) {
    const double inverse = scales[i] > 0 ? 1 / scales[i] : 0;
    pcgrr_combine(space, c, basis(i), 0, basis(i), scales[i]);
    expected[i] *= inverse;
    for (int j = 0; j < history->count; ++j) coordinates_of(history, c, j)[i] *= inverse;
  }
}

static void rotate(double *pair, double cosine, double sine) {
  const double first = pair[0];
  pair[0] = cosine * first + sine * pair[1];
  pair[1] = cosine * pair[1] - sine * first;
}

/* Givens rotations leave in the last basis vector what only the oldest solution needed. */
static void drop_oldest(const pcgrr_history *history, pcgrr_space *space, int c) {
  const int left = history->count - 1;
  memmove(coordinates_of(history, c, 0), coordinates_of(history, c, 1),
          (size_t)left * (size_t)history->capacity * sizeof(double));
  for (int i = 0; i < left; ++i) {
    const double *pair = coordinates_of(history, c, i) + i, length = hypot(pair[0], pair[1]);
    if (!(length > 0)) continue;
    const double cosine = pair[0] / length, sine = pair[1] / length;
    for (int j = i; j < left; ++j) rotate(coordinates_of(history, c, j) + i, cosine, sine);
    coordinates_of(history, c, i)[i + 1] = 0;
    rotate(part_of(history, history->expected, c) + i, cosine, sine);
    pcgrr_copy(space, c, T, basis(i));
    pcgrr_combine(space, c, basis(i), sine, basis(i + 1), cosine);
    pcgrr_combine(space, c, basis(i + 1), -sine, T, cosine);
  }
}

static bool is_solved(const pcgrr_column *column) {
  return column->result->status == PCGRR_CONVERGED || column->result->status == PCGRR_STAGNATED;
}

/* The new basis vector is what the others leave of x. A column that failed adds zeros. */
static void append(const pcgrr_history *history, pcgrr_solve *solve, int c, int at) {
  pcgrr_space *space = &solve->space;
  double *coordinates = coordinates_of(history, c, at);
  memset(coordinates, 0, (size_t)history->capacity * sizeof *coordinates);
  pcgrr_clear(space, c, basis(at));
  if (!is_solved(&solve->columns[c])) return;
  memcpy(coordinates, part_of(history, history->expected, c), (size_t)at * sizeof *coordinates);
  coordinates[at] = 1;
  pcgrr_copy(space, c, basis(at), CALLER_X);
  for (int i = 0; i < at; ++i) pcgrr_combine(space, c, basis(at), -coordinates[i], basis(i), 1);
}

void pcgrr_history_record(pcgrr_history *history, pcgrr_solve *solve) {
  pcgrr_space *space = &solve->space;
  if (solve->options.guess_history == 0 || solve->comm.halted) return;
  bool has_news = false;
  FOR_ACTIVE (c, space) {
    has_news |= is_solved(&solve->columns[c]) && solve->columns[c].result->iterations > 0;
  }
  if (!has_news) return;
  const int at = history->count - (history->count == history->capacity);
  FOR_ACTIVE (c, space) {
    normalize(history, space, c);
    if (at < history->count) drop_oldest(history, space, c);
    append(history, solve, c, at);
  }
  history->count = at + 1;
}
