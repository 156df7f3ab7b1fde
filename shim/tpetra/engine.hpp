// The core's solver on Tpetra vectors: the one path behind every door.
#ifndef PCGRR_ENGINE_HPP
#define PCGRR_ENGINE_HPP

#include <Teuchos_Time.hpp>
#include <functional>

#include "failure.hpp"
#include "tpetra/vector.hpp"

namespace pcgrr {
namespace shim {

// One of the caller's operators.
struct Action {
  std::function<void(const MultiVector&, MultiVector&)> apply;  // empty if there is none
  const Operator* known = nullptr;  // set only if `apply` is surely this operator's
  RCP<Teuchos::Time> timer;         // that `apply` runs, and a shortcut then should
};

struct Task {
  Action matrix, preconditioner;
  const Maxima* facts = nullptr;  // from inspect(), if the door has them
  int firstName = 0;              // is added to rows in messages
  bool* anyRank = nullptr;        // becomes true on every rank if it is on any
};

class Engine {
 public:
  Engine();
  ~Engine();

  // Collective. It throws the same Failure on every rank; `result` is set only if the core ran.
  void solve(const Task& task, const MultiVector& b, MultiVector& x, const pcgrr_options& options,
             pcgrr_result& result);
  const pcgrr_result* column(int which) const;
  // From inside a monitor.
  void snapshot(MultiVector& iterate, MultiVector& residual);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
  bool hasResults_ = false;
};

}  // namespace shim
}  // namespace pcgrr

#endif
