#include "wrappers/null_basis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "operators/scaled.h"
#include "support.h"
#include "wrappers/gram.h"

/* A vector is orthogonalized if those before it leave less than this share of its squared norm, */
static const double NEARLY_DEPENDENT = 1e-4;
/* and is dependent if this share is all that is left in the end. */
static const double DEPENDENT = 1e-26;

void pcgrr_null_basis_free(pcgrr_null_basis *basis) {
  free(basis->vectors);
  free(basis->factor);
  basis->vectors = NULL;
  basis->factor = NULL;
  basis->capacity = 0;
}

static void refuse(pcgrr_communicator *comm, const char *cause) {
  if (!comm->error) comm->error = pcgrr_fail(comm->message, PCGRR_ERROR_ARGUMENT, "%s", cause);
}

static void make_room(pcgrr_null_basis *basis, pcgrr_space *space, int count) {
  if (count <= basis->capacity && space->column_count <= basis->columns) return;
  const size_t gram = pcgrr_packed_at(count, 0);
  const size_t sums =
      FLAGS + gram + NULL_TEST_SUMS + ((size_t)count + 1) * (size_t)space->column_count;
  pcgrr_null_basis_free(basis);
  basis->vectors = pcgrr_space_allocate(space, (size_t)count, sizeof *basis->vectors);
  basis->factor = pcgrr_space_allocate(space, gram + sums, sizeof(double));
  if (space->comm->error) return;
  basis->sums = basis->factor + gram;
  basis->capacity = count;
  basis->columns = space->column_count;
}

void pcgrr_null_basis_reserve(pcgrr_null_basis *basis, pcgrr_solve *solve) {
  pcgrr_space *space = &solve->space;
  const pcgrr_options *options = &solve->options;
  const bool has_handles = basis->given_count > 0;
  const int count = has_handles ? basis->given_count : options->null_vector_count;
  basis->count = 0;
  basis->nonempty = NO_VECTOR;
  if (options->constant_null_space && space->tier == TIER_REQUIRED)
    refuse(space->comm, "on this backend, give the constants to pcgrr_solver_set_null_space()");
  if (count > 0 && !has_handles && space->tier != TIER_HOST)
    refuse(space->comm, "on this backend, give null vectors to pcgrr_solver_set_null_space()");
  if (count > 0 && !has_handles && space->rows > 0 && !options->null_vectors)
    refuse(space->comm, "options.null_vector_count is set, but options.null_vectors is NULL");
  make_room(basis, space, count + 1);
  for (int k = 0; k < count && !space->comm->error; ++k) {
    const pcgrr_vector name = pcgrr_member(FAMILY_NULL_SPACE, k);
    basis->vectors[basis->count++] = (pcgrr_null_vector){.vector = name};
    if (!has_handles) {
      pcgrr_space_attach_entries(space, name,
                                 space->rows > 0 ? options->null_vectors + k * space->rows : NULL);
    } else if (!pcgrr_space_attach(space, name, basis->given[k], true)) {
      refuse(space->comm, "a null vector does not have the shape of b");
    }
  }
}

void pcgrr_null_basis_add_constants(pcgrr_null_basis *basis, pcgrr_space *space) {
  const pcgrr_vector ones = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    pcgrr_fill_signs(space, c, ones);
    pcgrr_multiply_entries(space, c, ones, ones);
  }
  basis->vectors[basis->count++] = (pcgrr_null_vector){.vector = ones, .is_borrowed = true};
}

void pcgrr_null_basis_clear(pcgrr_null_basis *basis, pcgrr_space *space) {
  for (int k = 0; k < basis->count; ++k)
    if (basis->vectors[k].is_borrowed) pcgrr_return(space, basis->vectors[k].vector);
  pcgrr_return(space, basis->nonempty);
  basis->nonempty = NO_VECTOR;
  basis->count = 0;
}

/* Vector k, as one that may be changed. */
static pcgrr_vector own(pcgrr_null_basis *basis, pcgrr_space *space, int k) {
  pcgrr_null_vector *item = &basis->vectors[k];
  if (item->is_borrowed) return item->vector;
  const pcgrr_vector copy = pcgrr_borrow(space);
  FOR_ACTIVE (c, space) {
    pcgrr_copy(space, c, copy, item->vector);
  }
  item->is_borrowed = true;
  return item->vector = copy;
}

