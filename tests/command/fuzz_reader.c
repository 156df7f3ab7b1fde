/* libFuzzer's entry: whatever the bytes, the reader gives entries in range or a message. */
#define _GNU_SOURCE  // NOLINT
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "command/input/reader.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const int descriptor = memfd_create("input", 0);
  if (pwrite(descriptor, data, size, 0) != (ssize_t)size) abort();
  input_matrix matrix;
  char message[INPUT_MESSAGE_SIZE] = "";
  if (!input_read_descriptor(descriptor, "input", (input_expectation){.square = size % 2}, &matrix,
                             message)) {
    if (strncmp(message, "input: line ", strlen("input: line ")) != 0 || strchr(message, '\n'))
      abort();
    return 0;
  }
  for (size_t k = 0; k < matrix.count; ++k) {
    const input_entry *entry = &matrix.entries[k];
    if (entry->row < 0 || entry->row >= matrix.rows || entry->column < 0 ||
        entry->column >= matrix.columns)
      abort();
  }
  input_free(&matrix);
  return 0;
}
