// Shows a running solve to Belos' status tests: those that print, and the user's own.
#ifndef PCGRR_OBSERVER_HPP
#define PCGRR_OBSERVER_HPP

#include <BelosIteration.hpp>
#include <BelosOutputManager.hpp>
#include <BelosStatusTestGenResNorm.hpp>
#include <BelosStatusTestMaxIters.hpp>
#include <BelosStatusTestOutputFactory.hpp>
#include <cmath>
#include <exception>

#include "belos/bridge.hpp"
#include "belos/parameters.hpp"

namespace pcgrr {
namespace shim {

template <class Door, class MV = typename Door::MV, class OP = typename Door::OP>
class Observer : public Belos::Iteration<double, MV, OP> {
 public:
  using Problem = Belos::LinearProblem<double, MV, OP>;
  using Tests = std::vector<RCP<Belos::StatusTest<double, MV, OP>>>;

  // Any one of `stopping` ends the solve. All of `required` must pass, beside the tolerance.
  Observer(Problem& problem, const Bridge<Door>& bridge, const ParameterList& list, Tests stopping,
           Tests required, Engine& engine)
      : problem_(problem),
        bridge_(bridge),
        list_(list),
        engine_(engine),
        stopping_(std::move(stopping)),
        required_(std::move(required)),
        printer_(Teuchos::rcp(new Belos::OutputManager<double>(
            list.get<int>("Verbosity"), list.get<RCP<std::ostream>>("Output Stream")))),
        norms_(static_cast<size_t>(bridge.columns()), HUGE_VAL),
        prints_(printer_->isVerbosity(Belos::StatusTestDetails) ||
                printer_->isVerbosity(Belos::FinalSummary) || printer_->isVerbosity(Belos::Debug)) {
    if (normType(list) != Belos::TwoNorm) {
      const auto inOtherNorm = residualTest();
      inOtherNorm->defineResForm(ResidualTest::Explicit, normType(list));
      required_.emplace_back(inOtherNorm);
    }
    for (const auto& test : stopping_) test->reset();
    for (const auto& test : required_) test->reset();
  }

  // Whether the problem's x shows the current iterate, so that the solve must work on a copy.
  bool showsIterates() const { return !stopping_.empty() || !required_.empty(); }

  void attachTo(pcgrr_options& options, Task& task) {
    asked_ = options;
    options.monitor = monitor;
    options.monitor_context = this;
    // The core must then go on past the tolerance, until the monitor stops it.
    if (!required_.empty()) options.tolerance = options.absolute_tolerance = 0;
    // The tests that print also sum over the ranks, so all ranks must run them if any does.
    task.anyRank = &prints_;
  }

  // After the solve: the result as the caller's tolerances and required tests judge it.
  void judge(pcgrr_result& result) const {
    if (required_.empty() || result.status > PCGRR_STOPPED) return;
    if (requiredPassed_ && meetsTolerance(result.relative_residual, result.residual_norm)) {
      result.status = PCGRR_CONVERGED;
      result.message[0] = '\0';
    } else if (result.status == PCGRR_CONVERGED) {
      result.status = PCGRR_STAGNATED;
      std::snprintf(result.message, sizeof result.message,
                    "the residual is 0, but the user's status test has not passed");
    }
  }

  // Throws what a test has thrown, or else prints the summary.
  void conclude(const pcgrr_result& result) const {
    if (thrown_) std::rethrow_exception(thrown_);
    if (printer_->isVerbosity(Belos::FinalSummary) && !summary_.is_null())
      summary_->print(printer_->stream(Belos::FinalSummary));
    if (result.status != PCGRR_CONVERGED)
      printer_->stream(Belos::Warnings)
          << prefixed(pcgrr_status_name(result.status)) << ": " << result.message << '\n';
    if (printer_->isVerbosity(Belos::TimingDetails))
      Teuchos::TimeMonitor::summarize(bridge_.map()->getComm().ptr(),
                                      printer_->stream(Belos::TimingDetails));
  }

  int getNumIters() const override { return iteration_; }
  RCP<const MV> getNativeResiduals(std::vector<double>* norms) const override {
    if (norms != nullptr) *norms = norms_;
    return showsResidual_ ? residual_ : Teuchos::null;
  }
  RCP<MV> getCurrentUpdate() const override { return Teuchos::null; }
  const Problem& getProblem() const override { return problem_; }
  int getBlockSize() const override { return 1; }
  bool isInitialized() override { return true; }
  // The core drives the iteration; a status test only looks at it.
  void iterate() override { refuse(); }
  void initialize() override { refuse(); }
  void resetNumIters(int /*iteration*/) override { refuse(); }
  void setBlockSize(int /*size*/) override { refuse(); }