static double *gram_of(const pcgrr_null_basis *basis) { return basis->sums + FLAGS; }

static void ask_for_gram(const pcgrr_null_basis *basis, pcgrr_space *space) {
  const int c = space->active.columns[0];
  for (int i = 0; i < basis->count; ++i)
    for (int j = 0; j <= i; ++j)
      pcgrr_dot_into(space, c, &gram_of(basis)[pcgrr_packed_at(i, j)], basis->vectors[i].vector,
                     basis->vectors[j].vector);
}

static bool measure_gram(const pcgrr_null_basis *basis, pcgrr_space *space) {
  ask_for_gram(basis, space);
  return pcgrr_reduce(space, basis->sums, (int)pcgrr_packed_at(basis->count, 0));
}

/* Brings each vector to an ordinary size. Returns the first that is not finite, or -1. */
static int rescale(pcgrr_null_basis *basis, pcgrr_space *space, bool *has_changed) {
  for (int k = 0; k < basis->count; ++k) {
    const double norm = pcgrr_norm_from(space, space->active.columns[0], basis->vectors[k].vector,
                                        gram_of(basis)[pcgrr_packed_at(k, k)]);
    if (!isfinite(norm)) return k;
    const int exponent = pcgrr_exponent_for(norm);
    basis->vectors[k].squares_as_given = ldexp(norm, exponent) * ldexp(norm, exponent);
    if (exponent == 0) continue;
    const pcgrr_vector vector = own(basis, space, k);
    FOR_ACTIVE (c, space) {
      pcgrr_ldexp(space, c, vector, exponent, vector);
    }
    *has_changed = true;
  }
  return -1;
}

static bool is_dependent(const pcgrr_null_basis *basis, int k) {
  return !(gram_of(basis)[pcgrr_packed_at(k, k)] > DEPENDENT * basis->vectors[k].squares_as_given);
}

/* Factors the Gram matrix, and takes out of each vector that is nearly dependent its part along the
   sound ones before it. False if there was such a vector. Dependent ones are left out. */
static bool factor_or_orthogonalize(pcgrr_null_basis *basis, pcgrr_space *space) {
  bool is_sound = true;
  memcpy(basis->factor, gram_of(basis), pcgrr_packed_at(basis->count, 0) * sizeof(double));
  for (int k = 0; k < basis->count; ++k)
    if (is_dependent(basis, k)) basis->factor[pcgrr_packed_at(k, k)] = 0;
  pcgrr_gram_factor(basis->count, NEARLY_DEPENDENT, basis->factor);
  for (int k = 0; k < basis->count; ++k) {
    if (basis->factor[pcgrr_packed_at(k, k)] > 0 || is_dependent(basis, k)) continue;
    double *parts = gram_of(basis) + pcgrr_packed_at(k, 0);
    const pcgrr_vector vector = own(basis, space, k);
    pcgrr_gram_solve(k, basis->factor, parts);
    FOR_ACTIVE (c, space) {
      for (int j = 0; j < k; ++j)
        pcgrr_combine(space, c, vector, -parts[j], basis->vectors[j].vector, 1);
    }
    is_sound = false;
  }
  return is_sound;
}

/* A round mends the first nearly dependent vector, or shrinks it a hundredfold, so this ends. */
static bool make_sound(pcgrr_null_basis *basis, pcgrr_space *space, bool *has_changed) {
  while (!factor_or_orthogonalize(basis, space)) {
    *has_changed = true;
    if (!measure_gram(basis, space)) return false;
  }
  return true;
}

static bool leave_out_empty_rows(pcgrr_null_basis *basis, pcgrr_space *space) {
  bool has_changed = false;
  for (int k = 0; k < basis->count; ++k) {
    const pcgrr_vector vector = own(basis, space, k);
    FOR_ACTIVE (c, space) {
      pcgrr_mask(space, c, vector, basis->nonempty);
    }
  }
  return measure_gram(basis, space) && make_sound(basis, space, &has_changed);
}

