#include "sparse/formats/split.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "pcgrr/rows.h"
#include "support.h"

/* The upper triangle stands for the lower if, on a probe, they differ by this share of a row's
   terms off the diagonal at most. That allows for the rounding of assembly, and for no more. */
static const double ROUNDING_OF_ASSEMBLY = 32 * ROUNDOFF;
/* That share may hide an entry of an unknown whose units are smaller than its neighbours'. A unit
   is the root of a diagonal entry. If they differ by more than this, a second probe uses them. */
static const double SPREAD_OF_UNITS = 1e3;

/* The columns may fall only where a row begins. */
static bool is_sorted(const pcgrr_rows *rows) {
  const int32_t *columns = rows->columns;
  const int64_t entries = pcgrr_entry_count(rows);
  uint32_t falls = 0;
  for (int64_t k = 1; k < entries; ++k) falls += columns[k] < columns[k - 1];
  for (int64_t row = 1; row < rows->count; ++row) {
    const int64_t k = rows->offsets[row];
    if (k > 0 && k < rows->offsets[row + 1]) falls -= columns[k] < columns[k - 1];
  }
  return falls == 0;
}

/* Shell's sort, which is insertion on short rows. */
static void sort_row(int64_t length, int32_t *columns, double *values) {
  for (int64_t gap = length / 16 + 1; gap > 0; gap = gap == 2 ? 1 : gap / 3) {
    for (int64_t k = gap; k < length; ++k) {
      const int32_t column = columns[k];
      const double value = values[k];
      int64_t at = k;
      for (; at >= gap && columns[at - gap] > column; at -= gap) {
        columns[at] = columns[at - gap];
        values[at] = values[at - gap];
      }
      columns[at] = column;
      values[at] = value;
    }
  }
}

static bool sort_copy(pcgrr_split *split) {
  pcgrr_rows *rows = &split->rows;
  const size_t entries = (size_t)pcgrr_entry_count(rows);
  double *values = split->sorted_copy = pcgrr_allocate(entries, sizeof(double) + sizeof(int32_t));
  if (!values) return false;
  int32_t *columns = (int32_t *)(values + entries);
  rows->values = memcpy(values, rows->values, entries * sizeof *values);
  rows->columns = memcpy(columns, rows->columns, entries * sizeof *columns);
  for (int64_t row = 0; row < rows->count; ++row)
    sort_row(rows->offsets[row + 1] - rows->offsets[row], columns + rows->offsets[row],
             values + rows->offsets[row]);
  return true;
}

/* A row's entry of the probe, and what the upper triangle's mirror image has given it. */
typedef struct probed {
  double x, mirrored;
} probed;

/* Splits one row. With a probe, it is false if the row does not mirror its column. */
static inline bool split_row(const pcgrr_rows *rows, int32_t row, probed *probe,
                             pcgrr_row_split *at) {
  const int32_t *columns = rows->columns + rows->offsets[row], owned = (int32_t)rows->count;
  const double *values = rows->values + rows->offsets[row];
  int32_t k = 0, end = (int32_t)(rows->offsets[row + 1] - rows->offsets[row]);
  while (end > 0 && columns[end - 1] >= owned) --end;
  double lower = 0, size = 0;
  for (; k < end && columns[k] < row; ++k) {
    if (!probe) continue;
    lower += values[k] * probe[columns[k]].x;
    size += fabs(values[k]);
  }
  at->lower_end = k;
  while (k < end && columns[k] == row) ++k;
  at->upper_begin = k;
  at->upper_end = end;
  if (!probe) return false;
  const double x = probe[row].x = pcgrr_probe_of_row((size_t)row);
  for (; k < end; ++k) {
    probe[columns[k]].mirrored += values[k] * x;
    size += fabs(values[k]);
  }
  return fabs(lower - probe[row].mirrored) <= ROUNDING_OF_ASSEMBLY * size;
}

/* Probes the matrix that has been scaled to a unit diagonal. It allows what the first probe may
   miss within that spread. Both are needed, as a penalty on the diagonal blinds this one. */
