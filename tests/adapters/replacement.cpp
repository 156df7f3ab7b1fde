// Belos' own CG names. A replacement cannot be undone, so each way of asking for it has a process
// of its own: by PCGRR_REPLACE_CG, by a call before main(), or by a call after Belos has
// registered.
#ifdef PCGRR_HAS_XPETRA
#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>

// These need Xpetra declared.
#include <BelosSolverFactory_Xpetra.hpp>
#include <BelosXpetraAdapter.hpp>
#endif

#include <BelosSolverFactory_Tpetra.hpp>
#include <cstdlib>

#include "adapters/poisson.hpp"

namespace {

bool isSet(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr && std::string(value) == "1";
}

bool replaceBeforeMain() noexcept try {
  if (isSet("REPLACE_BEFORE_MAIN")) pcgrr::replaceBelosCG();
  return isSet("REPLACE_BEFORE_MAIN") || isSet("PCGRR_REPLACE_CG");
} catch (...) {
  return false;
}

const bool isReplacedAtStart = replaceBeforeMain();

template <class MV = MultiVector, class OP = Operator>
RCP<Belos::SolverManager<double, MV, OP>> create(const char* name, const ParameterList& list = {}) {
  return Belos::SolverFactory<double, MV, OP>().create(name, Teuchos::parameterList(list));
}

bool isOurs(const Teuchos::Describable& solver) {
  return solver.description().find(kOurs) != std::string::npos;
}

#ifdef PCGRR_HAS_XPETRA
template <template <class, class, class, class> class Of>
using OnXpetra = Of<double, Map::local_ordinal_type, Map::global_ordinal_type, Map::node_type>;
using XpetraVector = OnXpetra<Xpetra::MultiVector>;
using XpetraOperator = Belos::OperatorT<XpetraVector>;
#endif

// Teuchos runs a file's tests in their order, so this one comes first.
TEUCHOS_UNIT_TEST(Replacement, HappensOnlyWhenAskedFor) {
  CHECK_EQUAL(isOurs(*create("CG")), isReplacedAtStart);
#ifdef PCGRR_HAS_XPETRA
  CHECK_EQUAL(isOurs(*create<XpetraVector, XpetraOperator>("Block CG")), isReplacedAtStart);
#endif
  if (!isReplacedAtStart) pcgrr::replaceBelosCG();
}

TEUCHOS_UNIT_TEST(Replacement, CoversEachSpellingAndNoOtherSolver) {
  for (const char* name :
       {"CG", "cg", "Pseudo Block CG", "PSEUDOBLOCK CG", "PseudoBlockCG", "Block CG", "block cg"}) {
    const Objects objects = poisson(12);
    const auto solver = create(name);
    solver->setProblem(objects.problem());
    CHECK_SOLVES(solver, objects);
    CHECK(dynamic_cast<const pcgrr::PipelinedCGRRSolMgr*>(solver.get()) != nullptr);
  }
  for (const char* name : {"GMRES", "MINRES", "Seed CG", "TPETRA CG PIPELINE"})
    CHECK(!isOurs(*create(name)));
  CHECK(isOurs(*Belos::SolverFactory<double, MultiVector, Operator>().create("CG", Teuchos::null)));
}

TEUCHOS_UNIT_TEST(Replacement, AcceptsTheFloorUnlessTheListSaysOtherwise) {
  const auto list = ParameterList().set("Convergence Tolerance", 1e-19);
  const auto solve = [](const RCP<pcgrr::SolverManager>& solver) {
    const Objects objects = poisson(12);
    objects.b->randomize();
    solver->setProblem(objects.problem());
    return solver->solve() == Belos::Converged && objects.residual() < 1e-13;
  };
  const auto solver = create("CG", list);
  solver->setParameters(Teuchos::parameterList(list));
  CHECK(solve(solver));
  CHECK(solver->isLOADetected() && solver->achievedTol() > 1e-19);
  CHECK(!solve(create("CG", ParameterList(list).set("Accept Floor", false))));
  CHECK(!solve(create(kOurs, list)));
  CHECK(solve(create(kOurs, ParameterList(list).set("Accept Floor", true))));
}

TEUCHOS_UNIT_TEST(Replacement, IgnoresWhatBelosIgnores) {
  const auto text = rcp(new std::ostringstream);
  const auto list = ParameterList()
                        .set("Block Size", 4)
                        .set("Use Single Reduction", true)
                        .set("Maximum iterations", 2)
                        .set("Method", "the application's own")
                        .set("Verbosity", static_cast<int>(Belos::Warnings))
                        .set("Output Stream", RCP<std::ostream>(text));
  const Objects objects = poisson(12);
  const auto solver = create("Block CG", list);
  solver->setProblem(objects.problem());
  CHECK_SOLVES(solver, objects);
  if (Tpetra::getDefaultComm()->getRank() == 0) CHECK_MENTIONS(text->str(), "Maximum iterations");
  CHECK_MENTIONS(thrownBy([&] { create(kOurs, list); }), "Maximum iterations");
  CHECK_MENTIONS(thrownBy([] { create("CG", ParameterList().set("Maximum Iterations", "many")); }),
                 "Maximum Iterations");
}

#ifdef PCGRR_HAS_XPETRA
TEUCHOS_UNIT_TEST(Replacement, SolvesOnXpetra) {
  for (const char* name : {"cg", "Block CG"}) {
    const Objects objects = poisson(12);
    const RCP<OnXpetra<Xpetra::CrsMatrix>> entries =
        rcp(new OnXpetra<Xpetra::TpetraCrsMatrix>(objects.matrix));
    const RCP<OnXpetra<Xpetra::Operator>> matrix =
        rcp(new OnXpetra<Xpetra::CrsMatrixWrap>(entries));
    const auto problem = rcp(new Belos::LinearProblem<double, XpetraVector, XpetraOperator>(
        rcp(new OnXpetra<Belos::XpetraOp>(matrix)), Xpetra::toXpetra(objects.x),
        Xpetra::toXpetra(objects.b)));
    problem->setProblem();
    const auto solver = create<XpetraVector, XpetraOperator>(name);
    solver->setProblem(problem);
    CHECK_SOLVES(solver, objects);
    CHECK(isOurs(*solver) && solver->getCurrentParameters()->get<bool>("Accept Floor"));
  }
}
#endif

}  // namespace
