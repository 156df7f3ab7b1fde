#include "support/systems.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static uint64_t random_state = 1;

void seed_random(uint64_t seed) { random_state = seed; }

double uniform(void) {
  random_state = random_state * 6364136223846793005U + 1442695040888963407U;
  return (double)(random_state >> 11) * 0x1p-53;
}

static void *zeros(int64_t count) {
  void *memory = calloc((size_t)count + 1, 8);
  if (!memory) abort();
  return memory;
}

test_system empty_system(int64_t n, int64_t entries) {
  const test_system system = {
      n, zeros(n), zeros(entries), zeros(entries), 1, zeros(n * MOST_SIDES), zeros(n * MOST_SIDES)};
  for (int64_t i = 0; i < n * MOST_SIDES; ++i) system.b[i] = uniform() - 0.3;
  return system;
}

static double patch_weight(int64_t cell, int64_t nx, double jump) {
  return (cell % nx / 4 + cell / nx / 4) % 2 ? jump : 1;
}

test_system grid_system(int64_t nx, int64_t ny, bool neumann, double jump) {
  test_system system = empty_system(nx * ny, 5 * nx * ny);
  int64_t k = 0;
  for (int64_t row = 0; row < system.n; ++row) {
    const int64_t columns[] = {row - nx, row - 1, row, row + 1, row + nx};
    const bool inside[] = {row >= nx, row % nx > 0, true, row % nx < nx - 1, row + nx < system.n};
    double diagonal = 0;
    for (int j = 0; j < 5; ++j) {
      if (!inside[j]) {
        diagonal += !neumann && (ny > 1 || j % 2 == 1);
        continue;
      }
      const double weight =
          j == 2 ? 0 : fmin(patch_weight(row, nx, jump), patch_weight(columns[j], nx, jump));
      diagonal += weight;
      system.columns[k] = columns[j];
      system.values[k++] = -weight;
    }
    system.offsets[row + 1] = k;
    *entry_at(&system, row, row) = diagonal;
  }
  return system;
}

test_system diagonal_system(int64_t n, const double *diagonal) {
  test_system system = empty_system(n, n);
  for (int64_t i = 0; i < n; ++i) {
    system.offsets[i + 1] = i + 1;
    system.columns[i] = i;
    system.values[i] = diagonal[i];
  }
  return system;
}

/* A = G A G^T, for a rotation of the plane (p, q). */
static void rotate(double *a, int64_t n, int64_t p, int64_t q, double angle) {
  const double c = cos(angle), s = sin(angle);
  for (int pass = 0; pass < 2; ++pass) {
    for (int64_t k = 0; k < n; ++k) {
      double *u = pass ? &a[p * n + k] : &a[k * n + p], *v = pass ? &a[q * n + k] : &a[k * n + q];
      const double old = *u;
      *u = c * old - s * *v;
      *v = s * old + c * *v;
    }
  }
}

test_system spectrum_system(int64_t n, const double *eigenvalues) {
  test_system system = empty_system(n, n * n);
  for (int64_t i = 0; i < n; ++i) system.values[i * n + i] = eigenvalues[i];
  for (int64_t k = 0; k < 4 * n; ++k)
    rotate(system.values, n, k % n, (k + 1 + (int64_t)(uniform() * (double)(n - 1))) % n,
           6.28 * uniform());
  for (int64_t k = 0; k < n * n; ++k) {
    system.offsets[k / n + 1] = k + 1;
    system.columns[k] = k % n;
    if (k % n < k / n) system.values[k] = system.values[k % n * n + k / n];
  }
  return system;
}

void free_system(test_system *system) {
  free(system->offsets);
  free(system->columns);
  free(system->values);
  free(system->b);
  free(system->x);
}

double *entry_at(const test_system *system, int64_t row, int64_t column) {
  for (int64_t k = system->offsets[row]; k < system->offsets[row + 1]; ++k)
    if (system->columns[k] == column) return &system->values[k];
  abort();
}

void scale_values(double *values, int64_t count, double factor) {
  for (int64_t i = 0; i < count; ++i) values[i] *= factor;
}

void clear_guess(test_system *system) {
  memset(system->x, 0, (size_t)system->n * MOST_SIDES * sizeof(double));
}

void multiply_rows(const test_system *system, int64_t first, int64_t end, const double *x,
                   double *y) {
  for (int64_t row = first; row < end; ++row) {
    double sum = 0;
    for (int64_t k = system->offsets[row]; k < system->offsets[row + 1]; ++k)
      sum += system->values[k] * x[system->columns[k]];
    y[row - first] = sum;
  }
}

double true_residual(const test_system *system, int side) {
  const double *b = system->b + side * system->n, *x = system->x + side * system->n;
  double residual = 0, size = 0;
  for (int64_t row = 0; row < system->n; ++row) {
    double product = 0;
    multiply_rows(system, row, row + 1, x, &product);
    residual = hypot(residual, b[row] - product);
    size = hypot(size, b[row]);
  }
  return residual == 0 ? 0 : residual / size;
}

bool guess_is_finite(const test_system *system) {
  for (int64_t i = 0; i < system->n * system->sides; ++i)
    if (!isfinite(system->x[i])) return false;
  return true;
}

pcgrr_csr rows_of(const test_system *system, int64_t first, int64_t end, int64_t *offsets) {
  const int64_t start = system->offsets[first];
  for (int64_t row = first; row <= end; ++row) offsets[row - first] = system->offsets[row] - start;
  return (pcgrr_csr){end - first, offsets, system->columns + start, system->values + start, 0};
}

pcgrr_csr all_rows(const test_system *system) {
  return (pcgrr_csr){system->n, system->offsets, system->columns, system->values, 0};
}

pcgrr_options variant_options(int variant) {
  pcgrr_options options = pcgrr_default_options();
  options.method = (pcgrr_method)(variant % 4);
  options.criterion = (pcgrr_criterion)(variant / 4);
  return options;
}

test_system beam_system(int64_t n, const double *stiffness) {
  test_system system = empty_system(n, 5 * n);
  for (int64_t row = 0, k = 0; row < n; ++row) {
    for (int64_t column = row > 2 ? row - 2 : 0; column <= row + 2 && column < n; ++column) {
      for (int64_t j = row > 0 ? row - 1 : 0; j <= row + 1 && j < n; ++j)
        if (llabs(j - column) <= 1)
          system.values[k] += (j == row ? 2 : -1) * (j == column ? 2 : -1) * stiffness[j];
      system.columns[k++] = column;
    }
    system.offsets[row + 1] = k;
  }
  return system;
}

test_system cantilever_system(int64_t elements) {
  const double h = 1 / (double)elements;
  const double element[4][4] = {{12, 6 * h, -12, 6 * h},
                                {6 * h, 4 * h * h, -6 * h, 2 * h * h},
                                {-12, -6 * h, 12, -6 * h},
                                {6 * h, 2 * h * h, -6 * h, 4 * h * h}};
  test_system system = empty_system(2 * elements, 12 * elements);
  for (int64_t row = 0, k = 0; row < system.n; ++row) {
    const int64_t own = row - row % 2;
    for (int64_t column = own > 0 ? own - 2 : 0; column < own + 4 && column < system.n; ++column) {
      if (column < own + 2) system.values[k] += element[2 + row % 2][column - own + 2];
      if (column >= own && own + 2 < system.n) system.values[k] += element[row % 2][column - own];
      system.columns[k++] = column;
    }
    system.offsets[row + 1] = k;
    system.b[row] = row % 2 ? 0 : h;
  }
  return system;
}
