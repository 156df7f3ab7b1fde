// The core's solver on Tpetra vectors: the one path behind every adapter.
#ifndef PCGRR_ENGINE_HPP
#define PCGRR_ENGINE_HPP

#include "tpetra/acceleration.hpp"
#include "tpetra/task.hpp"
#include "tpetra/vector.hpp"

namespace pcgrr {
namespace shim {

class Engine {
 public:
  Engine();
  ~Engine();

  // Collective, with one agreement. False on every rank, with nothing changed, if any rank's task
  // needs a set-up. It throws the same Failure on every rank, which `result` then has too.
  bool solve(const Task& task, const MultiVector& b, MultiVector& x, const pcgrr_options& options,
             pcgrr_result& result);
  // In place of solve(), on a rank whose own checks have failed. All ranks then throw.
  [[noreturn]] void refuse(const Map& map, const Failure& local);
  void forget();
  // From inside a monitor.
  void snapshot(MultiVector& iterate, MultiVector& residual);

  // These are of the last solve.
  const pcgrr_result* column(int which) const;
  // The sums of the task's votes.
  const Votes& votes() const { return votes_; }
  // What an operator threw on this rank, or null.
  std::exception_ptr thrown() const { return thrown_; }
  // Why an operator has taken no faster path, on any rank. It may be empty.
  const std::string& reasons(Role role) const { return reasons_[role]; }

 private:
  struct Parts;
  class Run;

  Parts& partsFor(MPI_Comm comm, Tier tier);
  bool run(const Task& task, const MultiVector& b, MultiVector& x, const pcgrr_options& options,
           pcgrr_result& result);

  std::unique_ptr<Parts> parts_;
  bool hasResults_ = false;
  double seconds_ = 0;  // of the calls that have not been reported yet
  Votes votes_{};
  std::exception_ptr thrown_;
  ByRole<std::string> reasons_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
