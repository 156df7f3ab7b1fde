// Shows a running solve to Belos' status tests: those that print, and the user's own.
#ifndef PCGRR_OBSERVER_HPP
#define PCGRR_OBSERVER_HPP

#include <BelosIteration.hpp>
#include <BelosOutputManager.hpp>
#include <BelosStatusTestOutput.hpp>
#include <exception>

#include "pcgrr/belos.hpp"
#include "tpetra/engine.hpp"

namespace pcgrr {
namespace shim {

using StatusTest = PipelinedCGRRSolMgr::StatusTest;

struct UserTests {
  std::vector<RCP<StatusTest>> stopping;  // any one of these ends the solve
  std::vector<RCP<StatusTest>> required;  // all must pass, beside the tolerance
};

class Observer : public Belos::Iteration<double, MultiVector, Operator> {
 public:
  Observer(LinearProblem& problem, const Teuchos::ParameterList& list, UserTests tests,
           Engine& engine);

  // Whether the problem's x shows the current iterate, so that the solve must work on a copy.
  bool showsIterates() const { return !tests_.stopping.empty() || !tests_.required.empty(); }
  // The tests that print also sum over the ranks, so all ranks must run them if any does.
  bool* anyRankPrints() { return &prints_; }
  void attachTo(pcgrr_options& options);
  // After the solve: the result as the caller's tolerances and required tests judge it.
  void judge(pcgrr_result& result) const;
  void rethrowFromTests() const;
  void printSummary(const pcgrr_result& result) const;

  int getNumIters() const override { return iteration_; }
  RCP<const MultiVector> getNativeResiduals(std::vector<double>* norms) const override;
  RCP<MultiVector> getCurrentUpdate() const override { return Teuchos::null; }
  const LinearProblem& getProblem() const override { return problem_; }
  int getBlockSize() const override { return 1; }
  bool isInitialized() override { return true; }
  // The core drives the iteration; a status test only looks at it.
  void iterate() override { refuse(); }
  void initialize() override { refuse(); }
  void resetNumIters(int /*iteration*/) override { refuse(); }
  void setBlockSize(int /*size*/) override { refuse(); }

 private:
  static void refuse() { throw std::logic_error("a status test cannot steer Pipelined CG RR"); }
  static pcgrr_action monitor(void* context, int64_t iteration, int columns,
                              const pcgrr_result* results);
  void print(int columns, const pcgrr_result* results);
  pcgrr_action askUserTests(int columns, const pcgrr_result* results);
  bool meetsTolerance(double relative, double reference) const;

  LinearProblem& problem_;
  Engine& engine_;
  UserTests tests_;
  double tolerance_, absoluteTolerance_;
  RCP<Belos::OutputManager<double>> printer_;
  RCP<StatusTest> summary_;
  RCP<Belos::StatusTestOutput<double, MultiVector, Operator>> output_;
  RCP<MultiVector> residual_;
  std::vector<double> norms_;
  int iteration_ = 0;
  bool prints_ = false, showsResidual_ = false, requiredPassed_ = false;
  std::exception_ptr thrown_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
