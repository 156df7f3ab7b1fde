#include "policy/modes.h"

#include <math.h>
#include <stdio.h>

#include "policy/defaults.h"

enum { LOWER = PCGRR_BOX_SIDES / 2 };

pcgrr_error pcgrr_find_box(const pcgrr_nodes *nodes, double box[PCGRR_BOX_SIDES], char *message) {
  for (int side = 0; side < PCGRR_BOX_SIDES; ++side) box[side] = -INFINITY;
  for (int64_t k = 0; k < nodes->count * nodes->dimensions; ++k) {
    const double coordinate = nodes->coordinates[k];
    if (!isfinite(coordinate)) {
      snprintf(message, PCGRR_MESSAGE_SIZE, "options.coordinates[%lld] is not finite",
               (long long)k);
      return PCGRR_ERROR_ARGUMENT;
    }
    const int64_t axis = k % nodes->dimensions;
    box[axis] = fmax(box[axis], coordinate);
    box[LOWER + axis] = fmax(box[LOWER + axis], -coordinate);
  }
  return PCGRR_OK;
}

/* A complex body has each mode twice: in its real and in its imaginary parts. */
static int part_count(const pcgrr_nodes *nodes) {
  return nodes->may_be_complex && nodes->block_size == 2 * nodes->dimensions ? 2 : 1;
}

static int rotation_count(const pcgrr_nodes *nodes) {
  const int dimensions = nodes->dimensions, rotations = dimensions * (dimensions - 1) / 2;
  const int unknowns = nodes->block_size / part_count(nodes);
  return unknowns == dimensions || unknowns == dimensions + rotations ? rotations : 0;
}

int pcgrr_count_modes(const pcgrr_nodes *nodes) {
  const int rotations = rotation_count(nodes);
  return rotations > 0 ? part_count(nodes) * (nodes->dimensions + rotations) : nodes->block_size;
}

/* MueLu throws, on one rank alone, if a mode is 0 on a whole aggregate, as a rotation is on its
   axis. So the axes pass outside the box, at a distance of its longest side. */
void pcgrr_write_modes(const pcgrr_nodes *nodes, const double box[PCGRR_BOX_SIDES], double *modes,
                       int64_t stride) {
  const int dimensions = nodes->dimensions, parts = part_count(nodes);
  double distance = 0;
  for (int axis = 0; axis < dimensions; ++axis)
    distance = fmax(distance, box[axis] + box[LOWER + axis]);
  if (distance == 0) distance = 1;
  for (int64_t node = 0; node < nodes->count; ++node) {
    double *own = modes + node * nodes->block_size, arm[LOWER] = {0};
    for (int k = 0; k < nodes->block_size; ++k) own[k * stride + k] = 1;
    for (int axis = 0; axis < dimensions; ++axis)
      arm[axis] = nodes->coordinates[node * dimensions + axis] + box[LOWER + axis] + distance;
    for (int k = 0; k < parts * rotation_count(nodes); ++k) {
      const int axis = dimensions == 2 ? 2 : k / parts;
      const int64_t first = (axis + 1) % 3, second = (axis + 2) % 3;
      double *mode = own + (parts * dimensions + k) * stride + k % parts;
      mode[parts * first] = -arm[second];
      mode[parts * second] = arm[first];
    }
  }
}

void pcgrr_write_coordinates(const pcgrr_nodes *nodes, int64_t first, double *columns,
                             int64_t stride) {
  for (int64_t node = 0; node < nodes->count; ++node) {
    columns[node] = (double)(first + node);
    for (int k = 0; k < nodes->dimensions; ++k)
      columns[k * stride + node] = nodes->coordinates[node * nodes->dimensions + k];
  }
}

int pcgrr_coarsest_rows(const pcgrr_nodes *nodes, int ranks) {
  const int wanted = COARSEST_NODES * nodes->block_size,
            reachable = 3 * ranks * pcgrr_count_modes(nodes) / 2;
  return wanted > reachable ? wanted : reachable;
}
