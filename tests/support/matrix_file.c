#include "support/matrix_file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "command/input/reader.h"

void use_papers_rhs(test_system *system) {
  for (int64_t i = 0; i < system->n; ++i) system->x[i] = 1 / sqrt((double)system->n);
  multiply_rows(system, 0, system->n, system->x, system->b);
  clear_guess(system);
}

static int by_position(const void *left, const void *right) {
  const input_entry *a = left, *b = right;
  return a->row != b->row ? a->row - b->row : a->column - b->column;
}

bool read_system(const char *folder, const char *name, test_system *system) {
  char path[4096], message[INPUT_MESSAGE_SIZE];
  (void)snprintf(path, sizeof path, "%s/%s.mtx.gz", folder, name);
  if (access(path, R_OK) != 0) return false;
  input_matrix file;
  if (!input_read(path, (input_expectation){.square = true}, &file, message)) abort();
  input_entry *all = calloc(2 * file.count, sizeof *all);
  size_t count = 0;
  for (const input_entry *e = file.entries; e < file.entries + file.count; ++e) {
    all[count++] = *e;
    if (file.mirror && e->row != e->column)
      all[count++] = (input_entry){e->column, e->row, e->value};
  }
  qsort(all, count, sizeof *all, by_position);
  *system = empty_system(file.rows, (int64_t)count);
  for (size_t k = 0; k < count; ++k) {
    system->offsets[all[k].row + 1] = (int64_t)k + 1;
    system->columns[k] = all[k].column;
    system->values[k] = all[k].value;
  }
  free(all);
  input_free(&file);
  use_papers_rhs(system);
  return true;
}
