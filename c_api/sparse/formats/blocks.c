#include "sparse/formats/blocks.h"

#include <stdlib.h>
#include <string.h>

#include "support.h"

/* Blocks may hold this many values for each entry of the matrix. */
static const double MOST_FILL = 1.4;
/* With so few, no other lead could do better. */
static const double CLEAR_FILL = 1.2;

enum { SAMPLES = 48, MOST_SAMPLED_BLOCKS = 128, MARGIN = PREFETCHED_STEPS * SLICE_ROWS };

static int64_t node_count(int64_t rows, int lead) { return (rows + lead + NODE - 1) / NODE; }

static int64_t first_row(int64_t node, int lead, int64_t rows) {
  const int64_t row = node * NODE - lead;
  return row < 0 ? 0 : row > rows ? rows : row;
}

/* The values that blocks off the diagonal would hold for each entry there, at a few nodes. */
static double sample_fill(const pcgrr_rows *rows, int lead) {
  const int64_t nodes = node_count(rows->count, lead);
  int64_t blocks = 0, entries = 0;
  for (int64_t sample = 0; sample < SAMPLES; ++sample) {
    const int64_t node = (2 * sample + 1) * nodes / SAMPLES / 2;
    int32_t seen[MOST_SAMPLED_BLOCKS];
    int count = 0, at = 0;
    for (int64_t k = rows->offsets[first_row(node, lead, rows->count)];
         k < rows->offsets[first_row(node + 1, lead, rows->count)] && count < MOST_SAMPLED_BLOCKS;
         ++k) {
      const int32_t other = (rows->columns[k] + lead) / NODE;
      if (rows->columns[k] >= rows->count || other == node) continue;
      /* A node's rows mostly name the same nodes in the same order. */
      if (at < count && seen[at] != other && (++at == count || seen[at] != other))
        for (at = 0; at < count && seen[at] != other;) ++at;
      if (at == count) seen[count++] = other;
      ++entries;
    }
    blocks += count;
  }
  return entries > 0 ? (double)(blocks * BLOCK) / (double)entries : BLOCK;
}

int pcgrr_blocks_find(const pcgrr_rows *rows) {
  int best = -1;
  double least = MOST_FILL;
  for (int lead = 0;
       lead < NODE && rows->count > 0 && rows->count < INT32_MAX - NODE && least > CLEAR_FILL;
       ++lead) {
    const double fill = sample_fill(rows, lead);
    if (fill < least) best = lead;
    if (fill < least) least = fill;
  }
  return best;
}

typedef struct packer {
  const pcgrr_split *split;
  const double *weights;
  const pcgrr_blocks *blocks;
  int64_t *places; /* of each node's block in the row of blocks at hand, if not before that row */
  int64_t count, capacity;
} packer;

static inline bool open_block(packer *pack, int32_t node) {
  const pcgrr_blocked *upper = &pack->blocks->upper;
  if (pack->count == pack->capacity) return false;
  memset(upper->values + pack->count * BLOCK, 0, BLOCK * sizeof(double));
  upper->columns[pack->count] = node;
  pack->places[node] = pack->count++;
  return true;
}

static bool pack_node(packer *pack, int32_t node) {
  const pcgrr_rows rows = pack->split->rows;
  const int lead = pack->blocks->lead;
  const int64_t first = pack->blocks->upper.offsets[node] = pack->count,
                top = first_row(node, lead, rows.count);
  if (!open_block(pack, node)) return false;
  for (int64_t row = top; row < first_row(node + 1, lead, rows.count); ++row) {
    double *values = pack->blocks->upper.values + (row + lead) % NODE * NODE;
    const double weight = pack->weights ? pack->weights[row] : 1;
    pcgrr_span span = pcgrr_span_of(pack->split, true, row);
    pcgrr_prefetch_after(&rows, rows.offsets[row], span.end);
    while (span.begin > rows.offsets[row] && rows.columns[span.begin - 1] >= top) --span.begin;
    for (int64_t k = span.begin; k < span.end; ++k) {
      const uint32_t place = (uint32_t)(rows.columns[k] + lead), other = place / NODE;
      if (pack->places[other] < first && !open_block(pack, (int32_t)other)) return false;
      values[pack->places[other] * BLOCK + place % NODE] += weight * rows.values[k];
    }
  }
  return true;
}

