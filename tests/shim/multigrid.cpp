#include "shim/multigrid.hpp"

#include <MueLu_CreateTpetraPreconditioner.hpp>

// These need Xpetra declared.
#include <BelosMueLuAdapter.hpp>
#include <BelosSolverFactory.hpp>
#include <BelosXpetraAdapter.hpp>

namespace {

template <template <class, class, class, class> class Of>
using OnDefaults = Of<double, Map::local_ordinal_type, Map::global_ordinal_type, Map::node_type>;

RCP<OnDefaults<MueLu::Hierarchy>> borrowedHierarchy(const Operator& multigrid) {
  return Teuchos::rcpFromRef(
      *dynamic_cast<const OnDefaults<MueLu::TpetraOperator>&>(multigrid).GetHierarchy());
}

}  // namespace

RCP<Operator> muelu(const RCP<Matrix>& matrix, const ParameterList& settings) {
  ParameterList list;
  list.set("verbosity", "none").set("coarse: max size", 60);
  if (!settings.isParameter("coarse: type"))
    list.set("coarse: type", "RELAXATION")
        .sublist("coarse: params")
        .set("relaxation: type", "Symmetric Gauss-Seidel")
        .set("relaxation: sweeps", 10);
  list.setParameters(settings);
  return MueLu::CreateTpetraPreconditioner(RCP<Operator>(matrix), list);
}

RCP<Operator> rewrapped(const Operator& multigrid) {
  return rcp(new OnDefaults<MueLu::TpetraOperator>(borrowedHierarchy(multigrid)));
}

std::string solveThroughXpetra(const Objects& objects, const Operator& multigrid,
                               ParameterList list) {
  using Vectors = OnDefaults<Xpetra::MultiVector>;
  using Operators = Belos::OperatorT<Vectors>;
  const RCP<OnDefaults<Xpetra::CrsMatrix>> entries =
      rcp(new OnDefaults<Xpetra::TpetraCrsMatrix>(Teuchos::rcpFromRef(*objects.matrix)));
  const RCP<OnDefaults<Xpetra::Operator>> matrix =
      rcp(new OnDefaults<Xpetra::CrsMatrixWrap>(entries));
  const auto problem = rcp(new Belos::LinearProblem<double, Vectors, Operators>(
      rcp(new OnDefaults<Belos::XpetraOp>(matrix)), Xpetra::toXpetra(objects.x),
      Xpetra::toXpetra(objects.b)));
  problem->setRightPrec(rcp(new OnDefaults<Belos::MueLuOp>(borrowedHierarchy(multigrid))));
  problem->setProblem();
  const auto text = rcp(new std::ostringstream);
  list.set("Verbosity", static_cast<int>(Belos::FinalSummary))
      .set("Output Stream", RCP<std::ostream>(text));
  const auto solver = Belos::SolverFactory<double, Vectors, Operators>().create(
      "Pipelined CG RR", Teuchos::parameterList(list));
  solver->setProblem(problem);
  solver->solve();
  return text->str();
}