static bool is_symmetric_in_its_units(const pcgrr_split *split, probed *probe) {
  const pcgrr_rows rows = split->rows;
  memset(probe, 0, (size_t)rows.count * sizeof *probe);
  for (int64_t row = 0; row < rows.count; ++row) {
    const pcgrr_span lower = pcgrr_span_of(split, false, row),
                     upper = pcgrr_span_of(split, true, row);
    const double unit = sqrt(fabs(pcgrr_diagonal_of(split, row)));
    double sum = 0, size = unit;
    for (int64_t k = lower.begin; k < lower.end; ++k) {
      const double term = rows.values[k] * probe[rows.columns[k]].x;
      sum += term;
      size += fabs(term);
    }
    if (!(fabs(sum - probe[row].mirrored) <= SPREAD_OF_UNITS * ROUNDING_OF_ASSEMBLY * size))
      return false;
    const double x = probe[row].x = unit > 0 ? pcgrr_probe_of_row((size_t)row) / unit : 0;
    for (int64_t k = upper.begin; k < upper.end; ++k)
      probe[rows.columns[k]].mirrored += rows.values[k] * x;
  }
  return true;
}

bool pcgrr_split_rows(const pcgrr_rows *given, pcgrr_question question, pcgrr_split *split) {
  *split = (pcgrr_split){.rows = *given};
  split->at = pcgrr_allocate((size_t)given->count, sizeof *split->at);
  if (!split->at || (!is_sorted(given) && !sort_copy(split))) return false;
  const pcgrr_rows rows = split->rows;
  probed *probe = NULL;
  if (question != ASK_TRIANGLES) {
    probe = pcgrr_allocate((size_t)rows.count, sizeof *probe);
    if (!probe) return false;
    memset(probe, 0, (size_t)rows.count * sizeof *probe);
  }
  bool is_symmetric = probe;
  double least = INFINITY, largest = 0; /* on the diagonal, but for zeros */
  for (int32_t row = 0; row < rows.count; ++row) {
    pcgrr_row_split *at = &split->at[row];
    if (is_symmetric) pcgrr_prefetch_after(&rows, rows.offsets[row], rows.offsets[row + 1]);
    is_symmetric =
        is_symmetric ? split_row(&rows, row, probe, at) : split_row(&rows, row, NULL, at);
    if (!is_symmetric && question == ASK_TRIANGLES_IF_SYMMETRIC) break;
    const double diagonal = is_symmetric ? fabs(pcgrr_diagonal_of(split, row)) : 0;
    least = diagonal > 0 && diagonal < least ? diagonal : least;
    largest = diagonal > largest ? diagonal : largest;
    split->ghost_entries += (size_t)(rows.offsets[row + 1] - rows.offsets[row] - at->upper_end);
    split->lower_entries += (size_t)at->lower_end;
    split->upper_entries += (size_t)(at->upper_end - at->upper_begin);
    if (at->upper_end == at->upper_begin) continue;
    const size_t reach = (size_t)(rows.columns[rows.offsets[row] + at->upper_end - 1] - row);
    split->reach = reach > split->reach ? reach : split->reach;
  }
  split->is_symmetric = is_symmetric && (sqrt(largest) <= SPREAD_OF_UNITS * sqrt(least) ||
                                         is_symmetric_in_its_units(split, probe));
  free(probe);
  return true;
}

void pcgrr_split_free(pcgrr_split *split) {
  free(split->at);
  free(split->sorted_copy);
  *split = (pcgrr_split){0};
}

bool pcgrr_copy_ghosts(const pcgrr_split *split, pcgrr_entries *ghosts) {
  const pcgrr_rows rows = split->rows;
  if (!ghosts->list) ghosts->list = pcgrr_allocate(split->ghost_entries, sizeof *ghosts->list);
  if (!ghosts->list) return false;
  ghosts->count = 0;
  for (int32_t row = 0; ghosts->count < split->ghost_entries; ++row)
    for (int64_t k = pcgrr_span_of(split, true, row).end; k < rows.offsets[row + 1]; ++k)
      ghosts->list[ghosts->count++] =
          (pcgrr_entry){row, rows.columns[k] - (int32_t)rows.count, rows.values[k]};
  return true;
}
