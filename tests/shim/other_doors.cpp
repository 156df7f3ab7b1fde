// Stratimikos, Thyra's operators, Xpetra and MueLu.
#include <MueLu_CreateTpetraPreconditioner.hpp>

// These need Xpetra declared.
#include <BelosMueLuAdapter.hpp>
#include <BelosXpetraAdapter.hpp>
#include <Stratimikos_MueLuHelpers.hpp>
#include <Teuchos_UnitTestRepository.hpp>
#include <Thyra_DefaultAddedLinearOp.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultDiagonalLinearOp.hpp>
#include <Thyra_DefaultMultipliedLinearOp.hpp>
#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_MultiVectorStdOps.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "pcgrr/stratimikos.hpp"
#include "shim/belos_suite.hpp"

namespace {

using ThyraOperator = RCP<const Thyra::LinearOpBase<double>>;
using Criteria = Thyra::SolveCriteria<double>;
using Index = Map::global_ordinal_type;

std::string tuning = "full";

Objects poisson(int side) {
  test_system system = grid_system(side, side, false, 1);
  Objects objects(system, blockMap(system.n));
  free_system(&system);
  return objects;
}

// With Debian's default coarse solver, no CG converges on two ranks, Belos' own included.
ParameterList multigridList() {
  ParameterList list;
  list.set("verbosity", "none").set("coarse: max size", 100).set("coarse: type", "RELAXATION");
  list.sublist("coarse: params")
      .set("relaxation: type", "Symmetric Gauss-Seidel")
      .set("relaxation: sweeps", 10);
  return list;
}

RCP<Thyra::LinearOpWithSolveFactoryBase<double>> strategy(const char* preconditioner = "None",
                                                          ParameterList own = {}) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  Stratimikos::enableMueLu<int, Index, Map::node_type>(builder);
  pcgrr::enablePipelinedCGRR(builder);
  const auto list = Teuchos::parameterList();
  list->set("Linear Solver Type", kOurs).set("Preconditioner Type", preconditioner);
  list->sublist("Linear Solver Types").sublist(kOurs) = own.set("Tuning", tuning);
  list->sublist("Preconditioner Types").sublist("MueLu") = multigridList();
  builder.setParameterList(list);
  return builder.createLinearSolveStrategy("");
}

ThyraOperator thyraOf(const RCP<const Operator>& op) { return Thyra::createConstLinearOp(op); }

struct Solved {
  Thyra::SolveStatus<double> status;
  double residual;
  int iterations() const { return status.extraParameters->get<int>("Belos/Iteration Count"); }
};

Solved solve(const Thyra::LinearOpWithSolveBase<double>& solver, const Criteria* criteria = nullptr,
             int sides = 2) {
  const auto b = Thyra::createMembers(solver.range(), sides),
             x = Thyra::createMembers(solver.domain(), sides);
  Thyra::randomize(0.0, 1.0, b.ptr());
  Thyra::assign(x.ptr(), 0.0);
  const auto status = solver.solve(Thyra::NOTRANS, *b, x.ptr(), Teuchos::ptr(criteria));
  const double size = Thyra::norm_2(*b->col(sides - 1));
  solver.apply(Thyra::NOTRANS, *x, b.ptr(), -1, 1);
  return {status, Thyra::norm_2(*b->col(sides - 1)) / size};
}

#define CHECK_CONVERGED(solved, tolerance)                              \
  CHECK((solved).status.solveStatus == Thyra::SOLVE_STATUS_CONVERGED && \
        (solved).residual <= (tolerance))

TEUCHOS_UNIT_TEST(MueLu, IsAppliedNoMoreOftenThanByBelos) {
  const Objects objects = poisson(60);
  ParameterList settings = multigridList();
  int calls = 0;
  const auto counted =
      rcp(new Wrapped(MueLu::CreateTpetraPreconditioner(RCP<Operator>(objects.matrix), settings),
                      [&] { ++calls; }));
  for (const double tolerance : {1e-4, 1e-8, 1e-11}) {
    int stockIterations = 0;
    for (const char* name : {"CG", kOurs}) {
      objects.x->putScalar(0);
      const auto solver = pcgrr::createSolver(
          ParameterList().set("Solver Name", name).set("Convergence Tolerance", tolerance));
      solver->setProblem(objects.problem(counted));
      calls = 0;
      CHECK_EQUAL(solver->solve(), Belos::Converged);
      if (stockIterations == 0) stockIterations = solver->getNumIters();
    }
    CHECK_THAT(objects.residual(), <=, tolerance);
    CHECK_THAT(calls, <=, 1.04 * stockIterations + 1);
  }
}

TEUCHOS_UNIT_TEST(Stratimikos, TakesMueLuAndReusesIt) {
  const auto factory = strategy("MueLu");
  const ThyraOperator matrix = thyraOf(poisson(50).matrix);
  const auto solver = Thyra::linearOpWithSolve(*factory, matrix);
  for (int call = 0; call < 2; ++call) {
    const Solved solved = solve(*solver);
    CHECK_CONVERGED(solved, 1e-8);
    CHECK_THAT(solved.iterations(), <=, 20);
    Thyra::uninitializeOp(*factory, solver.ptr());
    Thyra::initializeAndReuseOp(*factory, Thyra::scale(2.0, matrix), solver.ptr());
  }
}

