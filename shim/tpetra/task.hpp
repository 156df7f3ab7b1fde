// What an adapter asks of the engine.
#ifndef PCGRR_TASK_HPP
#define PCGRR_TASK_HPP

#include <Teuchos_Time.hpp>
#include <functional>

#include "compat.hpp"
#include "failure.hpp"

namespace pcgrr {
namespace shim {

// How many of b's columns an operator can take at once. Some size their work space once, by the
// first multivector that they see. If the ranks differ, the last of these that any names holds.
enum class Widths { kAny, kAllOrOne, kOne, kAll };

// One of the caller's operators.
struct Action {
  std::function<void(const MultiVector&, MultiVector&)> apply;  // empty if there is none
  const Operator* known = nullptr;    // set only if `apply` is surely this operator's
  RCP<const Operator> owner;          // of `known`, if the adapter has one
  Widths widths = Widths::kAllOrOne;  // the engine knows better for some types
  RCP<Teuchos::Time> timer;           // that `apply` runs, and a shortcut then should
};

// A smoother or a multigrid cycle that shim/accelerate knows.
class Hierarchy;

using Votes = std::array<double, 8>;

struct Task {
  Action matrix, preconditioner;
  std::shared_ptr<Hierarchy> hierarchy;  // of the preconditioner, or null
  const MultiVector* nullVectors = nullptr;
  const Maxima* facts = nullptr;  // of the matrix, if the adapter has them
  int firstName = 0;              // is added to rows in messages
  double setUpSeconds = 0;        // for the report
  // Optional and local: amends the result before it is reported. If it is false, the adapter goes
  // on with another call, and the report waits for that.
  std::function<bool(pcgrr_result&)> conclude;

  // The adapter's part in the agreement.
  size_t settings = 0;      // a hash of what steers its collective calls: the ranks must not differ
  bool needsSetUp = false;  // if any rank does, nothing is solved
  Votes votes{};            // are summed
};

}  // namespace shim
}  // namespace pcgrr

#endif
