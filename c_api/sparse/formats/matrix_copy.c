#include "sparse/formats/matrix_copy.h"

#include "sparse/formats/in_place.h"

/* From so many on, sharing the loads of a whole copy gains more than halving them. */
enum { MANY_VECTORS = 4 };

void pcgrr_matrix_copy_free(pcgrr_matrix_copy *copy) {
  pcgrr_packed_free(&copy->packed);
  pcgrr_mirrored_free(&copy->mirrored);
  copy->form = FORM_IN_PLACE;
}

bool pcgrr_matrix_copy_pack(const pcgrr_rows *rows, pcgrr_packing packing,
                            pcgrr_matrix_copy *copy) {
  if (copy->form != FORM_PACKED) {
    if (pcgrr_packed_plan(rows, packing, &copy->packed) != PCGRR_OK ||
        (packing == PACK_IF_STRUCTURED && !copy->packed.sell.values))
      return false;
    copy->form = FORM_PACKED;
  }
  pcgrr_packed_fill(rows, &copy->packed);
  return true;
}

static bool mirror(const pcgrr_rows *rows, const pcgrr_backend *backend, int lead,
                   pcgrr_matrix_copy *copy) {
  pcgrr_split split;
  const bool is_made = pcgrr_split_rows(rows, ASK_TRIANGLES_IF_SYMMETRIC, &split) &&
                       split.is_symmetric && pcgrr_mirrored_suits_threads(&split, backend) &&
                       pcgrr_mirrored_make(&split, lead, &copy->mirrored);
  pcgrr_split_free(&split);
  if (is_made) copy->form = lead >= 0 ? FORM_BLOCKS : FORM_TRIANGLE;
  if (!is_made) pcgrr_matrix_copy_free(copy);
  return is_made;
}

bool pcgrr_matrix_copy_make(const pcgrr_rows *rows, const pcgrr_backend *backend, int count,
                            pcgrr_matrix_copy *copy) {
  if (count >= MANY_VECTORS && copy->form != FORM_PACKED) pcgrr_matrix_copy_free(copy);
  if (count >= MANY_VECTORS || copy->form == FORM_PACKED)
    return pcgrr_matrix_copy_pack(rows, PACK_EITHER_WAY, copy);
  const int lead = pcgrr_blocks_find(rows);
  if (lead >= 0 && copy->form != FORM_TRIANGLE)
    return mirror(rows, backend, lead, copy) || pcgrr_matrix_copy_pack(rows, PACK_EITHER_WAY, copy);
  /* A grid's slices need no indices, and often share their values. */
  return (copy->form != FORM_TRIANGLE && pcgrr_matrix_copy_pack(rows, PACK_IF_STRUCTURED, copy)) ||
         (pcgrr_entry_count(rows) > CACHED_ENTRIES && mirror(rows, backend, -1, copy)) ||
         pcgrr_matrix_copy_pack(rows, PACK_SORTED, copy);
}

pcgrr_error pcgrr_matrix_multiply(const pcgrr_matrix *matrix, const pcgrr_matrix_copy *copy,
                                  pcgrr_scratch *scratch, const pcgrr_operands *operands) {
  const int count = operands->count;
  const pcgrr_entries *left = NULL; /* for when the ghosts have arrived */
  bool works = pcgrr_halo_start(matrix->halo, count, operands->x);
  if (copy && copy->form == FORM_PACKED) {
    works &= pcgrr_packed_multiply(&copy->packed, operands) == PCGRR_OK;
    left = &copy->packed.ghosts;
  } else if (copy && copy->form != FORM_IN_PLACE && scratch &&
             pcgrr_reserve_scratch(
                 scratch, pcgrr_mirrored_scratch(&copy->mirrored, operands->backend, count))) {
    works &= pcgrr_mirrored_multiply(&copy->mirrored, operands, scratch->values) == PCGRR_OK;
    left = &copy->mirrored.ghosts;
  }
  works &= pcgrr_halo_finish(matrix->halo);
  const double *ghosts = pcgrr_halo_ghosts(matrix->halo, count);
  if (!left) works &= pcgrr_multiply_in_place(&matrix->rows, operands, ghosts) == PCGRR_OK;
  for (int c = 0; c < count && left && left->count > 0; ++c)
    pcgrr_add_entries(*left, ghosts + c, (size_t)count, pcgrr_update_of(operands, c),
                      operands->y[c]);
  return works ? PCGRR_OK : PCGRR_ERROR_BACKEND;
}

/* A small matrix stays in cache anyway, and gains more from working while its ghosts travel. */
static bool can_follow(const pcgrr_matrix_copy *copy, const pcgrr_backend *backend,
                       pcgrr_scratch *scratch) {
  return copy && (copy->form == FORM_TRIANGLE || copy->form == FORM_BLOCKS) &&
         2 * copy->mirrored.entries > CACHED_ENTRIES &&
         pcgrr_mirrored_can_follow(&copy->mirrored, backend) &&
         pcgrr_reserve_scratch(scratch, 2 * pcgrr_mirrored_scratch(&copy->mirrored, backend, 1));
}

pcgrr_error pcgrr_matrix_multiply_twice(const pcgrr_matrix *matrix, const pcgrr_matrix_copy *copy,
                                        pcgrr_scratch *scratch, const pcgrr_operands *first,
                                        const pcgrr_operands *second) {
  if (!can_follow(copy, first->backend, scratch)) {
    const pcgrr_error error = pcgrr_matrix_multiply(matrix, copy, scratch, first);
    return pcgrr_matrix_multiply(matrix, copy, scratch, second) ? PCGRR_ERROR_BACKEND : error;
  }
  const pcgrr_halo *halo = matrix->halo;
  bool works = pcgrr_halo_start(halo, 1, first->x);
  works &= pcgrr_halo_finish(halo);
  works &= pcgrr_mirrored_multiply_twice(&copy->mirrored, first, pcgrr_halo_ghosts(halo, 1), second,
                                         scratch->values) == PCGRR_OK;
  works &= pcgrr_halo_start(halo, 1, second->x);
  works &= pcgrr_halo_finish(halo);
  pcgrr_add_entries(copy->mirrored.ghosts, pcgrr_halo_ghosts(halo, 1), 1, second->updates,
                    second->y[0]);
  return works ? PCGRR_OK : PCGRR_ERROR_BACKEND;
}
