// The Belos solver, for the vectors and operators of any adapter.
#ifndef PCGRR_MANAGER_HPP
#define PCGRR_MANAGER_HPP

#include <BelosSolverManager.hpp>
#include <numeric>

#include "belos/observer.hpp"
#include "belos/verdict.hpp"
#include "pcgrr/backend.h"

namespace pcgrr {
namespace shim {

template <class Adapter, class MV = typename Adapter::MV, class OP = typename Adapter::OP>
class Manager : public Belos::SolverManager<double, MV, OP> {
 public:
  using Problem = Belos::LinearProblem<double, MV, OP>;
  using Test = Belos::StatusTest<double, MV, OP>;
  using ComboType = typename Belos::StatusTestCombo<double, MV, OP>::ComboType;

  Manager() { pcgrr_result_init(&result, PCGRR_FAILED, "solve() has not been called"); }

  RCP<Belos::SolverManager<double, MV, OP>> clone() const override {
    return Teuchos::rcp(new Manager);
  }
  const Problem& getProblem() const override {
    if (problem.is_null()) throw std::logic_error(prefixed("no linear problem has been set"));
    return *problem;
  }
  RCP<const ParameterList> getValidParameters() const override { return validParameters(); }
  RCP<const ParameterList> getCurrentParameters() const override { return list; }
  void setProblem(const RCP<Problem>& given) override {
    requireIdle();
    problem = given;
  }
  void setParameters(const RCP<ParameterList>& given) override {
    requireIdle();
    if (given.is_null()) return;
    std::string ignored;
    list = Teuchos::rcp(new ParameterList(merged(*list, *given, ignored)));
    if (ignored.empty() || (list->get<int>("Verbosity") & Belos::Warnings) == 0) return;
    Belos::OutputManager<double>(Belos::Warnings, list->get<RCP<std::ostream>>("Output Stream"))
            .stream(Belos::Warnings)
        << prefixed("these parameters are not ours, and are ignored:") << ignored << '\n';
  }
  void setUserConvStatusTest(const RCP<Test>& test,
                             const ComboType& combination = ComboType::SEQ) override {
    requireIdle();
    userTest_ = test;
    userTestStops_ = combination == ComboType::OR;
  }
  void setDebugStatusTest(const RCP<Test>& test) override {
    requireIdle();
    debugTest_ = test;
  }
  void reset(Belos::ResetType type) override {
    requireIdle();
    if ((type & Belos::Problem) != 0 && !problem.is_null()) problem->setProblem();
    if ((type & Belos::RecycleSubspace) != 0) engine_.forget();
  }
  std::string description() const override {
    return "pcgrr::PipelinedCGRRSolMgr{" + std::string(kSolverName) +
           ", Method: " + list->get<std::string>("Method") +
           ", Replacement Criterion: " + list->get<std::string>("Replacement Criterion") + "}";
  }
  double achievedTol() const override { return result.relative_residual; }
  int getNumIters() const override { return static_cast<int>(result.iterations); }
  bool isLOADetected() const override {
    return result.status == PCGRR_STAGNATED || isAtAcceptedFloor_;
  }
  RCP<Teuchos::Time> timer() const {
    return Teuchos::TimeMonitor::getNewCounter(list->get<std::string>("Timer Label") +
                                               ": PipelinedCGRRSolMgr total solve time");
  }

  // An operator or a status test may call the solver that is running.
  void requireIdle() const {
    if (isSolving_)
      throw std::logic_error(prefixed("the solver is in use; an inner solve needs its own"));
  }

  Belos::ReturnType solve() override {
    requireIdle();
    requireProblem();
    pcgrr_result_init(&result, PCGRR_RUNNING, nullptr);
    columns.clear();
    isAtAcceptedFloor_ = false;
    const Bridge<Adapter> bridge(*problem);
    Observer<Adapter> observer(*problem, bridge, *list, engine_);

    std::vector<int> all(static_cast<size_t>(std::min(
        bridge.columns(), Belos::MultiVecTraits<double, MV>::GetNumberVecs(*problem->getLHS()))));
    std::iota(all.begin(), all.end(), 0);
    problem->setLSIndex(all);
    isSolving_ = true;
    const Failure failure = attempt([&] { run(bridge, observer); });
    isSolving_ = false;
    problem->setCurrLS();
    if (failure.code != PCGRR_OK) raise(failure);
    observer.conclude(result, isAtAcceptedFloor_);
    const bool indefinite = result.status == PCGRR_INDEFINITE_MATRIX ||
                            result.status == PCGRR_INDEFINITE_PRECONDITIONER;
    if (indefinite && list->get<bool>("Assert Positive Definiteness"))
      throw Belos::PcgrrIndefinite(prefixed(result.message));
    return Belos::pcgrrReturnType(result.status);
  }

