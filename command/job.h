/* The ranks of one run, and the first failure on any of them. */
#ifndef PCGRR_JOB_H
#define PCGRR_JOB_H

#include <mpi.h>

#include "command/input/reader.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct job {
  int rank, ranks;
  int block_size; /* rows that stay on one rank together; 0 is taken as 1 */
  bool failed;
  char message[INPUT_MESSAGE_SIZE];
} job;

/* Notes a failure on this rank, unless it has one. Returns false. */
bool job_fail(job *run, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Prints it on rank 0. */
void job_warn(const job *run, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Reads a file on this rank, and prints the reader's warning or notes its failure. */
bool job_read(job *run, const char *path, input_expectation expected, input_matrix *file);

/* Collective: false on every rank, with one message, if any has failed. */
bool job_agrees(job *run);

/* Zeroed memory; NULL and a failure if there is none. */
void *job_allocate(job *run, size_t count, size_t size);

/* The ranks own consecutive blocks of nearly equal size. */
int64_t job_first_row(const job *run, int64_t order, int rank);

/* As MPI_Send and MPI_Recv, for any count of 8-byte items. */
void job_send(const void *items, int64_t count, MPI_Datatype type, int to);
void job_receive(void *items, int64_t count, MPI_Datatype type, int from);

#ifdef __cplusplus
}
#endif

#endif
