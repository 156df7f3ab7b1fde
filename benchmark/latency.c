#include "benchmark/latency.h"

#include <mpi.h>

enum { MOST_HELD = 16 };

static double latency;
static reduction_counts counts;
static int held_count;
static struct {
  MPI_Request request;
  double release;
} held[MOST_HELD];

void latency_set(double seconds) { latency = seconds; }

reduction_counts latency_take_counts(void) {
  const reduction_counts taken = counts;
  counts = (reduction_counts){0, 0};
  return taken;
}

static double release_time(void) { return latency > 0 ? PMPI_Wtime() + latency : 0; }

static int return_at(double release, int code) {
  while (release > 0 && PMPI_Wtime() < release) continue;
  return code;
}

/* The time at which a request may end, or 0. */
static double look_up(MPI_Request request, int forget) {
  for (int k = 0; k < held_count; ++k) {
    if (held[k].request != request) continue;
    const double release = held[k].release;
    if (forget) held[k] = held[--held_count];
    return release;
  }
  return 0;
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
  const double release = release_time();
  ++counts.blocking;
  return return_at(release, PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm));
}

int MPI_Iallreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                   MPI_Comm comm, MPI_Request *request) {
  const double release = release_time();
  ++counts.nonblocking;
  const int code = PMPI_Iallreduce(sendbuf, recvbuf, count, datatype, op, comm, request);
  if (release == 0) return code;
  if (held_count == MOST_HELD) return PMPI_Abort(comm, 1);
  held[held_count].request = *request;
  held[held_count++].release = release;
  return code;
}

int MPI_Wait(MPI_Request *request, MPI_Status *status) {
  const double release = look_up(*request, 1);
  return return_at(release, PMPI_Wait(request, status));
}

int MPI_Waitall(int count, MPI_Request array_of_requests[], MPI_Status *array_of_statuses) {
  double last = 0;
  for (int k = 0; k < count; ++k) {
    const double release = look_up(array_of_requests[k], 1);
    if (release > last) last = release;
  }
  return return_at(last, PMPI_Waitall(count, array_of_requests, array_of_statuses));
}

int MPI_Test(MPI_Request *request, int *flag, MPI_Status *status) {
  MPI_Request tested = *request;
  if (look_up(tested, 0) > PMPI_Wtime()) {
    const int code = PMPI_Request_get_status(tested, flag, status);
    *flag = 0;
    return code;
  }
  const int code = PMPI_Test(request, flag, status);
  if (*flag) look_up(tested, 1);
  return code;
}
