#include <math.h>
#include <stdlib.h>

#include "pcgrr/rows.h"
#include "sparse/blocks.h"
#include "sparse/in_place.h"
#include "sparse/packed.h"
#include "sparse/shortcuts.h"
#include "sparse/upkeep.h"
#include "support.h"

/* One triangle stands for a matrix if their products differ by this share of a row's terms at most.
   That allows for the rounding of assembly, and for no more. */
static const double ROUNDING_OF_ASSEMBLY = 16 * ROUNDOFF;

/* From so many on, sharing the loads of a whole copy gains more than halving them. */
enum { MANY_VECTORS = 4 };

struct pcgrr_multiplier {
  pcgrr_rows rows;
  pcgrr_upkeep upkeep;
  pcgrr_form form;
  uint64_t digest; /* of the values that were copied */
  pcgrr_packed packed;
  pcgrr_blocks blocks;
};

pcgrr_multiplier *pcgrr_multiplier_create(void) { return calloc(1, sizeof(pcgrr_multiplier)); }

pcgrr_form pcgrr_multiplier_form(const pcgrr_multiplier *multiplier) { return multiplier->form; }

static void drop_copy(pcgrr_multiplier *multiplier) {
  pcgrr_packed_free(&multiplier->packed);
  pcgrr_blocks_free(&multiplier->blocks);
  multiplier->form = PCGRR_FORM_IN_PLACE;
}

void pcgrr_multiplier_destroy(pcgrr_multiplier *multiplier) {
  if (multiplier) drop_copy(multiplier);
  free(multiplier);
}

static uint64_t digest_of(const pcgrr_rows *rows) {
  return pcgrr_kernels_in_use()->digest((size_t)pcgrr_entry_count(rows), rows->values);
}

void pcgrr_multiplier_begin(pcgrr_multiplier *multiplier, const pcgrr_rows *rows,
                            bool new_pattern) {
  const bool changed = new_pattern || (multiplier->form != PCGRR_FORM_IN_PLACE &&
                                       digest_of(rows) != multiplier->digest);
  multiplier->rows = *rows;
  if (!pcgrr_upkeep_begin(&multiplier->upkeep, rows, changed)) drop_copy(multiplier);
}

static bool acts_like(const pcgrr_rows *rows, const pcgrr_blocks *blocks,
                      const pcgrr_backend *backend) {
  double *x = pcgrr_allocate(2 * (size_t)rows->count, sizeof *x);
  if (!x) return false;
  double *y = x + rows->count;
  for (int64_t i = 0; i < rows->count; ++i)
    x[i] = pcgrr_sign_of_row((size_t)i) * (1 + (double)(i % 61) / 61);
  bool alike = pcgrr_blocks_multiply(blocks, backend, x, y) == PCGRR_OK;
  for (int64_t row = 0; alike && row < rows->count; ++row) {
    double sum = 0, size = 0;
    for (int64_t k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k) {
      const double term =
          rows->columns[k] < rows->count ? rows->values[k] * x[rows->columns[k]] : 0;
      sum += term;
      size += fabs(term);
    }
    alike = fabs(sum - y[row]) <= ROUNDING_OF_ASSEMBLY * size;
  }
  free(x);
  return alike;
}

static void make_copy(pcgrr_multiplier *multiplier, const pcgrr_operands *operands) {
  const pcgrr_rows *rows = &multiplier->rows;
  const int lead = operands->count < MANY_VECTORS ? pcgrr_blocks_find(rows) : -1;
  const int chunks = pcgrr_chunks(operands->backend, (size_t)rows->count);
  multiplier->digest = digest_of(rows);
  if (lead >= 0 && pcgrr_blocks_pack(rows, lead, chunks, &multiplier->blocks) &&
      acts_like(rows, &multiplier->blocks, operands->backend)) {
    multiplier->form = PCGRR_FORM_BLOCKS;
    return;
  }
  drop_copy(multiplier);
  if (pcgrr_packed_plan(rows, &multiplier->packed) != PCGRR_OK) return;
  pcgrr_packed_fill(rows, &multiplier->packed);
  multiplier->form = PCGRR_FORM_PACKED;
}

pcgrr_error pcgrr_multiplier_start(pcgrr_multiplier *multiplier, const pcgrr_operands *operands) {
  if (pcgrr_upkeep_use(&multiplier->upkeep, operands->steps_ahead * operands->count))
    make_copy(multiplier, operands);
  if (multiplier->form == PCGRR_FORM_PACKED)
    return pcgrr_packed_multiply(&multiplier->packed, operands->backend, operands->count,
                                 operands->x, operands->y);
  pcgrr_error error = PCGRR_OK;
  for (int c = 0; c < operands->count && multiplier->form == PCGRR_FORM_BLOCKS && !error; ++c)
    error = pcgrr_blocks_multiply(&multiplier->blocks, operands->backend, operands->x[c],
                                  operands->y[c]);
  return error;
}

pcgrr_error pcgrr_multiplier_finish(const pcgrr_multiplier *multiplier,
                                    const pcgrr_operands *operands, const double *ghosts) {
  if (multiplier->form == PCGRR_FORM_IN_PLACE)
    return pcgrr_multiply_in_place(&multiplier->rows, operands, ghosts);
  const pcgrr_entries outer =
      multiplier->form == PCGRR_FORM_PACKED ? multiplier->packed.ghosts : multiplier->blocks.ghosts;
  for (int c = 0; c < operands->count && outer.count > 0; ++c)
    pcgrr_add_entries(outer, ghosts + c, (size_t)operands->count, operands->y[c]);
  return PCGRR_OK;
}
