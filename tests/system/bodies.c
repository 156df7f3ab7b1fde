#include "system/bodies.h"

#include "support/testing.h"

body plain_body(int dimensions, int side) {
  return (body){.dimensions = dimensions,
                .cells = {side, side, side},
                .widths = {1, 1, 1},
                .unit = 1,
                .patch = 4,
                .jump = 1,
                .hub_stride = 1};
}

static int width_of(const body *shape) { return shape->is_elastic ? shape->dimensions : 1; }

static int node_count(const body *shape) {
  int count = 1;
  for (int axis = 0; axis < shape->dimensions; ++axis) count *= shape->cells[axis] + 1;
  return count;
}

static int stride_of(const body *shape, int axis) {
  int stride = 1;
  for (int later = axis + 1; later < shape->dimensions; ++later) stride *= shape->cells[later] + 1;
  return stride;
}

static int place_of(const body *shape, int node, int axis) {
  return node / stride_of(shape, axis) % (shape->cells[axis] + 1);
}

static bool is_fixed(const body *shape, int node) {
  return !shape->is_floating && place_of(shape, node, 0) == 0;
}

/* Of the cell that has this node at this corner; 0 if there is none. */
static double coefficient(const body *shape, int node, int corner) {
  double label = shape->pattern;
  for (int axis = 0; axis < shape->dimensions; ++axis) {
    const int cell = place_of(shape, node, axis) - (corner >> axis & 1);
    if (cell < 0 || cell >= shape->cells[axis]) return 0;
    label = 61 * label + floor((double)cell / shape->patch);
  }
  const double draw = fmod(1e4 * fabs(sin(label + 1)), 1);
  return draw < shape->holes ? 0 : shape->unit * pow(shape->jump, draw);
}

/* The integral of corner a's slope along i times corner b's slope along j. */
static double slopes(const body *shape, int a, int i, int b, int j) {
  double product = 1;
  for (int axis = 0; axis < shape->dimensions; ++axis) {
    const double of_a = a >> axis & 1 ? 1 : -1, of_b = b >> axis & 1 ? 1 : -1,
                 h = shape->widths[axis];
    if (axis == i && axis == j) {
      product *= of_a * of_b / h;
    } else if (axis == i || axis == j) {
      product *= (axis == i ? of_a : of_b) / 2;
    } else {
      product *= h / 4 * (1 + of_a * of_b / (shape->is_grid ? 1 : 3));
    }
  }
  return product;
}

static double cell_entry(const body *shape, int a, int i, int b, int j) {
  double entry = shape->is_elastic ? slopes(shape, a, i, b, j) + slopes(shape, a, j, b, i) : 0;
  for (int axis = 0; i == j && axis < shape->dimensions; ++axis)
    entry += slopes(shape, a, axis, b, axis);
  return entry;
}

static void add(test_system *system, int row, int column, double value) {
  if (value == 0) return;
  system->columns[system->offsets[row + 1]] = column;
  system->values[system->offsets[row + 1]++] = value;
}

static void add_cells(test_system *system, const body *shape, int node, int i) {
  const int corners = 1 << shape->dimensions, width = width_of(shape);
  for (int a = 0; a < corners; ++a) {
    const double factor = coefficient(shape, node, a);
    for (int b = 0; factor > 0 && b < corners; ++b) {
      int other = node;
      for (int axis = 0; axis < shape->dimensions; ++axis)
        other += ((b >> axis & 1) - (a >> axis & 1)) * stride_of(shape, axis);
      for (int j = 0; j < width && !is_fixed(shape, other); ++j)
        add(system, node * width + i, other * width + j, factor * cell_entry(shape, a, i, b, j));
    }
  }
}

static void add_ties(test_system *system, const body *shape, int node, int i) {
  const int nodes = node_count(shape), width = width_of(shape), row = node * width + i;
  const bool is_hub = node >= nodes;
  for (int other = is_hub ? 0 : nodes; other < (is_hub ? nodes : nodes + shape->hubs); ++other) {
    const int tied = is_hub ? other : node, hub = (is_hub ? node : other) - nodes;
    if ((tied + hub) % shape->hub_stride != 0 || is_fixed(shape, tied)) continue;
    add(system, row, row, shape->unit * shape->hub_weight);
    add(system, row, other * width + i, -shape->unit * shape->hub_weight);
  }
}

