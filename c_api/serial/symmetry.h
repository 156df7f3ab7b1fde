#ifndef PCGRR_SYMMETRY_H
#define PCGRR_SYMMETRY_H

#include "pcgrr/pcgrr.h"

/* Names an entry that differs from its mirror image. The matrix is whole, and has been checked. */
pcgrr_error pcgrr_check_symmetry(const pcgrr_csr *matrix, char *message);

#endif
