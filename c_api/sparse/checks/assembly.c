#include <stdlib.h>
#include <string.h>

#include "sparse/sparse.h"
#include "support.h"

typedef struct term {
  int64_t column, position;
} term;

/* It also serves terms, which start with their column. */
static int ascending(const void *left, const void *right) {
  const int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;
  return (a > b) - (a < b);
}

static bool is_own(const pcgrr_assembly *assembly, int64_t first_name, int64_t name) {
  return name >= first_name && name - first_name < assembly->rows;
}

static bool name_columns(const pcgrr_any_csr *csr, int64_t first_name, pcgrr_assembly *assembly) {
  size_t count = 0;
  for (int64_t k = 0; k < assembly->given; ++k)
    count += !is_own(assembly, first_name, pcgrr_column_of(csr, k));
  assembly->column_names = pcgrr_allocate((size_t)assembly->rows + count, sizeof(int64_t));
  if (!assembly->column_names) return false;
  for (int64_t row = 0; row < assembly->rows; ++row) assembly->column_names[row] = first_name + row;
  int64_t *ghosts = assembly->column_names + assembly->rows, *next = ghosts;
  for (int64_t k = 0; k < assembly->given; ++k)
    if (!is_own(assembly, first_name, pcgrr_column_of(csr, k))) *next++ = pcgrr_column_of(csr, k);
  qsort(ghosts, count, sizeof *ghosts, ascending);
  next = ghosts;
  for (size_t k = 0; k < count; ++k)
    if (next == ghosts || next[-1] != ghosts[k]) *next++ = ghosts[k];
  assembly->column_count = next - assembly->column_names;
  return assembly->column_count < INT32_MAX;
}

static int64_t local_column(const pcgrr_assembly *assembly, int64_t first_name, int64_t name) {
  if (is_own(assembly, first_name, name)) return name - first_name;
  const int64_t *found =
      bsearch(&name, assembly->column_names + assembly->rows,
              (size_t)(assembly->column_count - assembly->rows), sizeof name, ascending);
  return found - assembly->column_names;
}

static void plan_row(const pcgrr_any_csr *csr, int64_t first_name, int64_t row, term *terms,
                     const pcgrr_assembly *assembly) {
  const int64_t begin = pcgrr_offset_of(csr, row), length = pcgrr_offset_of(csr, row + 1) - begin;
  bool sorted = true;
  for (int64_t k = 0; k < length; ++k) {
    terms[k] =
        (term){local_column(assembly, first_name, pcgrr_column_of(csr, begin + k)), begin + k};
    sorted &= k == 0 || terms[k - 1].column <= terms[k].column;
  }
  if (!sorted) qsort(terms, (size_t)length, sizeof *terms, ascending);
  int64_t count = assembly->offsets[row];
  for (int64_t k = 0; k < length; ++k) {
    if (k == 0 || terms[k - 1].column != terms[k].column)
      assembly->columns[count++] = (int32_t)terms[k].column;
    assembly->places[terms[k].position] = count - 1;
  }
  assembly->offsets[row + 1] = count;
}

pcgrr_error pcgrr_assembly_plan(const pcgrr_any_csr *csr, int64_t first_row,
                                pcgrr_assembly *assembly, char *message) {
  const int64_t first_name = first_row + csr->index_base;
  int64_t longest = 0;
  for (int64_t row = 0; row < csr->rows; ++row)
    if (pcgrr_offset_of(csr, row + 1) - pcgrr_offset_of(csr, row) > longest)
      longest = pcgrr_offset_of(csr, row + 1) - pcgrr_offset_of(csr, row);
  *assembly = (pcgrr_assembly){.rows = csr->rows, .given = pcgrr_offset_of(csr, csr->rows)};
  assembly->offsets = pcgrr_allocate((size_t)csr->rows + 1, sizeof(int64_t));
  assembly->columns = pcgrr_allocate((size_t)assembly->given, sizeof(int32_t));
  assembly->places = pcgrr_allocate((size_t)assembly->given, sizeof(int64_t));
  term *terms = pcgrr_allocate((size_t)longest, sizeof *terms);
  const bool allocated = terms && assembly->offsets && assembly->columns && assembly->places &&
                         name_columns(csr, first_name, assembly);
  if (allocated) assembly->offsets[0] = 0;
  for (int64_t row = 0; allocated && row < csr->rows; ++row)
    plan_row(csr, first_name, row, terms, assembly);
  for (int64_t k = 0; allocated && k < assembly->column_count; ++k)
    assembly->column_names[k] -= csr->index_base;
  free(terms);
  if (allocated) return PCGRR_OK;
  pcgrr_assembly_free(assembly);
  return pcgrr_fail(message, PCGRR_ERROR_MEMORY, "out of memory for the matrix");
}

void pcgrr_assembly_fill(const pcgrr_assembly *assembly, const double *given, double *values) {
  if (assembly->given > 0)
    memset(values, 0, (size_t)assembly->offsets[assembly->rows] * sizeof *values);
  for (int64_t k = 0; k < assembly->given; ++k) values[assembly->places[k]] += given[k];
}

void pcgrr_assembly_free(pcgrr_assembly *assembly) {
  free(assembly->offsets);
  free(assembly->columns);
  free(assembly->column_names);
  free(assembly->places);
  *assembly = (pcgrr_assembly){0};
}
