// Trilinos' types, and all that differs between its releases.
#ifndef PCGRR_COMPAT_HPP
#define PCGRR_COMPAT_HPP

#include <mpi.h>

#include <Kokkos_Core.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <typeinfo>

#include "pcgrr/types.hpp"

namespace pcgrr {
namespace shim {

using Teuchos::ParameterList;
using Teuchos::RCP;
using Map = MultiVector::map_type;
using LocalOrdinal = Map::local_ordinal_type;
using GlobalOrdinal = Map::global_ordinal_type;
using Node = Map::node_type;
using CrsMatrix = Tpetra::CrsMatrix<double>;
using RowMatrix = Tpetra::RowMatrix<double>;

// Managed device memory is reachable from the host too, but its kernels should run on the device.
constexpr bool kOnHost = std::is_same<Node::memory_space, Kokkos::HostSpace>::value;

// The slots of the core's vtable that a solve uses.
enum class Tier { kRequired, kHost, kDevice };

// Trilinos 17 is the first release in which this has been checked.
constexpr bool kChebyshevTakesAnyWidth = KOKKOS_VERSION >= 50000;

// getNodeNumElements() became getLocalNumElements() in about 14.0. With no rows this index is -1.
inline size_t localSize(const Map& map) { return static_cast<size_t>(map.getMaxLocalIndex()) + 1; }

// Kokkos::finalize_all and InitArguments are gone in later releases; this form is in all of them.
inline void startKokkosQuietly() {
  char name[] = "pcgrr", quiet[] = "--kokkos-disable-warnings";
  char* arguments[] = {name, quiet, nullptr};
  int count = 2;
  Kokkos::initialize(count, arguments);
}

// From Kokkos 3.7 on, starting it again would abort. Earlier releases cannot tell.
inline bool kokkosHasEnded() {
#if KOKKOS_VERSION >= 30700
  return Kokkos::is_finalized();
#else
  return false;
#endif
}

// concurrency() was static before Kokkos 4; an instance serves both.
inline int hostThreads() { return Kokkos::DefaultHostExecutionSpace().concurrency(); }

// MPI_COMM_NULL for a SerialComm, with which MPI need not be running.
inline MPI_Comm rawComm(const Map& map) {
  const auto* mpi = dynamic_cast<const Teuchos::MpiComm<int>*>(map.getComm().get());
  return mpi != nullptr ? (*mpi->getRawMpiComm())() : MPI_COMM_NULL;
}

// Null for a subclass too, which may behave in another way.
template <class Type, class Base>
const Type* exactly(const Base* object) {
  return object != nullptr && typeid(*object) == typeid(Type) ? dynamic_cast<const Type*>(object)
                                                              : nullptr;
}

// Destroys what holds Kokkos memory; once Kokkos has ended that would abort, so it is left be.
template <class Holder>
void destroyWhileKokkosRuns(std::unique_ptr<Holder>& holder) {
  if (Kokkos::is_initialized()) holder.reset();
  static_cast<void>(holder.release());
}

}  // namespace shim
}  // namespace pcgrr

#endif
