#ifndef PCGRR_TEST_MATRIX_FILE_H
#define PCGRR_TEST_MATRIX_FILE_H

#include "support/systems.h"

enum { EXIT_SKIPPED = 77 };

/* Reads FOLDER/NAME.mtx.gz, with the paper's b. False if the file is not there. */
bool read_system(const char *folder, const char *name, test_system *system);

/* b = A x, with x_j = 1 / sqrt(n) */
void use_papers_rhs(test_system *system);

#endif
