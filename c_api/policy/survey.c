#include "policy/survey.h"

#include <math.h>

#include "policy/defaults.h"

static double larger(double a, double b) { return a > b ? a : b; }

static double length_of(const pcgrr_local_rows *rows, int64_t row) {
  return (double)(rows->offsets[row + 1] - rows->offsets[row]);
}

void pcgrr_weigh_rows(const pcgrr_local_rows *rows, double *weights) {
  for (int64_t row = 0; row < rows->count; ++row) {
    int64_t k = rows->offsets[row];
    const int64_t end = rows->offsets[row + 1];
    while (k < end && rows->columns[k] != rows->diagonal_columns[row]) ++k;
    weights[row] = k < end && rows->values[k] != 0 ? 1 / sqrt(fabs(rows->values[k])) : 0;
  }
}

static void raise_to(double *findings, pcgrr_finding which, double value) {
  findings[which] = larger(value, findings[which]);
}

void pcgrr_survey(const pcgrr_local_rows *rows, const double *column_weights,
                  const double *earlier_weights, double findings[PCGRR_FINDINGS]) {
  for (int k = 0; k < PCGRR_FINDINGS; ++k) findings[k] = 0;
  double previous = 0;
  for (int64_t row = 0; row < rows->count; ++row) {
    const int32_t own = rows->diagonal_columns[row];
    const double weight = own >= 0 ? column_weights[own] : 0;
    double plain = 0, weighted = 0;
    int64_t nonzeros = 0;
    for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k) {
      plain += fabs(rows->values[k]);
      weighted += fabs(rows->values[k]) * column_weights[rows->columns[k]];
      nonzeros += rows->values[k] != 0;
    }
    raise_to(findings, PCGRR_FOUND_NOT_FINITE, !isfinite(plain));
    raise_to(findings, PCGRR_FOUND_INVERSE_DIAGONAL, weight * weight);
    raise_to(findings, PCGRR_FOUND_ROW_BOUND, plain * weight * weight);
    raise_to(findings, PCGRR_FOUND_SYMMETRIC_BOUND, weighted * weight);
    raise_to(findings, PCGRR_FOUND_UNPAIRED_DIAGONAL, row % 2 == 1 && weight != previous);
    raise_to(findings, PCGRR_FOUND_LONG_ROW, length_of(rows, row) > LONGEST_USUAL_ROW);
    previous = weight;
    /* The row of a fixed unknown keeps its 1, whatever happens to the others. */
    if (!earlier_weights || nonzeros < 2) continue;
    const double root = earlier_weights[row] / weight;
    raise_to(findings, PCGRR_FOUND_GROWTH, root * root);
    raise_to(findings, PCGRR_FOUND_SHRINKAGE, 1 / (root * root));
  }
}

double pcgrr_gershgorin_bound(const double findings[PCGRR_FINDINGS]) {
  return fmin(findings[PCGRR_FOUND_ROW_BOUND], findings[PCGRR_FOUND_SYMMETRIC_BOUND]);
}

double pcgrr_raise_estimate(double estimate, double factor, const double findings[PCGRR_FINDINGS]) {
  const double raised = estimate * factor, bound = pcgrr_gershgorin_bound(findings);
  return raised > 0 && raised < bound ? raised : bound;
}

double pcgrr_common_growth(const double findings[PCGRR_FINDINGS]) {
  const double most = findings[PCGRR_FOUND_GROWTH], least = 1 / findings[PCGRR_FOUND_SHRINKAGE];
  if (!isnormal(most) || !isnormal(least)) return 1;
  return least > 1 ? least : most < 1 ? most : 1;
}

double pcgrr_ordinary_scale(const double findings[PCGRR_FINDINGS]) {
  const double inverse = findings[PCGRR_FOUND_INVERSE_DIAGONAL], least = 1 / inverse;
  if (!isnormal(inverse) || (least >= LEAST_ORDINARY_DIAGONAL && least <= MOST_ORDINARY_DIAGONAL))
    return 1;
  return ldexp(1, ilogb(inverse) / 2 * 2);
}

void pcgrr_mark_dense_rows(const pcgrr_local_rows *rows, double mean_length, double *marks) {
  const double longest = fmax(DENSE_ROW_FACTOR * mean_length, LONGEST_USUAL_ROW);
  for (int64_t row = 0; row < rows->count; ++row) marks[row] = length_of(rows, row) > longest;
}

void pcgrr_detach_dense_rows(const pcgrr_local_rows *rows, const double *column_marks,
                             int64_t *offsets, int32_t *columns, double *values) {
  int64_t at = offsets[0] = 0;
  for (int64_t row = 0; row < rows->count; ++row) {
    for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k) {
      if (column_marks[rows->columns[k]] != column_marks[rows->diagonal_columns[row]]) continue;
      columns[at] = rows->columns[k];
      values[at++] = values[k];
    }
    offsets[row + 1] = at;
  }
}

void pcgrr_scale_and_shift(const pcgrr_local_rows *rows, double scale, double shift,
                           double *values) {
  for (int64_t row = 0; row < rows->count; ++row)
    for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k)
      values[k] = rows->values[k] * scale *
                  (rows->columns[k] == rows->diagonal_columns[row] ? 1 + shift : 1);
}
