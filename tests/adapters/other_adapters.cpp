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

#include "adapters/poisson.hpp"
#include "pcgrr/stratimikos.hpp"

namespace {

using ThyraOperator = RCP<const Thyra::LinearOpBase<double>>;
using Criteria = Thyra::SolveCriteria<double>;
using Index = Map::global_ordinal_type;

std::string tuning = "full";

bool isAccelerated() { return PCGRR_WITH_ACCELERATION != 0 && tuning == "full"; }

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
  Stratimikos::enableMueLu(builder);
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

// Three coupled unknowns at each node of a grid.
Objects vectorPoisson(int side) {
  test_system scalar = grid_system(side, side, false, 3);
  test_system system = empty_system(3 * scalar.n, 9 * scalar.offsets[scalar.n]);
  for (int64_t row = 0, at = 0; row < system.n; ++row) {
    for (int64_t k = 3 * scalar.offsets[row / 3]; k < 3 * scalar.offsets[row / 3 + 1]; ++k, ++at) {
      system.columns[at] = 3 * scalar.columns[k / 3] + k % 3;
      system.values[at] = scalar.values[k / 3] * (k % 3 == row % 3 ? 1 : 0.25);
    }
    system.offsets[row + 1] = at;
  }
  Objects objects(system, blockMap(system.n));
  free_system(&scalar);
  free_system(&system);
  return objects;
}

struct Cycle {
  ParameterList list;
  bool isRecognized = true;
  int blockSize = 1;
};

std::vector<Cycle> cycles(const RCP<MultiVector>& coordinates) {
  const auto with = [](const char* type, const ParameterList& settings) {
    return ParameterList(
        multigridList().set("smoother: type", type).set("smoother: params", settings));
  };
  const auto chebyshev = with("CHEBYSHEV", ParameterList().set("chebyshev: degree", 2));
  auto moved = ParameterList(chebyshev)
                   .set("repartition: enable", true)
                   .set("repartition: start level", 1)
                   .set("repartition: min rows per proc", 2000);
  moved.sublist("user data").set("Coordinates", coordinates);
  return {{multigridList()},
          {chebyshev},
          {multigridList(), true, 3},
          {chebyshev, true, 3},
          {with("RELAXATION", ParameterList()
                                  .set("relaxation: type", "Jacobi")
                                  .set("relaxation: damping factor", 0.7))},
          {with("RELAXATION", ParameterList()
                                  .set("relaxation: type", "Symmetric Gauss-Seidel")
                                  .set("relaxation: sweeps", 2)
                                  .set("relaxation: use l1", true))},
          {ParameterList(chebyshev).set("transpose: use implicit", true)},
          {ParameterList(chebyshev)
               .set("coarse: type", "RILUK")
               .set("coarse: params", ParameterList())},
          {ParameterList(moved).set("repartition: rebalance P and R", false)},
          {ParameterList(moved).set("repartition: rebalance P and R", true)},
          {ParameterList(chebyshev).set("cycle type", "W"), false}};
}

pcgrr_result solveFromZero(pcgrr::PipelinedCGRRSolMgr& solver, const Objects& objects) {
  objects.x->putScalar(0);
  solver.reset(Belos::Problem);
  solver.solve();
  return solver.getResult();
}

TEUCHOS_UNIT_TEST(MueLu, RunsOnOurKernelsWhereItIsRecognizedAndStaysCurrent) {
  const auto coordinates = rcp(new MultiVector(blockMap(3600), 2));
  coordinates->randomize();
  for (Cycle cycle : cycles(coordinates)) {
    out << cycle.list;
    Objects objects = cycle.blockSize == 1 ? poisson(60) : vectorPoisson(30);
    objects.b = rcp(new MultiVector(objects.b->getMap(), 2));
    objects.x = rcp(new MultiVector(objects.b->getMap(), 2));
    objects.b->randomize();
    const auto multigrid = MueLu::CreateTpetraPreconditioner(
        RCP<Operator>(objects.matrix), cycle.list.set("number of equations", cycle.blockSize));
    const auto list = Teuchos::parameterList(ParameterList().set("Tuning", tuning));
    pcgrr::PipelinedCGRRSolMgr solver(objects.problem(multigrid), list),
        control(objects.problem(rcp(new Wrapped(multigrid))), list);
    for (int step = 0; step < 2; ++step) {
      const pcgrr_result wanted = solveFromZero(control, objects);
      solveFromZero(solver, objects);
      const pcgrr_result result = solveFromZero(solver, objects);
      CHECK_THAT(objects.residual(), <=, 1e-8);
      CHECK_THAT(std::abs(result.iterations - wanted.iterations), <=, 1);
      CHECK_EQUAL(result.preconditioner_path,
                  cycle.isRecognized && isAccelerated() ? PCGRR_PATH_MULTIGRID : PCGRR_PATH_CALLER);
      objects.matrix->resumeFill();
      if (objects.matrix->getRowMap()->isNodeGlobalElement(2001))
        objects.matrix->sumIntoGlobalValues(2001, Teuchos::tuple<Index>(2001), Teuchos::tuple(1e4));
      objects.matrix->fillComplete();
      if (step == 0) MueLu::ReuseTpetraPreconditioner(objects.matrix, *multigrid);
    }
  }
}

TEUCHOS_UNIT_TEST(Stratimikos, RunsMueLuOnOurKernelsAndTakesTheWrappers) {
  ParameterList own;
  own.set("Guess History", 2)
      .set("Polynomial Degree", 3)
      .sublist("VerboseObject")
      .set("Verbosity Level", "high");
  const auto text = rcp(new std::ostringstream);
  const auto factory =
      strategy("MueLu", own.set("Verbosity", static_cast<int>(Belos::FinalSummary)));
  factory->setOStream(Teuchos::fancyOStream(text));
  const auto solver = Thyra::linearOpWithSolve(*factory, thyraOf(poisson(50).matrix));
  for (int call = 0; call < 2; ++call) {
    const Solved solved = solve(*solver);
    CHECK_CONVERGED(solved, 1e-8);
  }
  if (isAccelerated() && Tpetra::getDefaultComm()->getRank() == 0)
    CHECK_MENTIONS(text->str(), "preconditioner path multigrid");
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
  const RCP<Xpetra::CrsMatrix<double, int, Index, Map::node_type>> entries =
      rcp(new Xpetra::TpetraCrsMatrix<double, int, Index, Map::node_type>(objects.matrix));
  const RCP<Xpetra::Matrix<double, int, Index, Map::node_type>> matrix =
      rcp(new Xpetra::CrsMatrixWrap<double, int, Index, Map::node_type>(entries));
  const auto problem = rcp(new Belos::LinearProblem<double, Vectors, Operators>(
      rcp(new Belos::XpetraOp<double, int, Index, Map::node_type>(matrix)),
      Xpetra::toXpetra(objects.x), Xpetra::toXpetra(objects.b)));
  problem->setRightPrec(rcp(new Belos::MueLuOp<double, int, Index, Map::node_type>(
      MueLu::CreateXpetraPreconditioner(matrix, multigridList()))));
  problem->setProblem();
  const auto text = rcp(new std::ostringstream);
  const auto solver = Belos::SolverFactory<double, Vectors, Operators>().create(
      kOurs, Teuchos::parameterList(ParameterList()
                                        .set("Tuning", tuning)
                                        .set("Verbosity", static_cast<int>(Belos::FinalSummary))
                                        .set("Output Stream", RCP<std::ostream>(text))));
  solver->setProblem(problem);
  CHECK_SOLVES(solver, objects);
  CHECK_THAT(solver->getNumIters(), <=, 20);
  objects.x->putScalar(0);
  solver->reset(Belos::Problem);
  CHECK_SOLVES(solver, objects);
  if (isAccelerated() && Tpetra::getDefaultComm()->getRank() == 0)
    CHECK_MENTIONS(text->str(), "preconditioner path multigrid");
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