 private:
  using ResidualTest = Belos::StatusTestGenResNorm<double, MV, OP>;
  using Combo = Belos::StatusTestCombo<double, MV, OP>;

  static void refuse() { throw std::logic_error("a status test cannot steer Pipelined CG RR"); }

  static pcgrr_action monitor(void* context, int64_t iteration, int /*columns*/,
                              const pcgrr_result* results) {
    Observer& self = *static_cast<Observer*>(context);
    if (self.thrown_) return PCGRR_STOP;
    self.iteration_ = static_cast<int>(iteration);
    try {
      if (self.prints_ || self.showsIterates()) self.print(results);
      return self.showsIterates() ? self.askUserTests(results) : PCGRR_CONTINUE;
    } catch (...) {
      self.thrown_ = std::current_exception();
      return PCGRR_STOP;
    }
  }

  bool meetsTolerance(double relative, double norm) const {
    return relative <= asked_.tolerance || norm <= asked_.absolute_tolerance;
  }

  RCP<ResidualTest> residualTest() const {
    auto test = Teuchos::rcp(new ResidualTest(list_.get<double>("Convergence Tolerance"), -1,
                                              list_.get<bool>("Show Maximum Residual Norm Only")));
    test->defineScaleForm(scaleType(list_), Belos::TwoNorm);
    return test;
  }

  void openOutput() {
    const auto limit = Teuchos::rcp(
        new Belos::StatusTestMaxIters<double, MV, OP>(list_.get<int>("Maximum Iterations")));
    const int frequency =
        printer_->isVerbosity(Belos::StatusTestDetails) ? list_.get<int>("Output Frequency") : 0;
    summary_ = Teuchos::rcp(new Combo(Combo::OR, limit, residualTest()));
    output_ = Belos::StatusTestOutputFactory<double, MV, OP>(list_.get<int>("Output Style"))
                  .create(printer_, summary_, frequency != 0 ? frequency : -1,
                          Belos::Passed + Belos::Failed + Belos::Undefined);
    output_->setSolverDesc(std::string(" ") + kSolverName + " ");
  }

  void print(const pcgrr_result* results) {
    if (output_.is_null()) openOutput();
    for (size_t c = 0; c < norms_.size(); ++c) {
      const bool isTrue = !std::isnan(results[c].relative_residual);
      const double relative = isTrue ? results[c].relative_residual : results[c].recursive_residual;
      if (!std::isfinite(relative * results[c].reference_norm)) return;  // Belos' test would throw
      // Belos would call a small recursive residual converged, and never look again.
      if (isTrue || relative > asked_.tolerance) norms_[c] = relative * results[c].reference_norm;
    }
    showsResidual_ = false;
    output_->checkStatus(this);
  }

  pcgrr_action askUserTests(const pcgrr_result* results) {
    if (residual_.is_null()) residual_ = bridge_.clone();
    const RCP<MultiVector> x = bridge_.flat(*problem_.getLHS()), r = bridge_.flat(*residual_);
    engine_.snapshot(*x, *r);
    bridge_.store(*x, *problem_.getLHS());
    bridge_.store(*r, *residual_);
    showsResidual_ = requiredPassed_ = true;
    bool stops = false;
    for (const auto& test : stopping_) stops = test->checkStatus(this) == Belos::Passed || stops;
    for (const auto& test : required_)
      requiredPassed_ = test->checkStatus(this) == Belos::Passed && requiredPassed_;
    const auto isDone = [this](const pcgrr_result& column) {
      const double bound = column.recursive_residual + column.estimated_gap;
      return column.status != PCGRR_RUNNING || meetsTolerance(bound, bound * column.reference_norm);
    };
    stops = stops || (!required_.empty() && requiredPassed_ &&
                      std::all_of(results, results + norms_.size(), isDone));
    return stops ? PCGRR_STOP_TOGETHER : PCGRR_CONTINUE;
  }

  Problem& problem_;
  const Bridge<Door>& bridge_;
  const ParameterList& list_;
  Engine& engine_;
  Tests stopping_, required_;
  pcgrr_options asked_{};
  RCP<Belos::OutputManager<double>> printer_;
  RCP<Belos::StatusTest<double, MV, OP>> summary_;
  RCP<Belos::StatusTestOutput<double, MV, OP>> output_;
  RCP<MV> residual_;
  std::vector<double> norms_;
  int iteration_ = 0;
  bool prints_, showsResidual_ = false, requiredPassed_ = false;
  std::exception_ptr thrown_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
