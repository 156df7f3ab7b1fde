// The core's vtable on Tpetra, Kokkos and MPI.
#ifndef PCGRR_SHIM_BACKEND_HPP
#define PCGRR_SHIM_BACKEND_HPP

#include <thread>

#include "failure.hpp"
#include "pcgrr/backend.h"
#include "tpetra/vector.hpp"

namespace pcgrr {
namespace shim {

class Backend {
 public:
  // `fast` offers the fast tier; it needs host memory.
  Backend(const RCP<const Map>& map, bool fast);
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;

  const pcgrr_backend& vtable() const { return vtable_; }
  const RCP<const Map>& map() const { return map_; }
  bool isFast() const { return vtable_.entries != nullptr; }

  // Runs work on behalf of the core: an exception becomes a code, and is kept for `explain`.
  template <class Work>
  int guard(const Work& work) noexcept {
    const Failure failure = attempt(work);
    if (failure.code != PCGRR_OK) lastFailure_ = failure;
    return failure.code;
  }

 private:
  struct Slots;

  RCP<const Map> map_;
  MPI_Comm comm_;
  MPI_Request sum_ = MPI_REQUEST_NULL;
  std::thread::id mpiThread_;
  size_t created_ = 0;
  Failure lastFailure_;
  pcgrr_backend vtable_{};
};

}  // namespace shim
}  // namespace pcgrr

#endif
