#include <BelosCGIteration.hpp>
#include <cmath>
#include <numeric>

#include "belos/observer.hpp"
#include "belos/parameters.hpp"

namespace pcgrr {

using Teuchos::ParameterList;
using Teuchos::RCP;

namespace {

// Belos' CG applies a left preconditioner and then a right one.
class BothSides : public Operator {
 public:
  explicit BothSides(const LinearProblem& problem)
      : left_(problem.getLeftPrec()),
        right_(problem.getRightPrec()),
        between_(left_->getRangeMap(), problem.getRHS()->getNumVectors()) {}
  RCP<const shim::Map> getDomainMap() const override { return left_->getDomainMap(); }
  RCP<const shim::Map> getRangeMap() const override { return right_->getRangeMap(); }
  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    const shim::Failure failure = shim::attempt([&] { left_->apply(x, between_); });
    right_->apply(between_, y, mode, alpha, beta);  // the other ranks are waiting in it
    if (failure.code != PCGRR_OK) throw shim::Failure(failure);
  }

 private:
  RCP<const Operator> left_, right_;
  mutable MultiVector between_;
};

RCP<const Operator> preconditionerOf(const LinearProblem& problem) {
  if (problem.isLeftPrec() && problem.isRightPrec()) return Teuchos::rcp(new BothSides(problem));
  return problem.isLeftPrec() ? problem.getLeftPrec() : problem.getRightPrec();
}

std::string prefixed(const std::string& text) {
  return std::string(shim::kSolverName) + ": " + text;
}

}  // namespace

struct PipelinedCGRRSolMgr::State {
  void run(shim::Observer& observer);
  shim::UserTests userTests() const;
  RCP<Teuchos::Time> timer() const {
    return Teuchos::TimeMonitor::getNewCounter(list->get<std::string>("Timer Label") +
                                               ": PipelinedCGRRSolMgr total solve time");
  }

  RCP<LinearProblem> problem;
  RCP<const ParameterList> list = shim::validParameters();
  RCP<StatusTest> convergenceTest, debugTest;
  ComboType combination = ComboType::SEQ;
  shim::Engine engine;
  pcgrr_result result{};
  std::vector<pcgrr_result> columns;
};

shim::UserTests PipelinedCGRRSolMgr::State::userTests() const {
  shim::UserTests tests;
  if (!debugTest.is_null()) tests.stopping.push_back(debugTest);
  if (!convergenceTest.is_null())
    (combination == ComboType::OR ? tests.stopping : tests.required).push_back(convergenceTest);
  return tests;
}

void PipelinedCGRRSolMgr::State::run(shim::Observer& observer) {
  pcgrr_options options = pcgrr_default_options();
  shim::writeOptions(*list, options);
  // Belos' preconditioned residual knows of a left preconditioner only.
  if (options.reference == PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL &&
      !problem->isLeftPrec())
    options.reference = PCGRR_REFERENCE_INITIAL_RESIDUAL;
  observer.attachTo(options);

  const RCP<const Operator> preconditioner = preconditionerOf(*problem);
  const RCP<MultiVector> lhs = problem->getLHS();
  const bool usesCopy = observer.showsIterates() && lhs.get() != problem->getRHS().get();
  const RCP<MultiVector> x = usesCopy ? Teuchos::rcp(new MultiVector(*lhs, Teuchos::Copy)) : lhs;
  const shim::Failure failure = shim::attempt([&] {
    engine.solve(
        {problem->getOperator().get(), preconditioner.get(), true, false, observer.anyRankPrints()},
        *problem->getRHS(), *x, options, result);
  });
  if (usesCopy) lhs->assign(*x);
  if (failure.code != PCGRR_OK) throw shim::Failure(failure);
  observer.judge(result);
  for (int c = 0; engine.column(c) != nullptr; ++c) {
    columns.push_back(*engine.column(c));
    observer.judge(columns.back());
  }
}