TEUCHOS_UNIT_TEST(Stratimikos, TakesAnyOperatorOverTpetraVectors) {
  const ThyraOperator a = thyraOf(poisson(9).matrix), other = thyraOf(poisson(7).matrix),
                      weak = Thyra::scale(0.1, a);
  const auto weights = Thyra::createMember(a->range());
  Thyra::randomize(1.0, 2.0, weights.ptr());
  const ThyraOperator diagonal = Thyra::diagonal(weights);
  const std::vector<std::pair<ThyraOperator, ThyraOperator>> systems = {
      {Thyra::multiply(diagonal, a, diagonal), diagonal},
      {Thyra::add(Thyra::adjoint(a), diagonal), Thyra::scale(0.5, diagonal)},
      {Thyra::block2x2(a, weak, weak, a),
       Thyra::block2x2<double>(diagonal, Teuchos::null, Teuchos::null, diagonal)},
      {Thyra::block2x2<double>(a, Teuchos::null, Teuchos::null, other), Teuchos::null},
      {Thyra::block1x1(a), Teuchos::null}};
  const auto factory = strategy();
  for (const auto& system : systems) {
    const auto solver = Thyra::linearOpWithSolve(*factory, system.first);
    if (!system.second.is_null())
      Thyra::initializePreconditionedOp<double>(*factory, system.first,
                                                Thyra::leftPrec(system.second), solver.ptr());
    for (const int sides : {1, 3}) {
      const Solved solved = solve(*solver, nullptr, sides);
      CHECK_CONVERGED(solved, 1e-8);
    }
  }
}

TEUCHOS_UNIT_TEST(Stratimikos, CriteriaHoldForOneSolve) {
  const Objects objects = poisson(20);
  const auto factory = strategy("None", ParameterList().set("Convergence Tolerance", 1e-6));
  const auto solver = factory->createOp();
  Thyra::initializePreconditionedOp<double>(
      *factory, thyraOf(objects.matrix),
      Thyra::leftPrec(Thyra::scale(1e6, thyraOf(ifpack2(objects.matrix, "RELAXATION")))),
      solver.ptr());
  Criteria strict({Thyra::SOLVE_MEASURE_NORM_RESIDUAL, Thyra::SOLVE_MEASURE_NORM_RHS}, 1e-11),
      brief = strict;
  brief.extraParameters = Teuchos::parameterList(ParameterList().set("Maximum Iterations", 3));
  const Criteria absolute({Thyra::SOLVE_MEASURE_NORM_RESIDUAL, Thyra::SOLVE_MEASURE_ONE}, 1e-9);
  const Solved first = solve(*solver, &strict), second = solve(*solver, &brief),
               third = solve(*solver, &absolute, 1), last = solve(*solver);
  CHECK_CONVERGED(first, 1e-11);
  CHECK(second.status.solveStatus == Thyra::SOLVE_STATUS_UNCONVERGED && second.iterations() == 3);
  CHECK_CONVERGED(third, 1e-9);
  CHECK_CONVERGED(last, 1e-6);
  CHECK_THAT(last.residual, >, 1e-8);
  CHECK_EQUAL(last.status.extraParameters->get<double>("Belos/Achieved Tolerance"),
              last.status.achievedTol);
}

TEUCHOS_UNIT_TEST(Stratimikos, PrintsAndThrowsAsItsBelosDoes) {
  const ThyraOperator matrix = thyraOf(poisson(9).matrix);
  TEST_THROW(solve(*Thyra::linearOpWithSolve(*strategy(), Thyra::scale(-1.0, matrix))),
             Thyra::CatastrophicSolveFailure);
  for (const std::string level : {"none", "medium"}) {
    ParameterList own;
    own.sublist("VerboseObject").set("Verbosity Level", level);
    const auto factory = strategy("None", own);
    const auto text = rcp(new std::ostringstream);
    factory->setOStream(Teuchos::fancyOStream(text));
    solve(*Thyra::linearOpWithSolve(*factory, matrix));
    CHECK_EQUAL(text->str().find(kOurs) != std::string::npos, level == "medium");
  }
}

TEUCHOS_UNIT_TEST(Xpetra, KnowsTheNameByLinkingAlone) {
  using Vectors = Xpetra::MultiVector<double, int, Index, Map::node_type>;
  using Operators = Belos::OperatorT<Vectors>;
  const Objects objects = poisson(40);
  const auto matrix = MueLu::TpetraCrs_To_XpetraMatrix(objects.matrix);
  const auto problem = rcp(new Belos::LinearProblem<double, Vectors, Operators>(
      rcp(new Belos::XpetraOp<double, int, Index, Map::node_type>(matrix)),
      Xpetra::toXpetra(objects.x), Xpetra::toXpetra(objects.b)));
  problem->setRightPrec(rcp(new Belos::MueLuOp<double, int, Index, Map::node_type>(
      MueLu::CreateXpetraPreconditioner(matrix, multigridList()))));
  problem->setProblem();
  const auto solver = Belos::SolverFactory<double, Vectors, Operators>().create(
      kOurs, Teuchos::parameterList(ParameterList().set("Tuning", tuning)));
  solver->setProblem(problem);
  CHECK_SOLVES(solver, objects);
  CHECK_THAT(solver->getNumIters(), <=, 20);
}

}  // namespace

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  Teuchos::UnitTestRepository::setGloballyReduceTestResult(true);
  Teuchos::UnitTestRepository::getCLP().setOption("tuning", &tuning);
  return Teuchos::UnitTestRepository::runUnitTestsFromMain(argc, argv);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
