#include <math.h>
#include <stdlib.h>

#include "pcgrr/rows.h"
#include "sparse/blocks.h"
#include "sparse/bundled.h"
#include "sparse/levels.h"
#include "sparse/shortcuts.h"
#include "sparse/upkeep.h"
#include "support.h"

/* One factor stands for both if their solves differ by this share at most. More would open a gap
   between u and M^-1 r when the copy takes over in mid-solve. */
static const double LIKENESS = 1e-12;
/* Bundles by level may hold this many values for each entry: with 16-bit indices, 1.5 times CSR. */
static const double MOST_FILL = 1.75;

struct pcgrr_inverter {
  pcgrr_triangles factors;
  pcgrr_upkeep upkeep;
  pcgrr_form form;
  bool is_strict;
  pcgrr_bundled lower, upper;
  pcgrr_blocks blocks;
};

pcgrr_inverter *pcgrr_inverter_create(void) { return calloc(1, sizeof(pcgrr_inverter)); }

pcgrr_form pcgrr_inverter_form(const pcgrr_inverter *inverter) { return inverter->form; }

static void drop_copy(pcgrr_inverter *inverter) {
  pcgrr_bundled_free(&inverter->lower);
  pcgrr_bundled_free(&inverter->upper);
  pcgrr_blocks_free(&inverter->blocks);
  inverter->form = PCGRR_FORM_IN_PLACE;
}

void pcgrr_inverter_destroy(pcgrr_inverter *inverter) {
  if (inverter) drop_copy(inverter);
  free(inverter);
}

bool pcgrr_inverter_begin(pcgrr_inverter *inverter, const pcgrr_triangles *factors, bool changed) {
  inverter->factors = *factors;
  if (!pcgrr_upkeep_begin(&inverter->upkeep, &factors->upper, changed)) {
    drop_copy(inverter);
    inverter->is_strict = pcgrr_triangles_are_strict(factors);
  }
  return inverter->is_strict;
}

/* Compares in the units that D gives the rows, so that no scaling of them hides a difference. */
static bool acts_like(const pcgrr_triangles *factors, const pcgrr_blocks *blocks) {
  const size_t rows = (size_t)factors->upper.count;
  double *x = pcgrr_allocate(3 * rows, sizeof *x);
  if (!x) return false;
  double *by_two = x + rows, *by_one = by_two + rows, size = 0, difference = 0;
  for (size_t i = 0; i < rows; ++i)
    x[i] = pcgrr_sign_of_row(i) / sqrt(fabs(factors->inverse_diagonal[i]));
  pcgrr_triangles_solve(factors, x, by_two);
  pcgrr_blocks_solve(blocks, x, by_one);
  for (size_t i = 0; i < rows; ++i) {
    size += fabs(x[i] * by_two[i]);
    difference += fabs(x[i] * (by_two[i] - by_one[i]));
  }
  free(x);
  return difference <= LIKENESS * size;
}

static bool copy_in_blocks(pcgrr_inverter *inverter) {
  const pcgrr_triangles *factors = &inverter->factors;
  const int lead = pcgrr_blocks_find(&factors->upper);
  if (lead < 0 || !pcgrr_blocks_pack(&factors->upper, lead, 1, &inverter->blocks)) return false;
  pcgrr_blocks_set_diagonal(&inverter->blocks, factors->inverse_diagonal);
  return acts_like(factors, &inverter->blocks);
}

static bool copy_by_level(const pcgrr_rows *factor, bool backward, pcgrr_bundled *bundled) {
  int32_t *levels = pcgrr_allocate((size_t)factor->count, sizeof *levels);
  const int64_t level_count = levels ? pcgrr_find_levels(factor, backward, levels) : -1;
  size_t cut = 0;
  const bool planned = level_count > 0 && level_count * SLICE_ROWS <= factor->count &&
                       pcgrr_bundled_plan(factor, levels, bundled, &cut) == PCGRR_OK && cut == 0;
  free(levels);
  if (!planned) return false;
  const pcgrr_bundle *last = &bundled->bundles[bundled->count - 1];
  if ((double)((last->first_step + last->steps) * SLICE_ROWS) >
      MOST_FILL * (double)pcgrr_entry_count(factor))
    return false;
  pcgrr_bundled_fill(factor, bundled, NULL);
  return true;
}

static void make_copy(pcgrr_inverter *inverter) {
  if (copy_in_blocks(inverter)) {
    inverter->form = PCGRR_FORM_BLOCKS;
    return;
  }
  drop_copy(inverter);
  if (copy_by_level(&inverter->factors.lower, false, &inverter->lower) &&
      copy_by_level(&inverter->factors.upper, true, &inverter->upper)) {
    inverter->form = PCGRR_FORM_PACKED;
  } else {
    drop_copy(inverter);
  }
}

void pcgrr_inverter_apply(pcgrr_inverter *inverter, const pcgrr_operands *operands) {
  if (pcgrr_upkeep_use(&inverter->upkeep, operands->steps_ahead * operands->count))
    make_copy(inverter);
  const pcgrr_kernels *kernels = pcgrr_kernels_in_use();
  for (int c = 0; c < operands->count; ++c) {
    const double *const *x = operands->x + c;
    double *const *y = operands->y + c;
    switch (inverter->form) {
      case PCGRR_FORM_IN_PLACE: pcgrr_triangles_solve(&inverter->factors, *x, *y); break;
      case PCGRR_FORM_BLOCKS: pcgrr_blocks_solve(&inverter->blocks, *x, *y); break;
      case PCGRR_FORM_PACKED:
        kernels->sweep(&inverter->lower, SWEEP_FORWARD, 0, inverter->lower.count, 1, x, y);
        kernels->sweep(&inverter->upper, SWEEP_BACKWARD, 0, inverter->upper.count, 1,
                       &inverter->factors.inverse_diagonal, y);
        break;
    }
  }
}