Belos::ReturnType PipelinedCGRRSolMgr::solve() {
  State& state = *state_;
  if (state.problem.is_null() || !state.problem->isProblemSet())
    throw Belos::BelosError(
        prefixed("the linear problem is not ready; call setProblem() on it and on the solver"));
  pcgrr_result_init(&state.result, PCGRR_RUNNING, nullptr);
  state.columns.clear();

  std::vector<int> all(
      std::min(state.problem->getRHS()->getNumVectors(), state.problem->getLHS()->getNumVectors()));
  std::iota(all.begin(), all.end(), 0);
  state.problem->setLSIndex(all);
  shim::Observer observer(*state.problem, *state.list, state.userTests(), state.engine);
  const shim::Failure failure = shim::attempt([&] {
    const RCP<Teuchos::Time> timer = state.timer();
    const Teuchos::TimeMonitor timing(*timer);
    state.run(observer);
  });
  state.problem->setCurrLS();

  if (failure.code != PCGRR_OK) {
    if (state.result.status != PCGRR_FAILED)
      pcgrr_result_init(&state.result, PCGRR_FAILED, failure.message);
    if (failure.code == PCGRR_ERROR_ARGUMENT || failure.code == PCGRR_ERROR_MATRIX)
      throw std::invalid_argument(prefixed(failure.message));
    throw std::runtime_error(prefixed(failure.message));
  }
  observer.rethrowFromTests();
  observer.printSummary(state.result);
  const bool indefinite = state.result.status == PCGRR_INDEFINITE_MATRIX ||
                          state.result.status == PCGRR_INDEFINITE_PRECONDITIONER;
  if (indefinite && state.list->get<bool>("Assert Positive Definiteness"))
    throw Belos::CGIterateFailure(prefixed(state.result.message));
  return state.result.status == PCGRR_CONVERGED ? Belos::Converged : Belos::Unconverged;
}

PipelinedCGRRSolMgr::PipelinedCGRRSolMgr() : state_(std::make_unique<State>()) {
  pcgrr_result_init(&state_->result, PCGRR_FAILED, "solve() has not been called");
}

PipelinedCGRRSolMgr::PipelinedCGRRSolMgr(const RCP<LinearProblem>& problem,
                                         const RCP<ParameterList>& parameters)
    : PipelinedCGRRSolMgr() {
  if (problem.is_null()) throw std::invalid_argument(prefixed("the linear problem is null"));
  state_->problem = problem;
  PipelinedCGRRSolMgr::setParameters(parameters);
}

PipelinedCGRRSolMgr::~PipelinedCGRRSolMgr() {
  if (!state_->problem.is_null()) shim::destroyWhileKokkosRuns(state_);
}

RCP<SolverManager> PipelinedCGRRSolMgr::clone() const {
  return Teuchos::rcp(new PipelinedCGRRSolMgr);
}

const LinearProblem& PipelinedCGRRSolMgr::getProblem() const {
  if (state_->problem.is_null()) throw std::logic_error(prefixed("no linear problem has been set"));
  return *state_->problem;
}

RCP<const ParameterList> PipelinedCGRRSolMgr::getValidParameters() const {
  return shim::validParameters();
}

RCP<const ParameterList> PipelinedCGRRSolMgr::getCurrentParameters() const { return state_->list; }

void PipelinedCGRRSolMgr::setProblem(const RCP<LinearProblem>& problem) {
  state_->problem = problem;
}

void PipelinedCGRRSolMgr::setParameters(const RCP<ParameterList>& parameters) {
  if (!parameters.is_null())
    state_->list = Teuchos::rcp(new ParameterList(shim::merged(*state_->list, *parameters)));
}

void PipelinedCGRRSolMgr::setUserConvStatusTest(const RCP<StatusTest>& test,
                                                const ComboType& combination) {
  state_->convergenceTest = test;
  state_->combination = combination;
}

void PipelinedCGRRSolMgr::setDebugStatusTest(const RCP<StatusTest>& test) {
  state_->debugTest = test;
}

void PipelinedCGRRSolMgr::reset(Belos::ResetType type) {
  if ((type & Belos::Problem) != 0 && !state_->problem.is_null()) state_->problem->setProblem();
}

std::string PipelinedCGRRSolMgr::description() const {
  return "pcgrr::PipelinedCGRRSolMgr{" + std::string(shim::kSolverName) +
         ", Method: " + state_->list->get<std::string>("Method") +
         ", Replacement Criterion: " + state_->list->get<std::string>("Replacement Criterion") +
         "}";
}

double PipelinedCGRRSolMgr::achievedTol() const { return state_->result.relative_residual; }

int PipelinedCGRRSolMgr::getNumIters() const { return static_cast<int>(state_->result.iterations); }

bool PipelinedCGRRSolMgr::isLOADetected() const { return state_->result.status == PCGRR_STAGNATED; }

double PipelinedCGRRSolMgr::getConditionEstimate() const {
  return std::isnan(state_->result.condition_estimate) ? -1 : state_->result.condition_estimate;
}

Teuchos::Array<RCP<Teuchos::Time>> PipelinedCGRRSolMgr::getTimers() const {
  return Teuchos::tuple(state_->timer());
}

const pcgrr_result& PipelinedCGRRSolMgr::getResult() const { return state_->result; }

const pcgrr_result& PipelinedCGRRSolMgr::getResult(int column) const {
  return state_->columns.at(static_cast<size_t>(column));
}

}  // namespace pcgrr
