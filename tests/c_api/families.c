#include "c_api/families.h"

#include <math.h>
#include <stdlib.h>

int below(int count) { return (int)(uniform() * count); }

double decades(double low, double high) { return pow(10, low + (high - low) * uniform()); }

static test_system dense_system(int64_t n) {
  test_system system = empty_system(n, n * n);
  for (int64_t k = 0; k < n * n; ++k) {
    system.offsets[k / n + 1] = k + 1;
    system.columns[k] = k % n;
  }
  return system;
}

static test_system kernel_system(int64_t n) {
  test_system system = dense_system(n);
  const int dimensions = 1 + below(4);
  const double length = decades(-1, 0), noise = decades(-7, -2);
  double *points = calloc((size_t)n * 4, sizeof *points);
  for (int64_t k = 0; k < 4 * n; ++k) points[k] = uniform();
  for (int64_t k = 0; k < n * n; ++k) {
    double squares = 0;
    for (int d = 0; d < dimensions; ++d)
      squares += pow(points[k / n * 4 + d] - points[k % n * 4 + d], 2);
    system.values[k] = exp(-squares / (2 * length * length)) + (k / n == k % n) * noise;
  }
  for (int64_t i = 0; i < n; ++i) system.b[i] = sin(6 * points[4 * i]) + 0.1 * system.b[i];
  free(points);
  return system;
}

static test_system low_rank_system(int64_t n) {
  test_system system = dense_system(n);
  const double widest = 1 + 7 * uniform();
  double *u = calloc((size_t)n, sizeof *u);
  for (int64_t i = 0; i < n; ++i) system.values[i * n + i] = 1;
  for (int rank = 1 + below(25); rank > 0; --rank) {
    const double weight = decades(0, widest) / (double)n;
    for (int64_t i = 0; i < n; ++i) u[i] = uniform() - 0.5;
    for (int64_t k = 0; k < n * n; ++k) system.values[k] += weight * (u[k / n] * u[k % n]);
  }
  free(u);
  return system;
}

static void add_penalties(test_system *system, int64_t nx) {
  const double penalty = decades(6, 17), load = below(2) ? decades(-3, 0) : 0, tilt = below(2);
  scale_values(system->b, system->n * MOST_SIDES, load);
  for (int64_t i = 0; i < system->n; ++i) {
    if (i >= nx && i < system->n - nx && i % nx > 0 && i % nx < nx - 1) continue;
    *entry_at(system, i, i) += penalty;
    for (int c = 0; c < MOST_SIDES; ++c) {
      system->x[c * system->n + i] = 1.3 + c + tilt * sin((double)i);
      system->b[c * system->n + i] = penalty * system->x[c * system->n + i];
    }
  }
}

static void scale_rows(test_system *system) {
  const double spread = 4 * uniform();
  double *scales = malloc((size_t)system->n * sizeof *scales);
  for (int64_t i = 0; i < system->n; ++i) scales[i] = decades(-spread, spread);
  for (int64_t i = 0; i < system->n; ++i)
    for (int64_t k = system->offsets[i]; k < system->offsets[i + 1]; ++k)
      system->values[k] *= scales[i] * scales[system->columns[k]];
  free(scales);
}

static bool are_joined(int64_t row, int64_t column, int64_t nx, int64_t part_rows) {
  const int64_t across = column % nx - row % nx, up = column / nx - row / nx;
  return column >= 0 && row / part_rows == column / part_rows && llabs(across) <= 1 &&
         llabs(up) <= 1 && across * up >= 0;
}

test_system mesh_system(int64_t nx, int64_t ny, int parts) {
  const int64_t n = nx * ny * (parts > 0 ? parts : 1);
  test_system system = empty_system(n, 7 * n);
  int64_t k = 0;
  for (int64_t row = 0; row < n; system.offsets[++row] = k)
    for (int64_t column = row - nx - 1; column <= row + nx + 1; ++column)
      if (are_joined(row, column, nx, nx * ny)) system.columns[k++] = column;
  for (int64_t row = 0; row < n; ++row) {
    *entry_at(&system, row, row) += parts == 0 && row < nx;
    for (k = system.offsets[row]; system.columns[k] < row; ++k) {
      const double weight = decades(-0.5, 0.5);
      system.values[k] = *entry_at(&system, system.columns[k], row) = -weight;
      *entry_at(&system, row, row) += weight;
      *entry_at(&system, system.columns[k], system.columns[k]) += weight;
    }
  }
  return system;
}

test_system random_system(family kind) {
  if (kind == KERNEL) return kernel_system(40 + below(100));
  if (kind == LOW_RANK) return low_rank_system(40 + below(80));
  if (kind == BEAM) {
    double stiffness[70];
    const double spread = 2 * uniform();
    for (int i = 0; i < 70; ++i) stiffness[i] = decades(0, spread);
    return beam_system(10 + below(60), stiffness);
  }
  const int64_t nx = 5 + below(14), ny = 5 + below(14);
  if (kind == MESH) return mesh_system(nx, ny, 0);
  test_system system = grid_system(nx, ny, kind == PENALTIES, kind == JUMPS ? decades(1, 7) : 1);
  if (kind == PENALTIES) add_penalties(&system, nx);
  if (kind == SCALED_ROWS) scale_rows(&system);
  return system;
}

/* Row i of the factor starts where that of the matrix does. */
double *solve_directly(const test_system *system) {
  const int64_t n = system->n;
  long double *factor = calloc((size_t)(n * n + n), sizeof *factor), *y = factor + n * n;
  double *exact = malloc((size_t)n * MOST_SIDES * sizeof *exact);
  for (int64_t i = 0; i < n; ++i) {
    long double *row = factor + i * n;
    const int64_t first = system->columns[system->offsets[i]];
    for (int64_t k = system->offsets[i]; k < system->offsets[i + 1]; ++k)
      row[system->columns[k]] = system->values[k];
    for (int64_t j = first; j <= i; ++j) {
      for (int64_t k = first; k < j; ++k) row[j] -= row[k] * factor[j * n + k];
      row[j] = j < i ? row[j] / factor[j * n + j] : sqrtl(row[j]);
    }
  }
  for (int c = 0; c < MOST_SIDES; ++c) {
    for (int64_t i = 0; i < n; ++i) {
      y[i] = system->b[c * n + i];
      for (int64_t k = system->columns[system->offsets[i]]; k < i; ++k)
        y[i] -= factor[i * n + k] * y[k];
      y[i] /= factor[i * n + i];
    }
    for (int64_t i = n - 1; i >= 0; --i) {
      exact[c * n + i] = (double)(y[i] /= factor[i * n + i]);
      for (int64_t k = system->columns[system->offsets[i]]; k < i; ++k)
        y[k] -= factor[i * n + k] * y[i];
    }
  }
  free(factor);
  return exact;
}

double relative_error(int64_t n, const double *x, const double *exact) {
  double error = 0, size = 0;
  for (int64_t i = 0; i < n; ++i) {
    error += (x[i] - exact[i]) * (x[i] - exact[i]);
    size += exact[i] * exact[i];
  }
  return sqrt(error / size);
}
