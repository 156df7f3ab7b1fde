#include "failure.hpp"

#include <algorithm>

namespace pcgrr {
namespace shim {

void agree(MPI_Comm comm, const Failure& local, Maxima* maxima) {
  int rank = 0, ranks = 1;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  std::array<double, 1 + std::tuple_size<Maxima>::value> values{};
  values[0] = local.code != PCGRR_OK ? ranks - rank : 0;
  if (maxima != nullptr) std::copy(maxima->begin(), maxima->end(), values.begin() + 1);
  if (MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                    MPI_MAX, comm) != MPI_SUCCESS)
    throw Failure(PCGRR_ERROR_BACKEND, "MPI_Allreduce failed");
  if (maxima != nullptr) std::copy(values.begin() + 1, values.end(), maxima->begin());
  if (values[0] == 0) return;

  const int first = ranks - static_cast<int>(values[0]);
  Failure shared = local;
  if (ranks > 1)
    std::snprintf(shared.message, sizeof shared.message, "rank %d: %.300s", rank, local.message);
  int code = shared.code;
  MPI_Bcast(&code, 1, MPI_INT, first, comm);
  MPI_Bcast(shared.message, PCGRR_MESSAGE_SIZE, MPI_CHAR, first, comm);
  throw Failure(static_cast<pcgrr_error>(code), shared.message);
}

}  // namespace shim
}  // namespace pcgrr