  RCP<Problem> problem;
  RCP<const ParameterList> list = validParameters();
  pcgrr_result result{};
  std::vector<pcgrr_result> columns;

 private:
  struct Request {
    pcgrr_options options = pcgrr_default_options();
    Task task;
    RCP<const MultiVector> b;
    RCP<MultiVector> x;
  };

  // The other ranks' problems may be ready. With a right-hand side, this one can tell them.
  void requireProblem() {
    if (!problem.is_null() && problem->isProblemSet()) return;
    const Failure unready(
        PCGRR_ERROR_ARGUMENT,
        "the linear problem is not ready; call setProblem() on it and on the solver");
    if (!problem.is_null() && !problem->getRHS().is_null())
      attempt([&] { engine_.refuse(*Bridge<Adapter>(*problem).map(), unready); });
    throw Belos::BelosError(prefixed(unready.message));
  }

  // Local.
  void translate(const Bridge<Adapter>& bridge, Observer<Adapter>& observer, Request& made) const {
    writeOptions(*list, made.options);
    // Belos' preconditioned residual knows of a left preconditioner only.
    if (made.options.reference == PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL &&
        !problem->isLeftPrec())
      made.options.reference = PCGRR_REFERENCE_INITIAL_RESIDUAL;
    made.task = bridge.task();
    made.task.nullVectors = nullVectorsIn(*list).get();
    typename Observer<Adapter>::Tests stopping, required;
    if (!debugTest_.is_null()) stopping.push_back(debugTest_);
    if (!userTest_.is_null()) (userTestStops_ ? stopping : required).push_back(userTest_);
    observer.attachTo(made.options, made.task, stopping, required);

    made.b = bridge.flat(*problem->getRHS());
    made.x = bridge.flat(*problem->getLHS());
    if (Vector(*made.x, Tier::kRequired).overlaps(Vector(*made.b, Tier::kRequired)))
      made.b = bridge.flat(*problem->getRHS(), true);
    if (observer.showsIterates()) made.x = bridge.flat(*problem->getLHS(), true);
  }

  void run(const Bridge<Adapter>& bridge, Observer<Adapter>& observer) {
    const RCP<Teuchos::Time> total = timer();
    const Teuchos::TimeMonitor timing(*total);
    Request asked;
    const Failure local = attempt([&] { translate(bridge, observer, asked); });
    if (local.code != PCGRR_OK) engine_.refuse(*bridge.map(), local);
    const Failure failure =
        attempt([&] { engine_.solve(asked.task, *asked.b, *asked.x, asked.options, result); });
    bridge.store(*asked.x, *problem->getLHS());
    if (failure.code != PCGRR_OK) throw Failure(failure);
    for (int c = 0; engine_.column(c) != nullptr; ++c) {
      columns.push_back(*engine_.column(c));
      isAtAcceptedFloor_ |=
          asked.options.accept_floor && columns.back().converged_by == PCGRR_TEST_FLOOR;
    }
  }

  [[noreturn]] void raise(const Failure& failure) {
    if (result.status != PCGRR_FAILED) pcgrr_result_init(&result, PCGRR_FAILED, failure.message);
    if (failure.code == PCGRR_ERROR_OPERATOR && engine_.thrown())
      std::rethrow_exception(engine_.thrown());
    if (failure.code == PCGRR_ERROR_ARGUMENT || failure.code == PCGRR_ERROR_MATRIX)
      throw std::invalid_argument(prefixed(failure.message));
    throw std::runtime_error(prefixed(failure.message));
  }

  RCP<Test> userTest_, debugTest_;
  bool userTestStops_ = false, isSolving_ = false, isAtAcceptedFloor_ = false;
  Engine engine_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
