/* Finds the matrix in an archive of the SuiteSparse collection, as the bytes stream by. */
#ifndef PCGRR_TAR_H
#define PCGRR_TAR_H

#include <stdbool.h>
#include <stdint.h>

enum { TAR_BLOCK = 512 };

typedef struct tar_member {
  int64_t size;
  bool
      is_matrix; /* NAME/NAME.mtx, beside which may lie NAME_b.mtx and others; or a lone NAME.mtx */
} tar_member;

/* False if the block is no header. */
bool tar_read_header(const unsigned char block[TAR_BLOCK], tar_member *member);

#endif
