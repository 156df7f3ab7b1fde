// Trilinos' types, and all that differs between its releases.
#ifndef PCGRR_COMPAT_HPP
#define PCGRR_COMPAT_HPP

#include <mpi.h>

#include <Kokkos_Core.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "pcgrr/types.hpp"

namespace pcgrr {
namespace shim {

using Teuchos::RCP;
using Map = MultiVector::map_type;
using LocalOrdinal = Map::local_ordinal_type;
using GlobalOrdinal = Map::global_ordinal_type;
using Node = Map::node_type;
using CrsMatrix = Tpetra::CrsMatrix<double>;
using RowMatrix = Tpetra::RowMatrix<double>;
using Import = Tpetra::Import<>;

// Managed device memory is reachable from the host too, but its kernels should run on the device.
constexpr bool kOnHost = std::is_same<Node::memory_space, Kokkos::HostSpace>::value;

// getNode* became getLocal* in about 14.0.
template <class AnyMap>
auto localSize(const AnyMap& map, int /*preferred*/) -> decltype(map.getLocalNumElements()) {
  return map.getLocalNumElements();
}

template <class AnyMap>
size_t localSize(const AnyMap& map, long /*fallback*/) {
  return map.getNodeNumElements();
}

inline size_t localSize(const Map& map) { return localSize(map, 0); }

// Kokkos::finalize_all and InitArguments are gone in later releases; this form is in all of them.
inline void startKokkosQuietly() {
  char name[] = "pcgrr", quiet[] = "--kokkos-disable-warnings";
  char* arguments[] = {name, quiet, nullptr};
  int count = 2;
  Kokkos::initialize(count, arguments);
}

// concurrency() was static before Kokkos 4; an instance serves both.
inline int hostThreads() { return Kokkos::DefaultHostExecutionSpace().concurrency(); }

inline MPI_Comm rawComm(const Map& map) {
  const auto* mpi = dynamic_cast<const Teuchos::MpiComm<int>*>(map.getComm().get());
  return mpi != nullptr ? (*mpi->getRawMpiComm())() : MPI_COMM_SELF;
}

}  // namespace shim
}  // namespace pcgrr

#endif
