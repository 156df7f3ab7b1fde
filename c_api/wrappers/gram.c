#include "wrappers/gram.h"

#include <math.h>

static double over(double value, double pivot) { return pivot > 0 ? value / pivot : 0; }

void pcgrr_gram_factor(int count, double dependent, double *gram) {
  for (int i = 0; i < count; ++i) {
    double *row = gram + pcgrr_packed_at(i, 0), left = row[i];
    for (int j = 0; j < i; ++j) {
      const double *other = gram + pcgrr_packed_at(j, 0);
      for (int k = 0; k < j; ++k) row[j] -= row[k] * other[k];
      row[j] = over(row[j], other[j]);
      left -= row[j] * row[j];
    }
    row[i] = row[i] > 0 && left > dependent * row[i] ? sqrt(left) : 0;
  }
}

void pcgrr_gram_solve(int count, const double *factor, double *values) {
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < i; ++j) values[i] -= factor[pcgrr_packed_at(i, j)] * values[j];
    values[i] = over(values[i], factor[pcgrr_packed_at(i, i)]);
  }
  for (int i = count; i-- > 0;) {
    values[i] = over(values[i], factor[pcgrr_packed_at(i, i)]);
    for (int j = 0; j < i; ++j) values[j] -= factor[pcgrr_packed_at(i, j)] * values[i];
  }
}
