#include <math.h>

#include "sparse/sparse.h"
#include "support.h"

static int rotation_count(int block_size, int dimensions) {
  const int rotations = dimensions * (dimensions - 1) / 2;
  return block_size == dimensions || block_size == dimensions + rotations ? rotations : 0;
}

int pcgrr_mode_count(int block_size, int dimensions) {
  const int rotations = rotation_count(block_size, dimensions);
  return rotations > 0 ? dimensions + rotations : block_size;
}

pcgrr_error pcgrr_fill_modes(int64_t nodes, int block_size, int dimensions,
                             const double *coordinates, double *modes, int64_t stride,
                             char *message) {
  for (int64_t k = 0; k < nodes * dimensions; ++k)
    if (!isfinite(coordinates[k]))
      return pcgrr_fail(message, PCGRR_ERROR_ARGUMENT, "options.coordinates[%lld] is not finite",
                        (long long)k);
  for (int64_t node = 0; node < nodes; ++node) {
    double *own = modes + node * block_size;
    for (int k = 0; k < block_size; ++k) own[k * stride + k] = 1;
    for (int k = 0; k < rotation_count(block_size, dimensions); ++k) {
      const int axis = dimensions == 2 ? 2 : k, first = (axis + 1) % 3, second = (axis + 2) % 3;
      own[(dimensions + k) * stride + first] = -coordinates[node * dimensions + second];
      own[(dimensions + k) * stride + second] = coordinates[node * dimensions + first];
    }
  }
  return PCGRR_OK;
}

void pcgrr_fill_coordinates(int64_t nodes, int dimensions, const double *coordinates, int64_t first,
                            double *columns, int64_t stride) {
  for (int64_t node = 0; node < nodes; ++node) {
    columns[node] = (double)(first + node);
    for (int k = 0; k < dimensions; ++k)
      columns[k * stride + node] = coordinates[node * dimensions + k];
  }
}
