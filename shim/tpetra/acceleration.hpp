// All that the small shim sees of shim/accelerate, which runs the operators that it recognizes on
// the core's kernels. Without that folder, no_acceleration.cpp stands in for it.
#ifndef PCGRR_ACCELERATION_HPP
#define PCGRR_ACCELERATION_HPP

#include "pcgrr/backend.h"
#include "tpetra/backend.hpp"
#include "tpetra/report.hpp"
#include "tpetra/task.hpp"

namespace pcgrr {
namespace shim {

// Of a Tpetra, Xpetra or Thyra operator; null if it is none that is known.
std::shared_ptr<Hierarchy> hierarchyOf(const Teuchos::Describable* op);
// The same for a Belos::OperatorT on Xpetra's vectors.
std::shared_ptr<Hierarchy> hierarchyOfBelosOperator(const void* op);

// What the type of a task's preconditioner tells.
struct Hints {
  bool mayBeDiagonal = false;
  Widths widths = Widths::kAllOrOne;
};

Hints hintsOn(const Task& task);

// Of Ifpack2's Chebyshev on this matrix, which is null if it is no CrsMatrix. Before Trilinos 17 it
// may keep the width of the first multivector that it does not give to its fused kernel. That
// kernel takes one column, and no matrix with an exporter.
inline Widths widthsOfChebyshev(const CrsMatrix* matrix) {
  if (kChebyshevTakesAnyWidth) return Widths::kAny;
  const bool fuses = matrix != nullptr && matrix->getCrsGraph()->getExporter().is_null();
  return fuses ? Widths::kOne : Widths::kAll;
}

// One for the matrix, and one for the preconditioner.
template <class Value>
using ByRole = std::array<Value, 2>;
enum Role : size_t { kMatrix, kPreconditioner };

// The shortcuts of one solver. All of this is local.
class Accelerator {
 public:
  using Timing = void (*)(void* operatorContext, bool starts);

  virtual ~Accelerator() = default;
  // Gives the operators the shortcuts that this rank can offer, for `columns` vectors at once.
  virtual ByRole<Obstacle> begin(const Task& task, int columns,
                                 ByRole<pcgrr_operator>& operators) = 0;
  // What the shortcut itself has to say of the solve, or nothing.
  virtual std::string remark(Role role) const = 0;
  // Lets go of the caller's objects.
  virtual void end() noexcept = 0;
};

// Null if the folder was left out.
std::unique_ptr<Accelerator> makeAccelerator(Backend& backend, Accelerator::Timing timing);

}  // namespace shim
}  // namespace pcgrr

#endif
