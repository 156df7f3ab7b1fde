/* Only C can turn Fortran's communicator into its own. */
#include "pcgrr/tpetra.h"

__attribute__((visibility("hidden"))) pcgrr_error pcgrr_fortran_create(int comm,
                                                                       pcgrr_system **system,
                                                                       char *message);

pcgrr_error pcgrr_fortran_create(int comm, pcgrr_system **system, char *message) {
  int started = 0, ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return pcgrr_system_create(started && !ended ? MPI_Comm_f2c(comm) : MPI_COMM_NULL, system,
                             message);
}
