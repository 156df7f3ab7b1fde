#include "sparse/matrices.h"

#include "pcgrr/rows.h"

local localize(test_system a, int64_t n) {
  int32_t *columns = calloc((size_t)a.offsets[n] + 1, sizeof *columns);
  for (int64_t k = 0; k < a.offsets[n]; ++k) columns[k] = (int32_t)a.columns[k];
  return (local){a, {n, a.offsets, columns, a.values}};
}

void free_local(local *a) {
  free((void *)a->rows.columns);
  free_system(&a->whole);
}

local random_pattern(int64_t n, style kind) {
  test_system a = empty_system(n + GHOSTS, n * (LONGEST + 2));
  int64_t k = 0;
  for (int64_t row = 0; row < n; ++row) {
    for (int64_t j = 0; j < (kind == ARROW ? (row == n / 2 ? n : 1) : LONGEST) && row % 23 != 22;
         ++j) {
      const int64_t column = kind == BANDED    ? row + 3 * j - 15
                             : kind == BLOCKED ? row / 6 * 6 + j
                             : kind == ARROW   ? (row + j) % n
                                               : (int64_t)(uniform() * (double)n);
      if (column >= 0 && column < n && uniform() < 0.95) a.columns[k++] = column;
    }
    if (uniform() < 0.2) a.columns[k++] = n + row % GHOSTS;
    a.offsets[row + 1] = k;
  }
  while (k-- > 0) a.values[k] = uniform() - 0.5;
  return localize(a, n);
}

local nodal_matrix(int64_t n, int size, int lead, int side) {
  const int64_t neighbours[] = {-90, -37, -36, 0, 36, 37, 90};
  test_system a = empty_system(n + GHOSTS, n * (7 * size + 1));
  for (int64_t row = 0, k = 0; row < n; ++row) {
    for (int j = 0; j < 7 * size; ++j) {
      const int64_t column = ((row + lead) / size + neighbours[j / size]) * size + j % size - lead;
      if (column < 0 || column >= n || (side != 0 && (column - row) * side <= 0)) continue;
      a.columns[k] = column;
      a.values[k++] =
          sin((double)(row * column + row + column)) / 30 * (1 + (row < column) * 0x1p-52);
    }
    if (side == 0 && row % 7 == 0) a.columns[k] = n + row % GHOSTS, a.values[k++] = 1;
    a.offsets[row + 1] = k;
  }
  return localize(a, n);
}

/* The same for an entry and its mirror image; 0 for none. */
static double coupling(int64_t low, int64_t high, int reach, int64_t hub) {
  const double draw = fabs(pcgrr_probe_of_row((size_t)(low * 1000003 + high))) - 1;
  if (low == hub || high == hub) return (draw - 0.5) / reach;
  return draw * reach < 6 && low % 23 != 22 ? sin((double)(low + high)) / 25 : 0;
}

local mesh_matrix(int64_t n, int reach, int side, bool has_hub) {
  test_system a = empty_system(n + GHOSTS, n * 2 * LONGEST + 2 * (int64_t)reach);
  for (int64_t row = 0, k = 0; row < n; a.offsets[++row] = k) {
    for (int64_t column = row > reach ? row - reach : 0; column < n && column <= row + reach;
         ++column) {
      if (side != 0 && (column - row) * side <= 0) continue;
      a.columns[k] = column;
      a.values[k] = column == row
                        ? 1
                        : coupling(row < column ? row : column, row < column ? column : row, reach,
                                   has_hub ? n / 2 : -1);
      k += a.values[k] != 0;
    }
    if (side == 0 && row % 7 == 0) a.columns[k] = n + row % GHOSTS, a.values[k++] = 0.1;
  }
  return localize(a, n);
}

static int loop_back(void *context, int count, bool is_reversed) {
  loop_halo *loop = context;
  ++loop->messages;
  memcpy(is_reversed ? loop->outgoing : loop->incoming,
         is_reversed ? loop->incoming : loop->outgoing, (size_t)count * GHOSTS * sizeof(double));
  return 0;
}

static int no_wait(void *context) {
  (void)context;
  return 0;
}

const pcgrr_halo *open_halo(loop_halo *loop, int64_t own_columns) {
  *loop = (loop_halo){.halo = {.same = (size_t)own_columns,
                               .sent = GHOSTS,
                               .received = GHOSTS,
                               .sent_entries = loop->sent,
                               .received_columns = loop->received,
                               .outgoing = loop->outgoing,
                               .incoming = loop->incoming,
                               .ghosts = loop->ghosts,
                               .context = loop,
                               .start = loop_back,
                               .finish = no_wait}};
  for (int g = 0; g < GHOSTS; ++g) {
    loop->sent[g] = (int32_t)((int64_t)GHOST_SPACING * g % own_columns);
    loop->received[g] = (int32_t)own_columns + g;
  }
  return &loop->halo;
}

void plain_product(const pcgrr_rows *rows, const double *x, double *y) {
  const int32_t owned = pcgrr_own_columns(rows);
  for (int64_t row = 0; row < rows->count; ++row) {
    y[row] = 0;
    for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k) {
      const int32_t column = rows->columns[k];
      y[row] +=
          rows->values[k] * x[column < owned ? column : GHOST_SPACING * (column - owned) % owned];
    }
  }
}

double *random_vector(int64_t n) {
  double *x = malloc((size_t)n * sizeof *x);
  for (int64_t i = 0; i < n; ++i) x[i] = uniform() - 0.5;
  return x;
}

static int run_backwards(void *context, int chunks, pcgrr_kernel kernel, void *argument) {
  (void)context;
  while (chunks-- > 0) kernel(argument, chunks);
  return 0;
}

int polls;

static int count_poll(void *context) {
  (void)context;
  ++polls;
  return 0;
}

const pcgrr_backend THREADS = {.run = run_backwards, .poll = count_poll, .threads = 3};

const pcgrr_backend ONE_THREAD = {.poll = count_poll};

void agree_alone(pcgrr_shortcut *shortcut) {
  double votes[SHORTCUT_VOTES] = {0};
  methods_of(shortcut)->propose(shortcut, votes);
  methods_of(shortcut)->adopt(shortcut, votes);
}

void foresee(pcgrr_shortcut *shortcut, const pcgrr_backend *backend, int columns, int64_t uses) {
  methods_of(shortcut)->set_up(
      shortcut, &(pcgrr_setup){.backend = backend, .columns = columns, .uses = uses});
}
