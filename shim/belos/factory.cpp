// Makes the solver known to Belos::SolverFactory when the library is loaded.
#include <BelosSolverFactory.hpp>
#include <BelosSolverFactory_Tpetra.hpp>

#include "belos/parameters.hpp"
#include "pcgrr/belos.hpp"

namespace pcgrr {
namespace {

// The base of the stock factory. Its constructor is hidden, and unlike the stock one's it is safe
// before main().
struct Registry : Belos::Impl::SolverFactoryParent<double, MultiVector, Operator> {};

class NamedFactory : public Belos::CustomSolverFactory<double, MultiVector, Operator> {
 public:
  Teuchos::RCP<SolverManager> getSolver(
      const std::string& name, const Teuchos::RCP<Teuchos::ParameterList>& parameters) override {
    if (!isSupported(name)) return Teuchos::null;
    const auto solver = Teuchos::rcp(new PipelinedCGRRSolMgr);
    solver->setParameters(parameters);
    return solver;
  }
  int numSupportedSolvers() const override { return 1; }
  std::vector<std::string> supportedSolverNames() const override { return {shim::kSolverName}; }
  bool isSupported(const std::string& name) const override { return shim::isOurName(name); }
};

// Only the list of factories shows in supportedSolverNames(), but a program that was linked without
// us may keep its own copy of that list. The registry, whose keys are upper case, is always shared.
bool registerSolver() noexcept {
  try {
    Registry::registerSolver("PIPELINED CG RR", Teuchos::rcp(new PipelinedCGRRSolMgr));
    Registry().addFactory(Teuchos::rcp(new NamedFactory));
    return true;
  } catch (...) {
    return false;
  }
}

}  // namespace

Teuchos::RCP<SolverManager> createSolver(const Teuchos::ParameterList& parameters) {
  const auto rest = Teuchos::rcp(new Teuchos::ParameterList(parameters));
  const std::string name = rest->get("Solver Name", shim::kSolverName);
  rest->remove("Solver Name");
  if (shim::isOurName(name)) return NamedFactory().getSolver(name, rest);
  return Belos::SolverFactory<double, MultiVector, Operator>().create(name, rest);
}

}  // namespace pcgrr

// Static links name this symbol, which pulls in its initializer.
extern "C" PCGRR_API const bool pcgrr_belos_registered;
const bool pcgrr_belos_registered = pcgrr::registerSolver();
