/* under_simd SET COMMAND...: runs a test with PCGRR_SIMD=SET, or skips it if the CPU lacks that
 * set. */
#define _XOPEN_SOURCE 700  // NOLINT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "pcgrr/pcgrr.h"

int main(int argc, char **argv) {
  if (argc < 3 || setenv("PCGRR_SIMD", argv[1], 1) != 0 || !pcgrr_simd()) return 1;
  if (strcmp(pcgrr_simd(), argv[1]) != 0) {
    printf("skipped: this CPU has no %s\n", argv[1]);
    return 77;
  }
  execvp(argv[2], argv + 2);
  return 1;
}
