/* What the serial matrix has beside its public functions. */
#ifndef PCGRR_SERIAL_MATRIX_H
#define PCGRR_SERIAL_MATRIX_H

#include "pcgrr/serial.h"
#include "sparse/sparse.h"

/* With `borrows` it works on the caller's arrays where it can, which must then stay as they are. */
pcgrr_error pcgrr_serial_matrix_make(const pcgrr_any_csr *csr, bool borrows,
                                     pcgrr_serial_matrix **matrix, char *message);
pcgrr_error pcgrr_serial_matrix_verify(const pcgrr_serial_matrix *matrix, const pcgrr_any_csr *csr,
                                       char *message);

#endif
