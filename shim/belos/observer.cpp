#include "belos/observer.hpp"

#include <BelosStatusTestGenResNorm.hpp>
#include <BelosStatusTestMaxIters.hpp>
#include <BelosStatusTestOutputFactory.hpp>
#include <cmath>

#include "belos/parameters.hpp"

namespace pcgrr {
namespace shim {

using ResidualTest = Belos::StatusTestGenResNorm<double, MultiVector, Operator>;
using Combo = Belos::StatusTestCombo<double, MultiVector, Operator>;

Observer::Observer(LinearProblem& problem, const Teuchos::ParameterList& list, UserTests tests,
                   Engine& engine)
    : problem_(problem),
      engine_(engine),
      tests_(std::move(tests)),
      tolerance_(list.get<double>("Convergence Tolerance")),
      absoluteTolerance_(list.get<double>("Absolute Tolerance")),
      norms_(problem.getRHS()->getNumVectors(), HUGE_VAL) {
  const auto residualTest = [&] {
    auto test = Teuchos::rcp(
        new ResidualTest(tolerance_, -1, list.get<bool>("Show Maximum Residual Norm Only")));
    test->defineScaleForm(scaleType(list), Belos::TwoNorm);
    return test;
  };
  if (normType(list) != Belos::TwoNorm) {
    const auto inOtherNorm = residualTest();
    inOtherNorm->defineResForm(ResidualTest::Explicit, normType(list));
    tests_.required.emplace_back(inOtherNorm);
  }
  for (const auto& test : tests_.stopping) test->reset();
  for (const auto& test : tests_.required) test->reset();

  const int verbosity = list.get<int>("Verbosity"), frequency = list.get<int>("Output Frequency");
  printer_ = Teuchos::rcp(
      new Belos::OutputManager<double>(verbosity, list.get<RCP<std::ostream>>("Output Stream")));
  const auto limit = Teuchos::rcp(new Belos::StatusTestMaxIters<double, MultiVector, Operator>(
      list.get<int>("Maximum Iterations")));
  summary_ = Teuchos::rcp(new Combo(Combo::OR, limit, residualTest()));
  prints_ = (verbosity & (Belos::StatusTestDetails | Belos::FinalSummary | Belos::Debug)) != 0;
  const bool usesFrequency = (verbosity & Belos::StatusTestDetails) != 0 && frequency != 0;
  output_ =
      Belos::StatusTestOutputFactory<double, MultiVector, Operator>(list.get<int>("Output Style"))
          .create(printer_, summary_, usesFrequency ? frequency : -1,
                  Belos::Passed + Belos::Failed + Belos::Undefined);
  output_->setSolverDesc(std::string(" ") + kSolverName + " ");
}

void Observer::attachTo(pcgrr_options& options) {
  options.monitor = monitor;
  options.monitor_context = this;
  // The core must then go on past the tolerance, until the monitor stops it.
  if (!tests_.required.empty()) options.tolerance = options.absolute_tolerance = 0;
}

bool Observer::meetsTolerance(double relative, double reference) const {
  return relative <= tolerance_ || relative * reference <= absoluteTolerance_;
}

void Observer::print(int columns, const pcgrr_result* results) {
  if (!prints_ && !showsIterates()) return;
  for (int c = 0; c < columns; ++c) {
    const pcgrr_result& column = results[c];
    const bool isTrue = !std::isnan(column.relative_residual);
    const double relative = isTrue ? column.relative_residual : column.recursive_residual;
    if (!std::isfinite(relative * column.reference_norm)) return;  // Belos' test would throw
    // Belos would call a small recursive residual converged, and never look again.
    if (isTrue || relative > tolerance_)
      norms_[static_cast<size_t>(c)] = relative * column.reference_norm;
  }
  showsResidual_ = false;
  output_->checkStatus(this);
}

pcgrr_action Observer::askUserTests(int columns, const pcgrr_result* results) {
  const RCP<MultiVector> x = problem_.getLHS();
  if (residual_.is_null())
    residual_ = Teuchos::rcp(new MultiVector(x->getMap(), x->getNumVectors()));
  engine_.snapshot(*x, *residual_);
  showsResidual_ = true;
  bool stops = false;
  for (const auto& test : tests_.stopping)
    stops = test->checkStatus(this) == Belos::Passed || stops;
  requiredPassed_ = true;
  for (const auto& test : tests_.required)
    requiredPassed_ = test->checkStatus(this) == Belos::Passed && requiredPassed_;

  bool done = !tests_.required.empty() && requiredPassed_;
  for (int c = 0; c < columns; ++c) {
    const pcgrr_result& column = results[c];
    done = done && (column.status != PCGRR_RUNNING ||
                    meetsTolerance(column.recursive_residual + column.estimated_gap,
                                   column.reference_norm));
  }
  return stops || done ? PCGRR_STOP_TOGETHER : PCGRR_CONTINUE;
}

pcgrr_action Observer::monitor(void* context, int64_t iteration, int columns,
                               const pcgrr_result* results) {
  Observer& self = *static_cast<Observer*>(context);
  if (self.thrown_) return PCGRR_STOP;
  self.iteration_ = static_cast<int>(iteration);
  try {
    self.print(columns, results);
    return self.showsIterates() ? self.askUserTests(columns, results) : PCGRR_CONTINUE;
  } catch (...) {
    self.thrown_ = std::current_exception();
    return PCGRR_STOP;
  }
}

RCP<const MultiVector> Observer::getNativeResiduals(std::vector<double>* norms) const {
  if (norms != nullptr) *norms = norms_;
  return showsResidual_ ? residual_ : Teuchos::null;
}

void Observer::judge(pcgrr_result& result) const {
  if (tests_.required.empty() || result.status > PCGRR_STOPPED) return;
  if (requiredPassed_ &&
      (result.relative_residual <= tolerance_ || result.residual_norm <= absoluteTolerance_)) {
    result.status = PCGRR_CONVERGED;
    result.message[0] = '\0';
  } else if (result.status == PCGRR_CONVERGED) {
    result.status = PCGRR_STAGNATED;
    std::snprintf(result.message, sizeof result.message,
                  "the residual is 0, but the user's status test has not passed");
  }
}

void Observer::rethrowFromTests() const {
  if (thrown_) std::rethrow_exception(thrown_);
}

void Observer::printSummary(const pcgrr_result& result) const {
  if (printer_->isVerbosity(Belos::FinalSummary))
    summary_->print(printer_->stream(Belos::FinalSummary));
  if (result.status != PCGRR_CONVERGED)
    printer_->stream(Belos::Warnings) << kSolverName << ": " << pcgrr_status_name(result.status)
                                      << ": " << result.message << '\n';
  if (printer_->isVerbosity(Belos::TimingDetails))
    Teuchos::TimeMonitor::summarize(problem_.getRHS()->getMap()->getComm().ptr(),
                                    printer_->stream(Belos::TimingDetails));
}

}  // namespace shim
}  // namespace pcgrr
