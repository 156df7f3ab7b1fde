/* libFuzzer's entry: whatever the bytes, the readers give entries in range or a message. A form
   feed splits the input into files: hypre's parts, or a matrix and its Map. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command/input/reader.h"

static const char *const PARTS[] = {"input.00000", "input.00001"};

static void save(const char *path, const uint8_t *data, size_t size) {
  FILE *file = fopen(path, "wb");
  if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0) abort();
}

static void check_message(const char *message) {
  if (strncmp(message, "input", strlen("input")) != 0 || strchr(message, '\n')) abort();
}

static void check(const char *path, input_expectation expected) {
  input_matrix matrix;
  char message[INPUT_MESSAGE_SIZE];
  const bool is_read = input_read(path, expected, &matrix, message);
  if (!is_read || *message) check_message(message);
  if (!is_read) return;
  if ((expected.square && matrix.rows != matrix.columns) ||
      (expected.rows > 0 && matrix.rows != expected.rows))
    abort();
  for (size_t k = 0; k < matrix.count; ++k) {
    const input_entry *entry = &matrix.entries[k];
    if (entry->row < 0 || entry->row >= matrix.rows || entry->column < 0 ||
        entry->column >= matrix.columns)
      abort();
  }
  input_free(&matrix);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const uint8_t *split = memchr(data, '\f', size);
  const char *path = split ? PARTS[0] : "input.txt";
  save(path, data, split ? (size_t)(split - data) : size);
  if (split) save(PARTS[1], split + 1, size - (size_t)(split + 1 - data));
  check(path, (input_expectation){.square = true});
  check(path, (input_expectation){0});
  check(path, (input_expectation){.rows = 7});
  if (!split) return 0;
  input_map map;
  char message[INPUT_MESSAGE_SIZE];
  if (input_read_map(PARTS[1], &map, message)) {
    check(path, (input_expectation){.square = true, .map = &map});
    input_free_map(&map);
  } else {
    check_message(message);
  }
  return 0;
}
