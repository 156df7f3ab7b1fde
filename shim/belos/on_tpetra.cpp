// The adapter for Belos on Tpetra. Its public class hides the manager, so that its size never
// changes.
#include <BelosSolverFactory_Tpetra.hpp>
#include <cstdlib>

#include "belos/manager.hpp"
#include "belos/registry.hpp"
#include "pcgrr/belos.hpp"

namespace pcgrr {
namespace shim {

struct TpetraAdapter {
  using MV = MultiVector;
  using OP = Operator;
  static void addPieces(const MV& vector, Pieces& pieces) {
    pieces.push_back(Teuchos::rcpFromRef(const_cast<MV&>(vector)));
  }
  static RCP<MV> wrap(MultiVector& vector, const MV& /*like*/) {
    return Teuchos::rcpFromRef(vector);
  }
  static std::shared_ptr<Hierarchy> hierarchy(const OP* op) { return hierarchyOf(op); }
};

}  // namespace shim

using Teuchos::ParameterList;
using Teuchos::RCP;
using Public = PipelinedCGRRSolMgr;

struct Public::State : shim::Manager<shim::TpetraAdapter> {};

Public::PipelinedCGRRSolMgr() : state_(std::make_unique<State>()) {}

Public::PipelinedCGRRSolMgr(const RCP<LinearProblem>& problem, const RCP<ParameterList>& parameters)
    : PipelinedCGRRSolMgr() {
  if (problem.is_null()) throw std::invalid_argument(shim::prefixed("the linear problem is null"));
  state_->setProblem(problem);
  state_->setParameters(parameters);
}

Public::~PipelinedCGRRSolMgr() {
  if (!state_->problem.is_null()) shim::destroyWhileKokkosRuns(state_);
}

RCP<SolverManager> Public::clone() const { return Teuchos::rcp(new Public); }
const LinearProblem& Public::getProblem() const { return state_->getProblem(); }
RCP<const ParameterList> Public::getValidParameters() const { return state_->getValidParameters(); }
RCP<const ParameterList> Public::getCurrentParameters() const { return state_->list; }
void Public::setProblem(const RCP<LinearProblem>& problem) { state_->setProblem(problem); }
void Public::setParameters(const RCP<ParameterList>& list) { state_->setParameters(list); }
void Public::setUserConvStatusTest(const RCP<StatusTest>& test, const ComboType& combination) {
  state_->setUserConvStatusTest(test, combination);
}
void Public::setDebugStatusTest(const RCP<StatusTest>& test) { state_->setDebugStatusTest(test); }
void Public::reset(Belos::ResetType type) { state_->reset(type); }
Belos::ReturnType Public::solve() { return state_->solve(); }
std::string Public::description() const { return state_->description(); }
double Public::achievedTol() const { return state_->achievedTol(); }
int Public::getNumIters() const { return state_->getNumIters(); }
bool Public::isLOADetected() const { return state_->isLOADetected(); }
double Public::getConditionEstimate() const {
  return std::isnan(state_->result.condition_estimate) ? -1 : state_->result.condition_estimate;
}
Teuchos::Array<RCP<Teuchos::Time>> Public::getTimers() const {
  return Teuchos::tuple(state_->timer());
}
const pcgrr_result& Public::getResult() const { return state_->result; }
const pcgrr_result& Public::getResult(int column) const {
  return state_->columns.at(static_cast<size_t>(column));
}

RCP<SolverManager> createSolver(const ParameterList& parameters) {
  const auto rest = Teuchos::rcp(new ParameterList(parameters));
  const std::string name = rest->get("Solver Name", shim::kSolverName);
  rest->remove("Solver Name");
  if (shim::isOurName(name))
    return shim::NamedFactory<Public, MultiVector, Operator>().getSolver(name, rest);
  return Belos::SolverFactory<double, MultiVector, Operator>().create(name, rest);
}

void replaceBelosCG() {
  shim::replaceCG<Public, MultiVector, Operator>();
  shim::replaceCGOnXpetra();
}

namespace {

bool replaceIfEnvironmentAsks() noexcept try {
  const char* asked = std::getenv("PCGRR_REPLACE_CG");
  if (asked != nullptr && std::string(asked) == "1") replaceBelosCG();
  return true;
} catch (...) {
  return false;
}

}  // namespace
}  // namespace pcgrr

// Static links name this symbol, which pulls in its initializer.
extern "C" PCGRR_API const bool pcgrr_belos_registered;
const bool pcgrr_belos_registered =
    pcgrr::shim::registerSolver<pcgrr::Public, pcgrr::MultiVector, pcgrr::Operator>() &&
    pcgrr::shim::registerOnXpetra() && pcgrr::replaceIfEnvironmentAsks();
