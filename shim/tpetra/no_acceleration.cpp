// Stands in for shim/accelerate: every operator is applied by its own apply().
#include "tpetra/acceleration.hpp"

#include <Ifpack2_Relaxation.hpp>

namespace pcgrr {
namespace shim {

std::shared_ptr<Hierarchy> hierarchyOf(const Teuchos::Describable* /*op*/) { return nullptr; }
std::shared_ptr<Hierarchy> hierarchyOfBelosOperator(const void* /*op*/) { return nullptr; }

// The core finds out by itself whether a relaxation is one sweep of Jacobi.
Hints hintsOn(const Task& task) {
  if (exactly<Ifpack2::Relaxation<RowMatrix>>(task.preconditioner.known) == nullptr) return {};
  return {true, Widths::kAny};
}

std::unique_ptr<Accelerator> makeAccelerator(Backend& /*backend*/, Accelerator::Timing /*timing*/) {
  return nullptr;
}

}  // namespace shim
}  // namespace pcgrr
