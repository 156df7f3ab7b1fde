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

template <class Adapter, class MV = typename Adapter::MV, class OP = typename Adapter::OP>
class Observer : public Belos::Iteration<double, MV, OP> {
 public:
  using Problem = Belos::LinearProblem<double, MV, OP>;
  using Tests = std::vector<RCP<Belos::StatusTest<double, MV, OP>>>;

  Observer(Problem& problem, const Bridge<Adapter>& bridge, const ParameterList& list,
           Engine& engine)
      : problem_(problem),
        bridge_(bridge),
        list_(list),
        engine_(engine),
        printer_(Teuchos::rcp(new Belos::OutputManager<double>(
            list.get<int>("Verbosity"), list.get<RCP<std::ostream>>("Output Stream")))),
        norms_(static_cast<size_t>(bridge.columns()), HUGE_VAL),
        scaledNorms_(norms_) {}

  // Any one of `stopping` ends the solve. All of `required` must pass, beside the tolerance. These
  // may communicate, so every rank must have them. Printing does not, so one rank may do it alone.
  void attachTo(pcgrr_options& options, Task& task, Tests stopping, Tests required) {
    stopping_ = std::move(stopping);
    required_ = std::move(required);
    task.settings = (stopping_.size() * 4 + required_.size()) * 8 + normType(list_);
    if (normType(list_) != Belos::TwoNorm) {
      const auto inOtherNorm = Teuchos::rcp(new ResidualTest(options.tolerance));
      inOtherNorm->defineScaleForm(scaleType(list_), Belos::TwoNorm);
      inOtherNorm->defineResForm(ResidualTest::Explicit, normType(list_));
      required_.emplace_back(inOtherNorm);
    }
    for (const auto& test : stopping_) test->reset();
    for (const auto& test : required_) test->reset();
    prints_ = printer_->isVerbosity(Belos::StatusTestDetails) ||
              printer_->isVerbosity(Belos::FinalSummary) || printer_->isVerbosity(Belos::Debug);
    task.votes[kPrints] = prints_;
    task.votes[kPrintsTimers] = printer_->isVerbosity(Belos::TimingDetails);
    tolerance_ = options.tolerance;
    options.monitor_context = this;
    if (prints_ || showsIterates()) options.monitor = monitor;
    if (!required_.empty()) options.confirm = confirm;
  }

  // Whether the problem's x shows the current iterate, so that the solve must work on a copy.
  bool showsIterates() const { return !stopping_.empty() || !required_.empty(); }

  // Prints the summary. If a test or the output has thrown on any rank, all ranks throw.
  void conclude(const pcgrr_result& result, bool isAtAcceptedFloor) {
    if (thrown_) std::rethrow_exception(thrown_);
    keepException(thrownByOutput_, [&] { summarize(result, isAtAcceptedFloor); });
    const Votes& votes = engine_.votes();
    if (votes[kPrints] + votes[kPrintsTimers] > 0) share(thrownByOutput_, nullptr);
    if (thrownByOutput_) std::rethrow_exception(thrownByOutput_);
    if (votes[kPrintsTimers] > 0)
      Teuchos::TimeMonitor::summarize(bridge_.map()->getComm().ptr(),
                                      printer_->stream(Belos::TimingDetails));
  }

