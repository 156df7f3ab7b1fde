// Makes a solver known to the Belos::SolverFactory of its types.
#ifndef PCGRR_REGISTRY_HPP
#define PCGRR_REGISTRY_HPP

#include <BelosOutputManager.hpp>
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

// The solver as it stands in for Belos CG, whose lists must keep working.
template <class Solver, class MV, class OP>
struct Replacement : Solver {
  Replacement() {
    Solver::setParameters(Teuchos::parameterList(ParameterList().set(kAcceptFloor, true)));
  }
  RCP<Belos::SolverManager<double, MV, OP>> clone() const override {
    return Teuchos::rcp(new Replacement);
  }
  void setParameters(const RCP<ParameterList>& given) override {
    if (given.is_null()) return;
    std::string refusals;
    Solver::setParameters(Teuchos::parameterList(withoutRefusedExtras(*given, refusals)));
    if (refusals.empty()) return;
    const RCP<const ParameterList> list = this->getCurrentParameters();
    Belos::OutputManager<double>(list->get<int>("Verbosity"),
                                 list->get<RCP<std::ostream>>("Output Stream"))
        .print(Belos::Warnings, refusals);
  }
};

// The stock factory's base, whose constructor unlike the stock one's is safe before main().
template <class MV, class OP>
struct Registry : Belos::Impl::SolverFactoryParent<double, MV, OP> {};

// Only the list of factories shows in supportedSolverNames(), but a program that was linked without
// us may keep its own copy of that list. The registry, whose keys are upper case, is always shared.
template <class Solver, class MV, class OP>
bool registerSolver() noexcept try {
  Registry<MV, OP>::registerSolver("PIPELINED CG RR", Teuchos::rcp(new Solver));
  Registry<MV, OP>().addFactory(Teuchos::rcp(new NamedFactory<Solver, MV, OP>));
  return true;
} catch (...) {
  return false;
}

// Belos resolves case and aliases to these two keys. It registers its own solvers only under keys
// that are free, so it does not matter which of us comes first.
template <class Solver, class MV, class OP>
void replaceCG() {
  for (const char* key : {"PSEUDOBLOCK CG", "BLOCK CG"})
    Registry<MV, OP>::registerSolver(key, Teuchos::rcp(new Replacement<Solver, MV, OP>));
}

// Where Trilinos has no Xpetra, these do nothing and succeed.
bool registerOnXpetra() noexcept;
void replaceCGOnXpetra();

}  // namespace shim
}  // namespace pcgrr

#endif
