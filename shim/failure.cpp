#include "failure.hpp"

#include <algorithm>
#include <cstring>
#include <memory>

namespace pcgrr {
namespace shim {

Failure causeOf(const std::exception& error) noexcept {
  const char* test = std::strstr(error.what(), "Throw test that evaluated to true");
  const char* cause = test != nullptr ? std::strstr(test, "\n\n") : nullptr;
  // Kokkos reports a failed allocation as a std::runtime_error, and Trilinos rethrows others so.
  const bool lacksMemory = std::strstr(error.what(), "failed to allocate memory") != nullptr ||
                           std::strstr(error.what(), "bad_alloc") != nullptr;
  Failure failure(lacksMemory ? PCGRR_ERROR_MEMORY : PCGRR_ERROR_BACKEND,
                  cause != nullptr ? cause + 2 : error.what());
  std::replace(std::begin(failure.message), std::end(failure.message), '\n', ' ');
  return failure;
}

MPI_Comm privateComm(MPI_Comm comm) {
  static const int key = [] {
    const auto release = [](MPI_Comm /*of*/, int /*key*/, void* kept, void* /*state*/) {
      const std::unique_ptr<MPI_Comm> own(static_cast<MPI_Comm*>(kept));
      int ended = 0;
      MPI_Finalized(&ended);
      return ended != 0 ? MPI_SUCCESS : MPI_Comm_free(own.get());
    };
    int made = 0;
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, release, &made, nullptr);
    return made;
  }();
  MPI_Comm* own = nullptr;
  int found = 0;
  MPI_Comm_get_attr(comm, key, &own, &found);
  if (found != 0) return *own;
  MPI_Comm made = MPI_COMM_NULL;
  if (MPI_Comm_dup(comm, &made) != MPI_SUCCESS)
    throw Failure(PCGRR_ERROR_BACKEND, "MPI_Comm_dup failed");
  MPI_Comm_set_attr(comm, key, new MPI_Comm(made));
  return made;
}

void agree(MPI_Comm comm, const Failure& local, Maxima* maxima) {
  if (comm == MPI_COMM_NULL && local.code != PCGRR_OK) throw Failure(local);
  if (comm == MPI_COMM_NULL) return;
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
  // A failure from an inner agreement names its rank already.
  if (ranks > 1 && std::strncmp(local.message, "rank ", std::strlen("rank ")) != 0)
    std::snprintf(shared.message, sizeof shared.message, "rank %d: %.300s", rank, local.message);
  int code = shared.code;
  MPI_Bcast(&code, 1, MPI_INT, first, comm);
  MPI_Bcast(shared.message, PCGRR_MESSAGE_SIZE, MPI_CHAR, first, comm);
  throw Failure(static_cast<pcgrr_error>(code), shared.message);
}

}  // namespace shim
}  // namespace pcgrr