  int getNumIters() const override { return iteration_; }
  RCP<const MV> getNativeResiduals(std::vector<double>* norms) const override {
    if (norms != nullptr) *norms = showsResidual_ ? norms_ : scaledNorms_;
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

  enum Vote : size_t { kPrints, kPrintsTimers };

  // It is given scaled norms, as Belos' own scaling would sum over the ranks.
  class PrintedTest : public ResidualTest {
   public:
    explicit PrintedTest(const ParameterList& list)
        : ResidualTest(list.get<double>("Convergence Tolerance"), -1,
                       list.get<bool>("Show Maximum Residual Norm Only")) {
      ResidualTest described(this->getTolerance());
      described.defineScaleForm(scaleType(list), Belos::TwoNorm);
      description_ = described.description();
      this->defineScaleForm(Belos::None, Belos::TwoNorm);
    }
    std::string description() const override { return description_; }

   private:
    std::string description_;
  };

  static void refuse() { throw std::logic_error("a status test cannot steer Pipelined CG RR"); }

  template <class Work>
  static void keepException(std::exception_ptr& first, const Work& work) noexcept {
    try {
      work();
    } catch (...) {
      if (!first) first = std::current_exception();
    }
  }

  // Collective. A rank keeps its own exception, and the others get one with its message.
  void share(std::exception_ptr& thrown, Maxima* answers) const noexcept {
    const Failure local = attempt([&] {
      if (thrown) std::rethrow_exception(thrown);
    });
    const Failure any = attempt([&] { agree(commOf(*bridge_.map()), local, answers); });
    if (any.code != PCGRR_OK)
      keepException(thrown, [&] { throw std::runtime_error(prefixed(any.message)); });
  }

  static pcgrr_action monitor(void* context, int64_t iteration, int /*columns*/,
                              const pcgrr_result* results) {
    Observer& self = *static_cast<Observer*>(context);
    self.iteration_ = static_cast<int>(iteration);
    if (self.readNorms(results) && self.prints_ && !self.thrownByOutput_)
      keepException(self.thrownByOutput_, [&] { self.print(); });
    if (self.showsIterates()) self.askUserTests();
    return self.stops_ || self.thrown_ ? PCGRR_STOP_TOGETHER : PCGRR_CONTINUE;
  }

  static bool confirm(void* context, int64_t iteration) {
    Observer& self = *static_cast<Observer*>(context);
    self.iteration_ = static_cast<int>(iteration);
    self.askUserTests();
    return self.requiredPassed_ && !self.thrown_;
  }

  // False for a norm that is not finite, at which Belos' test would throw.
  bool readNorms(const pcgrr_result* results) {
    for (size_t c = 0; c < norms_.size(); ++c) {
      const bool isTrue = !std::isnan(results[c].relative_residual);
      const double relative = isTrue ? results[c].relative_residual : results[c].recursive_residual;
      if (!std::isfinite(relative * results[c].reference_norm)) return false;
      // Belos would call a small recursive residual converged, and never look again.
      if (!isTrue && relative <= tolerance_) continue;
      scaledNorms_[c] = relative;
      norms_[c] = relative * results[c].reference_norm;
    }
    return true;
  }

  void print() {
    if (output_.is_null()) {
      const auto limit = Teuchos::rcp(
          new Belos::StatusTestMaxIters<double, MV, OP>(list_.get<int>("Maximum Iterations")));
      const int frequency =
          printer_->isVerbosity(Belos::StatusTestDetails) ? list_.get<int>("Output Frequency") : 0;
      summary_ = Teuchos::rcp(new Combo(Combo::OR, limit, Teuchos::rcp(new PrintedTest(list_))));
      output_ = Belos::StatusTestOutputFactory<double, MV, OP>(list_.get<int>("Output Style"))
                    .create(printer_, summary_, frequency != 0 ? frequency : -1,
                            Belos::Passed + Belos::Failed + Belos::Undefined);
      output_->setSolverDesc(std::string(" ") + kSolverName + " ");
    }
    showsResidual_ = false;
    output_->checkStatus(this);
  }

  void summarize(const pcgrr_result& result, bool isAtAcceptedFloor) const {
    if (printer_->isVerbosity(Belos::FinalSummary)) {
      std::ostream& out = printer_->stream(Belos::FinalSummary);
      if (!summary_.is_null()) summary_->print(out);
      out << prefixed("matrix path ")
          << pathWithReasons(result.matrix_path, engine_.reasons(kMatrix))
          << ", preconditioner path "
          << pathWithReasons(result.preconditioner_path, engine_.reasons(kPreconditioner)) << ", "
          << result.products << " products\n";
      if (result.suggested_degree > 0)
        out << prefixed("much of the time went to waiting for reductions; ")
            << "try \"Polynomial Degree\" = " << result.suggested_degree << '\n';
    }
    if (result.status != PCGRR_CONVERGED) {
      printer_->stream(Belos::Warnings)
          << prefixed(pcgrr_status_name(result.status)) << ": " << result.message << '\n';
    } else if (isAtAcceptedFloor) {
      printer_->stream(Belos::Warnings)
          << prefixed("converged by \"Accept Floor\": the recursive residual has met the ")
          << "tolerance of " << tolerance_ << ", but rounding keeps b - Ax at its floor of "
          << result.relative_residual << '\n';
    }
  }

  // Once in an iteration, as a test may count its calls. After one has thrown the others still run,
  // since the other ranks wait in them. Then the ranks agree, so that all act on one answer.
  void askUserTests() noexcept {
    if (thrown_ || std::exchange(askedAt_, iteration_) == iteration_) return;
    keepException(thrown_, [&] { showIterate(); });
    showsResidual_ = true;
    const auto passes = [this](const typename Tests::value_type& test) {
      bool passed = false;
      keepException(thrown_, [&] { passed = test->checkStatus(this) == Belos::Passed; });
      return passed;
    };
    Maxima answers{};
    double &stops = answers[0], &objects = answers[1];
    for (const auto& test : stopping_) stops += passes(test);
    for (const auto& test : required_) objects += !passes(test);
    share(thrown_, &answers);
    stops_ = stops_ || stops > 0;
    requiredPassed_ = objects == 0;
  }

  void showIterate() {
    if (residual_.is_null()) residual_ = bridge_.clone(bridge_.columns());
    const RCP<MultiVector> x = bridge_.flat(*problem_.getLHS()), r = bridge_.flat(*residual_);
    engine_.snapshot(*x, *r);
    bridge_.store(*x, *problem_.getLHS());
    bridge_.store(*r, *residual_);
  }

  Problem& problem_;
  const Bridge<Adapter>& bridge_;
  const ParameterList& list_;
  Engine& engine_;
  Tests stopping_, required_;
  double tolerance_ = 0;
  RCP<Belos::OutputManager<double>> printer_;
  RCP<Belos::StatusTest<double, MV, OP>> summary_;
  RCP<Belos::StatusTestOutput<double, MV, OP>> output_;
  RCP<MV> residual_;
  std::vector<double> norms_, scaledNorms_;
  int iteration_ = 0, askedAt_ = -1;
  bool prints_ = false, stops_ = false, showsResidual_ = false, requiredPassed_ = false;
  std::exception_ptr thrown_, thrownByOutput_;  // the first is set on all ranks or none
};

}  // namespace shim
}  // namespace pcgrr

#endif
