// What Ifpack2's and MueLu's preconditioners consist of. Neither shows all of that, so
// recognition.cpp reads private members, and recognizes nothing where a release lacks one.
#ifndef PCGRR_RECOGNITION_HPP
#define PCGRR_RECOGNITION_HPP

#include <memory>
#include <vector>

#include "accelerate/cache.hpp"
#include "tpetra/acceleration.hpp"

namespace pcgrr {
namespace shim {

struct Level {
  const CrsMatrix* matrix = nullptr;
  pcgrr_smoother before{}, after{};
  const CrsMatrix* prolongator = nullptr;  // null on the coarsest
  const CrsMatrix* restrictor = nullptr;   // null for the prolongator's transpose
  double scaling = 1;
};

// A preconditioner as a V-cycle, for one solve. All of this is local, but for solveBelow().
class Hierarchy {
 public:
  virtual ~Hierarchy() = default;
  // Appends them from the finest on, and returns what kept it from going on to the coarsest.
  virtual Obstacle readLevels(std::vector<Level>& levels) const = 0;
  // Only if it has a level. `owner` is the caller's handle to the preconditioner, or null.
  virtual Cache cache(const RCP<const Operator>& owner) const = 0;
  virtual Hints hints() const = 0;
  // The owner's own cycle below that level. b and x have the rows of its prolongator's domain map.
  virtual void solveBelow(int level, const double* b, double* x) = 0;
};

// Incomplete factors L D U of a rank's own rows.
struct IncompleteFactors {
  Obstacle obstacle = Obstacle::kUnknownType;
  const CrsMatrix *lower = nullptr, *upper = nullptr;
  const MultiVector* inverseDiagonal = nullptr;
  const LocalOrdinal* order = nullptr;  // the matrix's row for each of theirs; null if the same
};

IncompleteFactors factorsOf(const Operator* op);

}  // namespace shim
}  // namespace pcgrr

#endif