bool pcgrr_blocks_pack(const pcgrr_split *split, const double *weights, int lead,
                       pcgrr_blocks *blocks) {
  const size_t nodes = (size_t)node_count(split->rows.count, lead);
  /* Only the pages that are written count, so there is room for twice the usual zeros. */
  const size_t capacity = (size_t)(2 * MOST_FILL * (double)split->upper_entries) / BLOCK + nodes;
  if (!blocks->memory) {
    *blocks = (pcgrr_blocks){.upper.nodes = nodes, .rows = split->rows.count, .lead = lead};
    blocks->upper.offsets = pcgrr_allocate(nodes + 1, sizeof(int64_t));
    blocks->upper.columns = pcgrr_allocate(capacity, sizeof(int32_t));
    /* The kernels prefetch past both ends of the values. */
    blocks->memory = pcgrr_allocate(capacity * BLOCK + (size_t)2 * MARGIN, sizeof(double));
  }
  packer pack = {split, weights,          blocks, pcgrr_allocate(nodes, sizeof(int64_t)),
                 0,     (int64_t)capacity};
  bool packed = pack.places && blocks->upper.offsets && blocks->upper.columns && blocks->memory;
  if (packed) {
    blocks->upper.values = blocks->memory + MARGIN;
    memset(pack.places, 0xFF, nodes * sizeof *pack.places);
  }
  for (size_t node = 0; packed && node < nodes; ++node) packed = pack_node(&pack, (int32_t)node);
  if (packed) {
    blocks->upper.offsets[nodes] = pack.count;
    blocks->upper.values[pack.count * BLOCK] = 0;
  }
  free(pack.places);
  if (!packed) pcgrr_blocks_free(blocks);
  return packed;
}

void pcgrr_blocks_free(pcgrr_blocks *blocks) {
  free(blocks->upper.offsets);
  free(blocks->upper.columns);
  free(blocks->memory);
  *blocks = (pcgrr_blocks){0};
}

void pcgrr_blocks_spread(const pcgrr_blocks *blocks, size_t begin, size_t end, const double *x,
                         double *places) {
  const int64_t rows = blocks->rows;
  for (int64_t row = (int64_t)begin * NODE - blocks->lead; begin < end;
       ++begin, row += NODE, places += NODE_PLACES) {
    if (row >= 0 && row + NODE <= rows) {
      memcpy(places, x + row, NODE * sizeof(double));
    } else {
      for (int k = 0; k < NODE; ++k) places[k] = row + k >= 0 && row + k < rows ? x[row + k] : 0;
    }
    places[NODE] = 0;
  }
}

void pcgrr_blocks_collect(const pcgrr_blocks *blocks, size_t begin, size_t end,
                          const double *places, double *y) {
  const int64_t rows = blocks->rows;
  for (int64_t row = (int64_t)begin * NODE - blocks->lead; begin < end;
       ++begin, row += NODE, places += NODE_PLACES) {
    if (row >= 0 && row + NODE <= rows) {
      memcpy(y, places, NODE * sizeof(double));
      y += NODE;
    } else {
      for (int k = 0; k < NODE; ++k)
        if (row + k >= 0 && row + k < rows) *y++ = places[k];
    }
  }
}

void pcgrr_blocks_solve(const pcgrr_blocks *blocks, bool forward, bool backward, const double *x,
                        double *places, double *y) {
  pcgrr_blocks_spread(blocks, 0, blocks->upper.nodes, x, places);
  if (forward) pcgrr_kernels_in_use()->forward_blocks(&blocks->upper, places);
  if (backward) pcgrr_kernels_in_use()->backward_blocks(&blocks->upper, places);
  pcgrr_blocks_collect(blocks, 0, blocks->upper.nodes, places, y);
}
