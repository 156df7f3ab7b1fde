// The core's vtable on Tpetra, Kokkos and MPI.
#ifndef PCGRR_SHIM_BACKEND_HPP
#define PCGRR_SHIM_BACKEND_HPP

#include <functional>
#include <thread>

#include "failure.hpp"
#include "pcgrr/backend.h"
#include "tpetra/vector.hpp"

namespace pcgrr {
namespace shim {

inline Tier tierOf(pcgrr_tuning tuning) {
  if (tuning == PCGRR_TUNING_PLAIN) return Tier::kRequired;
  return kOnHost && tuning != PCGRR_TUNING_DEVICE ? Tier::kHost : Tier::kDevice;
}

// Collective. On a map that gives every rank all rows, each has the whole of every sum already.
inline MPI_Comm commOf(const Map& map) {
  const bool isShared =
      rawComm(map) != MPI_COMM_NULL && (map.isDistributed() || map.getComm()->getSize() == 1);
  return isShared ? privateComm(rawComm(map)) : MPI_COMM_NULL;
}

class Backend {
 public:
  // The shim's part in a solve's first sum.
  struct Agreement {
    Failure failure;              // this rank's
    double* votes = nullptr;      // PCGRR_VOTES of them, which their sums replace
    std::function<void()> adopt;  // runs after that, and throws on all ranks or none
  };

  Backend(MPI_Comm comm, Tier tier);
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;

  bool serves(MPI_Comm comm, Tier tier) const;
  // Work vectors take this map from now on. True if this rank's rows are others than before.
  bool moveTo(const RCP<const Map>& map);

  const pcgrr_backend& vtable() const { return vtable_; }
  const RCP<const Map>& map() const { return map_; }
  MPI_Comm comm() const { return comm_; }
  Tier tier() const { return tier_; }

  // Runs work on behalf of the core: an exception becomes a code, and is kept for `explain`.
  template <class Work>
  int guard(const Work& work) noexcept {
    const Failure failure = attempt(work);
    if (failure.code != PCGRR_OK) lastFailure_ = failure;
    return failure.code;
  }

  Agreement agreement;

 private:
  struct Slots;

  RCP<const Map> map_;
  MPI_Comm comm_;
  Tier tier_;
  MPI_Request sum_ = MPI_REQUEST_NULL;
  std::thread::id mpiThread_;
  std::vector<Vector*> work_;
  size_t created_ = 0;
  Failure lastFailure_;
  pcgrr_backend vtable_{};
};

}  // namespace shim
}  // namespace pcgrr

#endif