static bool unsuitable(const pcgrr_null_basis *basis, int k, const char *fault, char *message) {
  pcgrr_fail(message, PCGRR_OK, "null vector %d of %d %s", k + 1, basis->count, fault);
  return false;
}

/* The Gram matrix and the test of the vectors as they are, in one reduction. */
static bool measure_all(const pcgrr_null_basis *basis, pcgrr_null_test *test) {
  pcgrr_space *space = test->matrix->space;
  const int gram = (int)pcgrr_packed_at(basis->count, 0);
  ask_for_gram(basis, space);
  pcgrr_null_test_ask(test, gram_of(basis) + gram);
  return pcgrr_reduce(space, basis->sums, gram + NULL_TEST_SUMS + basis->count);
}

bool pcgrr_null_basis_check(pcgrr_null_basis *basis, pcgrr_solve *solve, pcgrr_op *matrix,
                            bool doubts, char *message) {
  pcgrr_space *space = &solve->space;
  pcgrr_null_test test = {
      .matrix = matrix, .count = basis->count, .vectors = basis->vectors, .rows = solve->rows};
  *message = 0;
  if (!measure_all(basis, &test)) return false;
  bool has_changed = pcgrr_null_test_rescale(&test), is_rescaled = false;
  const int not_finite = rescale(basis, space, &is_rescaled);
  if (not_finite >= 0) return unsuitable(basis, not_finite, "holds NaN or Inf", message);
  if ((is_rescaled && !measure_gram(basis, space)) || !make_sound(basis, space, &has_changed))
    return false;
  for (int k = 0; k < basis->count; ++k)
    if (is_dependent(basis, k))
      return unsuitable(basis, k, "is 0, or dependent on those before it", message);
  if ((has_changed || is_rescaled) && !measure_all(basis, &test)) return false;
  if (!pcgrr_null_test_passes(&test, gram_of(basis), doubts, message)) return false;
  basis->is_exact = test.is_exact;
  basis->nonempty = pcgrr_null_test_find_empty_rows(&test);
  return basis->nonempty == NO_VECTOR || leave_out_empty_rows(basis, space);
}

/* |N coefficients|^2 */
static double squares_along(const pcgrr_null_basis *basis, const double *coefficients) {
  double squares = 0;
  for (int j = 0; j < basis->count; ++j) {
    double term = 0;
    for (int i = j; i < basis->count; ++i)
      term += basis->factor[pcgrr_packed_at(i, j)] * coefficients[i];
    squares += term * term;
  }
  return squares;
}

/* True if most of some column was removed, so that the rounding of that may be most of what is
   left. What is not finite is left for CG to name. */
static bool project_once(const pcgrr_null_basis *basis, pcgrr_space *space, pcgrr_vector y) {
  const int count = basis->count;
  bool has_cancelled = false;
  FOR_ACTIVE (c, space) {
    double *sums = basis->sums + FLAGS + (ptrdiff_t)c_at * (count + 1);
    for (int i = 0; i < count; ++i) pcgrr_dot_into(space, c, &sums[i], basis->vectors[i].vector, y);
    pcgrr_dot_into(space, c, &sums[count], y, y);
  }
  if (!pcgrr_reduce(space, basis->sums, space->active.count * (count + 1))) return false;
  FOR_ACTIVE (c, space) {
    double *sums = basis->sums + FLAGS + (ptrdiff_t)c_at * (count + 1);
    bool is_removed = false;
    pcgrr_gram_solve(count, basis->factor, sums);
    for (int i = 0; i < count; ++i) {
      if (!isfinite(sums[i]) || sums[i] == 0) continue;
      pcgrr_combine(space, c, y, -sums[i], basis->vectors[i].vector, 1);
      is_removed = true;
    }
    /* Squares that overflow or vanish say nothing. */
    has_cancelled |=
        is_removed && !(isnormal(sums[count]) && 2 * squares_along(basis, sums) < sums[count]);
  }
  return has_cancelled;
}

void pcgrr_project(const pcgrr_null_basis *basis, pcgrr_space *space, pcgrr_vector y) {
  if (project_once(basis, space, y)) project_once(basis, space, y);
}
