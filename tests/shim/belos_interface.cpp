// The manager as a drop-in: the factory, parameters, output and status tests.
#include <BelosCGIteration.hpp>
#include <BelosSolverFactory.hpp>
#include <BelosStatusTestGenResNorm.hpp>
#include <BelosStatusTestMaxIters.hpp>
#include <Belos_Details_LinearSolverFactory.hpp>
#include <Trilinos_Details_LinearSolver.hpp>
#include <Trilinos_Details_LinearSolverFactory.hpp>

#include "shim/belos_suite.hpp"

namespace {

using Manager = pcgrr::PipelinedCGRRSolMgr;
using ResidualTest = Belos::StatusTestGenResNorm<double, MultiVector, Operator>;
using IterationTest = Belos::StatusTestMaxIters<double, MultiVector, Operator>;

TEUCHOS_UNIT_TEST(Factory, KnowsTheNameInAnyCase) {
  Belos::SolverFactory<double, MultiVector, Operator> factory;
  for (const char* name : {kOurs, "PIPELINED CG RR", "pipelined cg rr"}) {
    CHECK(factory.isSupported(name));
    CHECK_MENTIONS(factory.create(name, Teuchos::null)->clone()->description(), kOurs);
  }
  CHECK_MENTIONS(factory.supportedSolverNames().toString(), kOurs);
  CHECK_MENTIONS(pcgrr::createSolver(ParameterList().set("Solver Name", "GMRES"))->description(),
                 "Gmres");
  CHECK_MENTIONS(pcgrr::createSolver(ParameterList())->description(), kOurs);
}

TEUCHOS_UNIT_TEST(Factory, ServesGetLinearSolver) {
  const Objects objects = grid(12, 11);
  Belos::Details::LinearSolverFactory<MultiVector, Operator, double,
                                      double>::registerLinearSolverFactory();
  const auto solver =
      Trilinos::Details::getLinearSolver<MultiVector, Operator, double>("Belos", kOurs);
  solver->setMatrix(objects.matrix);
  solver->setParameters(Teuchos::parameterList(
      ParameterList().set("Convergence Tolerance", 1e-11).set("Method", "p-cg-rr")));
  solver->solve(*objects.x, *objects.b);
  CHECK_THAT(objects.residual(), <=, 1e-11);
}

TEUCHOS_UNIT_TEST(Parameters, StockListsAreAcceptedWithTheSameDefaults) {
  for (const char* name : {"Pseudo Block CG", "Block CG"}) {
    const auto stock =
        pcgrr::createSolver(ParameterList().set("Solver Name", name))->getValidParameters();
    const Objects objects = grid(12, 11);
    const auto solver = solverFor(objects.problem(), *stock);
    CHECK_SOLVES(solver, objects);
    for (const char* key :
         {"Convergence Tolerance", "Maximum Iterations", "Implicit Residual Scaling", "Verbosity",
          "Output Style", "Output Frequency", "Timer Label", "Assert Positive Definiteness"})
      CHECK(solver->getValidParameters()->getEntry(key).getAny() == stock->getEntry(key).getAny());
  }
}

TEUCHOS_UNIT_TEST(Parameters, MistakesAreNamedAndChangeNothing) {
  Manager solver;
  const auto set = [&](const ParameterList& list) {
    return thrownBy([&] { solver.setParameters(Teuchos::parameterList(list)); });
  };
  CHECK_MENTIONS(
      set(ParameterList().set("Maximum Iterations", 5).set("Convergence Tolerence", 1e-3)),
      "Convergence Tolerence");
  CHECK_MENTIONS(set(ParameterList().set("Maximum Iterations", "many")), "Maximum Iterations");
  CHECK_MENTIONS(set(ParameterList().set("Convergence Tolerance", -1.0)), "Convergence Tolerance");
  CHECK_MENTIONS(set(ParameterList().set("Method", "gmres")), "p-cg-rr");
  CHECK_EQUAL(solver.getCurrentParameters()->get<int>("Maximum Iterations"), 1000);
  CHECK_EQUAL(
      set(ParameterList().set("Convergence Tolerance", 1).set("Verbosity", Belos::Warnings)), "");
  CHECK_EQUAL(solver.getCurrentParameters()->get<double>("Convergence Tolerance"), 1.0);
  const auto valid = solver.getValidParameters();
  for (auto item = valid->begin(); item != valid->end(); ++item)
    CHECK(!valid->entry(item).docString().empty());
}

TEUCHOS_UNIT_TEST(Parameters, EachScalingMeansWhatItDoesToBelos) {
  for (const char* scaling : {"Norm of RHS", "Norm of Initial Residual",
                              "Norm of Preconditioned Initial Residual", "None"}) {
    std::vector<RCP<pcgrr::SolverManager>> solvers;
    for (const char* name : {"Pseudo Block CG", kOurs}) {
      const Objects objects = grid(12, 11);
      objects.x->putScalar(30);
      const auto list = ParameterList()
                            .set("Implicit Residual Scaling", scaling)
                            .set("Convergence Tolerance", 1e-4);
      solvers.push_back(
          solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")), list, name));
      CHECK_EQUAL(solvers.back()->solve(), Belos::Converged);
    }
    CHECK_EQUAL(solvers[0]->getNumIters(), solvers[1]->getNumIters());
    CHECK_CLOSE(solvers[0]->achievedTol(), solvers[1]->achievedTol(), 1e-2);
  }
}

TEUCHOS_UNIT_TEST(Parameters, AnotherResidualNormIsMet) {
  const Objects objects = grid(12, 11);
  const auto solver = solverFor(objects.problem(), ParameterList().set("Residual Norm", "OneNorm"));
  CHECK_SOLVES(solver, objects);
  const double size = objects.b->getVector(0)->norm2();
  objects.matrix->apply(*objects.x, *objects.b, Teuchos::NO_TRANS, -1, 1);
  CHECK_THAT(objects.b->getVector(0)->norm1(), <=, 1e-8 * size);
}

TEUCHOS_UNIT_TEST(Manager, ReportsWhyItStopped) {
  const Objects objects = grid(12, 11);
  const auto problem = objects.problem();
  Manager solver(problem,
                 Teuchos::parameterList(
                     ParameterList().set("Maximum Iterations", 3).set("Timer Label", "Mine")));
  CHECK_EQUAL(solver.solve(), Belos::Unconverged);
  CHECK(solver.getNumIters() == 3 && !solver.isLOADetected() &&
        solver.getConditionEstimate() == -1);
  CHECK_CLOSE(solver.achievedTol(), objects.residual(), 1e-10);
  solver.setParameters(Teuchos::parameterList(
      ParameterList().set("Maximum Iterations", 999).set("Convergence Tolerance", 1e-30)));
  solver.reset(Belos::Problem);
  CHECK_EQUAL(solver.solve(), Belos::Unconverged);
  CHECK(solver.isLOADetected() && solver.getResult(0).status == PCGRR_STAGNATED &&
        objects.residual() < 1e-12);
  CHECK_MENTIONS(solver.getTimers()[0]->name(), "Mine: ");
  CHECK_EQUAL(solver.getTimers()[0]->numCalls(), 2);
  CHECK_MENTIONS(thrownBy([] { Manager().solve(); }), "setProblem");
}

TEUCHOS_UNIT_TEST(Manager, AssertsDefinitenessUnlessToldNotTo) {
  const Objects objects = grid(12, 11);
  objects.matrix->resumeFill();
  objects.matrix->scale(-1);
  objects.matrix->fillComplete();
  TEST_THROW(solverFor(objects.problem())->solve(), Belos::CGIterateFailure);
  CHECK_SOLVES(
      solverFor(objects.problem(), ParameterList().set("Assert Positive Definiteness", false)),
      objects);
}

TEUCHOS_UNIT_TEST(Manager, PrintsOnlyWhenAskedAndFromOneRank) {
  const bool leads = Tpetra::getDefaultComm()->getRank() == 0;
  for (const int verbosity : {0, leads ? Belos::StatusTestDetails + Belos::FinalSummary : 0}) {
    const Objects objects = grid(12, 11);
    const auto text = rcp(new std::ostringstream);
    const auto list = ParameterList()
                          .set("Verbosity", verbosity)
                          .set("Output Frequency", 10)
                          .set("Output Stream", RCP<std::ostream>(text));
    CHECK_SOLVES(solverFor(objects.problem(), list), objects);
    CHECK_EQUAL(text->str().empty(), verbosity == 0);
    if (verbosity != 0) CHECK_MENTIONS(text->str(), "Number of Iterations = 20 < 1000");
  }
}

TEUCHOS_UNIT_TEST(StatusTests, StopOrProlongTheSolve) {
  const auto iterationsWith = [&](const RCP<Manager::StatusTest>& test, int how,
                                  Belos::ReturnType expected, double residual) {
    const Objects objects = grid(12, 11);
    const auto solver = solverFor(objects.problem());
    if (how < 0) solver->setDebugStatusTest(test);
    if (how >= 0) solver->setUserConvStatusTest(test, static_cast<Manager::ComboType>(how));
    CHECK_EQUAL(solver->solve(), expected);
    CHECK_THAT(objects.residual(), <=, residual);
    return solver->getNumIters();
  };
  CHECK_EQUAL(iterationsWith(rcp(new IterationTest(6)), -1, Belos::Unconverged, 10), 6);
  CHECK_EQUAL(
      iterationsWith(rcp(new IterationTest(6)), Manager::ComboType::OR, Belos::Unconverged, 10), 6);
  const int usual =
      iterationsWith(rcp(new IterationTest(6)), Manager::ComboType::SEQ, Belos::Converged, 1e-8);
  for (const auto form : {ResidualTest::Implicit, ResidualTest::Explicit}) {
    const auto stricter = rcp(new ResidualTest(1e-11));
    stricter->defineResForm(form, Belos::OneNorm);
    CHECK_THAT(iterationsWith(stricter, Manager::ComboType::AND, Belos::Converged, 1e-11), >,
               usual);
  }
}

}  // namespace
