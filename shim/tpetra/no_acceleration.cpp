// Stands in for shim/accelerate: every operator is applied by its own apply().
#include "tpetra/acceleration.hpp"

#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_Relaxation.hpp>

namespace pcgrr {
namespace shim {

std::shared_ptr<Hierarchy> hierarchyOf(const Teuchos::Describable* /*op*/) { return nullptr; }
std::shared_ptr<Hierarchy> hierarchyOfBelosOperator(const void* /*op*/) { return nullptr; }

Hints hintsOn(const Task& task) {
  const Operator* op = task.preconditioner.known;
  if (const auto* chebyshev = exactly<Ifpack2::Chebyshev<RowMatrix>>(op))
    return {false, widthsOfChebyshev(dynamic_cast<const CrsMatrix*>(chebyshev->getMatrix().get()))};
  // The core finds out by itself whether a relaxation is one sweep of Jacobi.
  return exactly<Ifpack2::Relaxation<RowMatrix>>(op) != nullptr ? Hints{true, Widths::kAny}
                                                                : Hints{};
}

std::unique_ptr<Accelerator> makeAccelerator(Backend& /*backend*/, Accelerator::Timing /*timing*/) {
  return nullptr;
}

}  // namespace shim
}  // namespace pcgrr
