#include "sparse/preconditioners/factors.h"

#include <math.h>
#include <stdlib.h>

#include "pcgrr/rows.h"
#include "sparse/preconditioners/triangles.h"
#include "support.h"

/* One factor stands for both if their solves differ by this share at most, in every row. More would
   open a gap between u and M^-1 r when the copy takes over in mid-solve. */
static const double LIKENESS = 1e-11;

void pcgrr_factors_copy_free(pcgrr_factors_copy *copy) {
  pcgrr_ordered_free(&copy->lower);
  pcgrr_ordered_free(&copy->upper);
  pcgrr_blocks_free(&copy->blocks);
  free(copy->inverse_diagonal);
  copy->inverse_diagonal = NULL;
}

static size_t places_of(const pcgrr_factors_copy *copy) {
  if (!copy) return 0;
  return (copy->lower.places > copy->upper.places ? copy->lower.places : copy->upper.places) +
         pcgrr_blocks_places(&copy->blocks);
}

static void solve_with_copy(const pcgrr_factors_copy *copy, double *places, const double *x,
                            double *y) {
  if (copy->blocks.memory) {
    pcgrr_blocks_solve(&copy->blocks, true, true, x, places, y);
    return;
  }
  pcgrr_sweep forward = {.formula = FORMULA_SOLVE, .b = x, .x = places};
  pcgrr_sweep backward = {.is_backward = true,
                          .gathers = true,
                          .formula = FORMULA_SUBSTITUTE,
                          .diagonal = copy->inverse_diagonal,
                          .x = places,
                          .result = y};
  if (copy->lower.place_of) {
    forward.gathers = true;
    backward.b = forward.result = y;
    backward.formula = FORMULA_SCALE;
    pcgrr_ordered_sweep(&copy->lower, false, forward);
  } else {
    forward.scattered = places;
    pcgrr_ordered_sweep(&copy->upper, true, forward);
  }
  pcgrr_ordered_sweep(&copy->upper, true, backward);
}

/* Compares in the units that D gives the rows, so that no scaling of them hides a difference. */
static bool acts_like(const pcgrr_triangles *factors, const pcgrr_factors_copy *copy) {
  const size_t rows = (size_t)factors->upper.count;
  double *places = pcgrr_allocate(places_of(copy) + 3 * rows, sizeof *places);
  if (!places) return false;
  double *x = places + places_of(copy), *by_two = x + rows, *by_one = by_two + rows;
  for (size_t i = 0; i < rows; ++i)
    x[i] = pcgrr_probe_of_row(i) / sqrt(fabs(factors->inverse_diagonal[i]));
  pcgrr_triangles_solve(factors, x, by_two);
  solve_with_copy(copy, places, x, by_one);
  bool alike = true;
  for (size_t i = 0; i < rows && alike; ++i)
    alike = fabs(x[i] * (by_two[i] - by_one[i])) <= LIKENESS * (1 + fabs(x[i] * by_two[i]));
  free(places);
  return alike;
}

static bool make_blocks(const pcgrr_triangles *factors, const pcgrr_split *upper,
                        pcgrr_factors_copy *copy) {
  const int lead = pcgrr_blocks_find(&factors->upper);
  if (lead < 0 || !pcgrr_blocks_pack(upper, NULL, lead, &copy->blocks)) return false;
  for (int64_t row = 0; row < factors->upper.count; ++row)
    pcgrr_blocks_set_pivot(&copy->blocks, row, factors->inverse_diagonal[row]);
  return true;
}

static bool make_upper(const pcgrr_triangles *factors, const pcgrr_split *upper,
                       pcgrr_factors_copy *copy) {
  if (!pcgrr_ordered_make(NULL, upper, true, &copy->upper)) return false;
  if (!copy->inverse_diagonal)
    copy->inverse_diagonal = pcgrr_allocate(copy->upper.places, sizeof(double));
  if (copy->inverse_diagonal)
    pcgrr_ordered_load(&copy->upper, 1, factors->inverse_diagonal, copy->inverse_diagonal);
  return copy->inverse_diagonal;
}

static bool make_lower(const pcgrr_triangles *factors, pcgrr_factors_copy *copy) {
  pcgrr_split lower;
  const bool is_made = pcgrr_split_rows(&factors->lower, ASK_TRIANGLES, &lower) &&
                       pcgrr_ordered_make(&lower, NULL, true, &copy->lower);
  pcgrr_split_free(&lower);
  return is_made;
}

bool pcgrr_factors_copy_make(const pcgrr_triangles *factors, pcgrr_factors_copy *copy) {
  pcgrr_split upper;
  const bool is_split = pcgrr_split_rows(&factors->upper, ASK_TRIANGLES, &upper);
  bool is_made = is_split && !copy->upper.place_of && make_blocks(factors, &upper, copy) &&
                 acts_like(factors, copy);
  if (is_split && !is_made) {
    const bool may_mirror = !copy->lower.place_of && 2 * upper.upper_entries > CACHED_ENTRIES;
    pcgrr_blocks_free(&copy->blocks);
    is_made = make_upper(factors, &upper, copy) &&
              ((may_mirror && acts_like(factors, copy)) || make_lower(factors, copy));
  }
  pcgrr_split_free(&upper);
  if (!is_made) pcgrr_factors_copy_free(copy);
  return is_made;
}

size_t pcgrr_factors_scratch(const pcgrr_triangles *factors, const pcgrr_factors_copy *copy) {
  return places_of(copy) + (factors->order ? (size_t)factors->upper.count : 0);
}

void pcgrr_factors_apply(const pcgrr_triangles *factors, const pcgrr_factors_copy *copy,
                         double *scratch, const double *x, double *y) {
  const int32_t *order = factors->order;
  double *to = order ? scratch + places_of(copy) : y;
  for (int64_t row = 0; order && row < factors->upper.count; ++row) to[row] = x[order[row]];
  if (copy) {
    solve_with_copy(copy, scratch, order ? to : x, to);
  } else {
    pcgrr_triangles_solve(factors, order ? to : x, to);
  }
  for (int64_t row = 0; order && row < factors->upper.count; ++row) y[order[row]] = to[row];
}
