#include "command/job.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { ITEM_SIZE = 8, PIECE = 1 << 26 };

bool job_fail(job *run, const char *format, ...) {
  if (run->failed) return false;
  run->failed = true;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(run->message, sizeof run->message, format, arguments);
  va_end(arguments);
  return false;
}

void job_warn(const job *run, const char *format, ...) {
  if (run->rank != 0) return;
  char text[INPUT_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  (void)fprintf(stderr, "warning: %s\n", text);
}

bool job_read(job *run, const char *path, input_expectation expected, input_matrix *file) {
  char message[INPUT_MESSAGE_SIZE];
  if (!input_read(path, expected, file, message)) return job_fail(run, "%s", message);
  if (*message) job_warn(run, "%s", message);
  return true;
}

bool job_agrees(job *run) {
  int first = run->failed ? run->rank : run->ranks;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  if (first < run->ranks) {
    MPI_Bcast(run->message, INPUT_MESSAGE_SIZE, MPI_CHAR, first, MPI_COMM_WORLD);
    run->failed = true;
  }
  return !run->failed;
}

void *job_allocate(job *run, size_t count, size_t size) {
  void *memory = calloc(count + 1, size);
  if (!memory)
    job_fail(run, "out of memory: %.3g GB more were needed", 1e-9 * (double)count * (double)size);
  return memory;
}

int64_t job_first_row(const job *run, int64_t order, int rank) {
  const int64_t size = run->block_size > 1 ? run->block_size : 1, nodes = order / size;
  const int64_t share = nodes / run->ranks, extra = nodes % run->ranks;
  return rank == run->ranks ? order : size * (share * rank + (rank < extra ? rank : extra));
}

static int piece_at(int64_t done, int64_t count) {
  return (int)(count - done < PIECE ? count - done : PIECE);
}

void job_send(const void *items, int64_t count, MPI_Datatype type, int to) {
  for (int64_t done = 0; done < count; done += PIECE)
    MPI_Send((const char *)items + done * ITEM_SIZE, piece_at(done, count), type, to, 0,
             MPI_COMM_WORLD);
}

void job_receive(void *items, int64_t count, MPI_Datatype type, int from) {
  for (int64_t done = 0; done < count; done += PIECE)
    MPI_Recv((char *)items + done * ITEM_SIZE, piece_at(done, count), type, from, 0, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
}
