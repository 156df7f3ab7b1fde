#include "shim/traffic.h"

#include <mpi.h>
#include <threads.h>

traffic seen;
static MPI_Request in_flight = MPI_REQUEST_NULL;

// NOLINTBEGIN: the parameters' names differ among MPIs.
int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  ++seen.blocking;
  return PMPI_Allreduce(in, out, count, type, op, comm);
}

int MPI_Bcast(void *values, int count, MPI_Datatype type, int root, MPI_Comm comm) {
  ++seen.blocking;
  return PMPI_Bcast(values, count, type, root, comm);
}

int MPI_Barrier(MPI_Comm comm) {
  ++seen.blocking;
  return PMPI_Barrier(comm);
}

int MPI_Iallreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op op,
                   MPI_Comm comm, MPI_Request *request) {
  const int code = PMPI_Iallreduce(in, out, count, type, op, comm, request);
  ++seen.started;
  ++seen.open;
  in_flight = *request;
  return code;
}

int MPI_Isend(const void *values, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request *request) {
  seen.sends_on_world += comm == MPI_COMM_WORLD;
  seen.sends_while_open += seen.open > 0;
  return PMPI_Isend(values, count, type, to, tag, comm, request);
}

int MPI_Wait(MPI_Request *request, MPI_Status *status) {
  if (seen.open > 0 && *request == in_flight) {
    --seen.open;
    const struct timespec delay = {.tv_nsec = 1000 * seen.wait_microseconds};
    if (delay.tv_nsec > 0) thrd_sleep(&delay, NULL);
  }
  return PMPI_Wait(request, status);
}
// NOLINTEND
