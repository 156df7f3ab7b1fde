// Makes a solver known to the Belos::SolverFactory of its types.
#ifndef PCGRR_REGISTRY_HPP
#define PCGRR_REGISTRY_HPP

#include <BelosSolverFactory.hpp>

#include "belos/parameters.hpp"

namespace pcgrr {
namespace shim {

template <class Solver, class MV, class OP>
struct NamedFactory : Belos::CustomSolverFactory<double, MV, OP> {
  RCP<Belos::SolverManager<double, MV, OP>> getSolver(
      const std::string& name, const RCP<ParameterList>& parameters) override {
    if (!isSupported(name)) return Teuchos::null;
    const auto solver = Teuchos::rcp(new Solver);
    solver->setParameters(parameters);
    return solver;
  }
  int numSupportedSolvers() const override { return 1; }
  std::vector<std::string> supportedSolverNames() const override { return {kSolverName}; }
  bool isSupported(const std::string& name) const override { return isOurName(name); }
};

// Only the list of factories shows in supportedSolverNames(), but a program that was linked without
// us may keep its own copy of that list. The registry, whose keys are upper case, is always shared.
template <class Solver, class MV, class OP>
bool registerSolver() noexcept try {
  // The stock factory's base, whose constructor unlike the stock one's is safe before main().
  struct Registry : Belos::Impl::SolverFactoryParent<double, MV, OP> {};
  Registry::registerSolver("PIPELINED CG RR", Teuchos::rcp(new Solver));
  Registry().addFactory(Teuchos::rcp(new NamedFactory<Solver, MV, OP>));
  return true;
} catch (...) {
  return false;
}

// True where Trilinos has no Xpetra.
bool registerOnXpetra() noexcept;

}  // namespace shim
}  // namespace pcgrr

#endif