test_system assemble_body(const body *shape) {
  const int nodes = node_count(shape), width = width_of(shape), n = (nodes + shape->hubs) * width;
  test_system system =
      empty_system(n, (int64_t)n * ((width << 2 * shape->dimensions) + 4 * shape->hubs));
  for (int row = 0; row < n; ++row) {
    const int node = row / width;
    system.offsets[row + 1] = system.offsets[row];
    if (node < nodes && is_fixed(shape, node)) {
      add(&system, row, row, 1);
      for (int side = 0; side < MOST_SIDES; ++side) system.b[side * n + row] = 0;
      continue;
    }
    if (node < nodes) add_cells(&system, shape, node, row % width);
    add_ties(&system, shape, node, row % width);
  }
  for (int64_t side = 0; side < MOST_SIDES; ++side) {
    memcpy(system.x, system.b + side * n, (size_t)n * sizeof(double));
    multiply_rows(&system, 0, n, system.x, system.b + side * n);
  }
  clear_guess(&system);
  return system;
}

static void share_b(trial *run) {
  const share *mine = &run->mine;
  for (int side = 0; side < MOST_SIDES; ++side)
    memcpy(mine->b + side * mine->rows, run->whole.b + side * run->whole.n + mine->first,
           (size_t)mine->rows * sizeof(double));
}

trial open_system_trial(test_system whole, int block_size, bool has_random_shares) {
  trial run = {.whole = whole, .options = pcgrr_default_options()};
  share *mine = &run.mine;
  mine->comm = MPI_COMM_WORLD;
  MPI_Comm_rank(mine->comm, &mine->rank);
  MPI_Comm_size(mine->comm, &mine->ranks);
  int64_t left = whole.n / block_size;
  for (int rank = 0; rank < mine->ranks; ++rank) {
    const int64_t even = left / (mine->ranks - rank);
    const double factor = has_random_shares ? fmax(0, 2.4 * uniform() - 0.4) : 1;
    const int64_t nodes = rank + 1 == mine->ranks ? left : (int64_t)(factor * (double)even);
    if (rank == mine->rank)
      mine->first = whole.n - left * block_size, mine->rows = nodes * block_size;
    left -= nodes;
  }
  mine->b = calloc((size_t)mine->rows * MOST_SIDES + 1, sizeof(double));
  mine->x = calloc((size_t)mine->rows * MOST_SIDES + 1, sizeof(double));
  mine->csr = rows_of(&whole, mine->first, mine->first + mine->rows,
                      calloc((size_t)mine->rows + 1, sizeof(int64_t)));
  share_b(&run);
  run.options.block_size = block_size;
  run.options.max_iterations = 3000;
  assert_int_equal(pcgrr_system_create(mine->comm, &run.handle, NULL), PCGRR_OK);
  assert_int_equal(pcgrr_system_set_matrix(run.handle, &mine->csr, NULL), PCGRR_OK);
  return run;
}

trial open_trial(const body *shape, bool has_random_shares) {
  trial run = open_system_trial(assemble_body(shape), width_of(shape), has_random_shares);
  if (!shape->is_elastic) return run;
  const int dimensions = shape->dimensions;
  run.coordinates = calloc((size_t)run.whole.n, sizeof(double));
  for (int k = 0; k < node_count(shape) * dimensions; ++k)
    run.coordinates[k] = shape->origin + shape->widths[k % dimensions] *
                                             place_of(shape, k / dimensions, k % dimensions);
  run.options.dimensions = dimensions;
  run.options.coordinates = run.coordinates + run.mine.first;
  return run;
}

void change_values(trial *run, const body *shape) {
  test_system other = assemble_body(shape);
  assert_int_equal(other.offsets[other.n], run->whole.offsets[other.n]);
  memcpy(run->whole.values, other.values, (size_t)other.offsets[other.n] * sizeof(double));
  memcpy(run->whole.b, other.b, (size_t)other.n * MOST_SIDES * sizeof(double));
  free_system(&other);
  share_b(run);
  assert_int_equal(pcgrr_system_set_values(run->handle, run->mine.csr.values, NULL), PCGRR_OK);
}

pcgrr_error solve_from_guess(trial *run) {
  const pcgrr_error error = pcgrr_system_solve(run->handle, run->whole.sides, run->mine.b,
                                               run->mine.x, &run->options, &run->result);
  gather_solution(&run->mine, &run->whole);
  return error;
}

pcgrr_error solve_from_zero(trial *run) {
  memset(run->mine.x, 0, (size_t)run->mine.rows * MOST_SIDES * sizeof(double));
  return solve_from_guess(run);
}

int64_t iterations_to_converge(trial *run, pcgrr_preconditioner kind) {
  run->options.preconditioner = kind;
  if (solve_from_zero(run) != PCGRR_OK || run->result.status != PCGRR_CONVERGED)
    fail_msg("preconditioner %d, after %d iterations: %s", kind, (int)run->result.iterations,
             run->result.message);
  for (int side = 0; side < run->whole.sides; ++side)
    assert_at_most(true_residual(&run->whole, side), 1.001 * run->options.tolerance);
  return run->result.iterations;
}

void close_trial(trial *run) {
  pcgrr_system_destroy(run->handle);
  free_share(&run->mine);
  free_system(&run->whole);
  free(run->coordinates);
}
