// Ranks that differ in their options or their failures, and what a solver must not do to its
// caller.
#include <BelosStatusTestGenResNorm.hpp>
#include <BelosStatusTestMaxIters.hpp>
#include <set>

#include "shim/belos_suite.hpp"

#include <Ifpack2_LocalFilter.hpp>
extern "C" {
#include "shim/traffic.h"
}

namespace {

using StatusTest = pcgrr::PipelinedCGRRSolMgr::StatusTest;
using Combination = pcgrr::PipelinedCGRRSolMgr::ComboType;
using Limit = Belos::StatusTestMaxIters<double, MultiVector, Operator>;

bool isSameOnAllRanks(const std::string& text) {
  const auto hash = static_cast<long>(std::hash<std::string>()(text) >> 2);
  long extremes[] = {hash, -hash};
  MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_LONG, MPI_MAX, MPI_COMM_WORLD);
  return extremes[0] == -extremes[1];
}

// It sums over the ranks at each call, as most tests do, and never passes.
struct Watchful : Limit {
  explicit Watchful(
      std::function<void()> after = [] {}, std::function<void()> onReset = [] {})
      : Limit(1000), after(std::move(after)), onReset(std::move(onReset)) {}
  Belos::StatusType checkStatus(Belos::Iteration<double, MultiVector, Operator>* at) override {
    at->getProblem().getLHS()->getVector(0)->norm2();
    after();
    return Limit::checkStatus(at);
  }
  void reset() override { onReset(); }
  std::function<void()> after, onReset;
};

TEUCHOS_UNIT_TEST(OneRank, MayFailInAnyStep) {
  enum { kMatrix, kPreconditioner, kStoppingTest, kRequiredTest, kReset, kSteps };
  const Objects objects = grid(12, 11, 3);
  objects.b->getVectorNonConst(1)->putScalar(0);
  const auto smoother = ifpack2(objects.matrix, "RELAXATION",
                                ParameterList().set("relaxation: type", "Symmetric Gauss-Seidel"));
  const auto solver = solverFor(objects.problem());
  for (int culprit = 0; culprit < ranks(); ++culprit) {
    for (int step = 0; step < kSteps; ++step) {
      int callsLeft = -1;
      const auto failsIn = [&](int which) {
        return [&, which] {
          if (which == step && rank() == culprit && --callsLeft == 0)
            throw std::runtime_error("the disk is full");
        };
      };
      const auto problem = objects.problem(rcp(new Wrapped(smoother, failsIn(kPreconditioner))));
      problem->setOperator(rcp(new Wrapped(objects.matrix, failsIn(kMatrix))));
      objects.x->putScalar(0);
      problem->setProblem();
      solver->setProblem(problem);
      solver->setDebugStatusTest(rcp(new Watchful(failsIn(kStoppingTest), failsIn(kReset))));
      solver->setUserConvStatusTest(rcp(new Watchful(failsIn(kRequiredTest))));
      callsLeft = step == kReset ? 1 : 3 + culprit;
      CHECK_MENTIONS(thrownBy([&] { solver->solve(); }), "the disk is full");
      solver->setUserConvStatusTest(Teuchos::null);
      CHECK(solvesFromZero(solver, objects));
    }
  }
}

TEUCHOS_UNIT_TEST(OneRank, MayHaveVectorsOfAnotherLength) {
  const Objects objects = grid(12, 11);
  const auto solver = solverFor(objects.problem());
  for (int culprit = 0; culprit < ranks(); ++culprit) {
    const auto longer = rcp(new Map(133, objects.b->getLocalLength() + (rank() == culprit), 0,
                                    Tpetra::getDefaultComm()));
    const auto b = rcp(new MultiVector(longer, 1));
    const auto problem =
        rcp(new pcgrr::LinearProblem(objects.matrix, rcp(new MultiVector(longer, 1)), b));
    problem->setInitResVec(b);
    problem->setInitPrecResVec(b);
    problem->setProblem();
    solver->setProblem(problem);
    const std::string message = thrownBy([&] { solver->solve(); });
    CHECK_MENTIONS(message, "local rows");
    CHECK(isSameOnAllRanks(message));
    solver->setProblem(objects.problem());
    CHECK(solvesFromZero(solver, objects));
  }
}

TEUCHOS_UNIT_TEST(OneRank, MayHaveAProblemThatIsNotReady) {
  const Objects objects = grid(12, 11);
  const auto problem = objects.problem();
  const auto solver = solverFor(problem);
  if (rank() == ranks() - 1) problem->setLHS(objects.x);
  CHECK_MENTIONS(thrownBy([&] { solver->solve(); }), "not ready");
  CHECK(solvesFromZero(solver, objects));
}

TEUCHOS_UNIT_TEST(OneRank, MayNotSetAnOptionOrATestAlone) {
  if (ranks() == 1) return;
  const Objects objects = grid(12, 11, 2);
  ParameterList all;
  all.set("Check Symmetry", true)
      .set("Method", "cg")
      .set("Replacement Criterion", "published")
      .set("Tuning", "tpetra product")
      .set("Convergence Tolerance", 1e-3)
      .set("Absolute Tolerance", 1e-3)
      .set("Error Tolerance", 1e-3)
      .set("Maximum Iterations", 5)
      .set("Implicit Residual Scaling", "Norm of RHS")
      .set("Residual Norm", "InfNorm")
      .set("Assert Positive Definiteness", false)
      .set("Polynomial Degree", 3)
      .set("Guess History", 2)
      .set("Constant Null Space", true)
      .set("Null Space Vectors", RCP<const MultiVector>(objects.b->getVector(0)))
      .set("Columns At Once", 1)
      .set("Accept Floor", true);
  std::vector<std::function<void(pcgrr::SolverManager&)>> changes = {
      [](auto& solver) { solver.setDebugStatusTest(rcp(new Watchful)); },
      [](auto& solver) { solver.setUserConvStatusTest(rcp(new Watchful)); },
      [](auto& solver) { solver.setUserConvStatusTest(rcp(new Watchful), Combination::OR); }};
  for (auto item = all.begin(); item != all.end(); ++item)
    changes.emplace_back([&, item](auto& solver) {
      solver.setParameters(
          Teuchos::parameterList(ParameterList().setEntry(all.name(item), all.entry(item))));
    });
  for (size_t k = 0; k < changes.size(); ++k) {
    const auto solver = solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")));
    if (rank() == static_cast<int>(k) % ranks()) changes[k](*solver);
    out << "change " << k << '\n';
    TEST_THROW(solver->solve(), std::invalid_argument);
    CHECK_MENTIONS(resultOf(solver).message, "disagree");
    CHECK(isSameOnAllRanks(resultOf(solver).message));
    CHECK_EQUAL(objects.x->getVector(0)->normInf(), 0);
  }
}

TEUCHOS_UNIT_TEST(OneRank, MayPrintAloneAndMayFailToPrint) {
  const Objects objects = grid(12, 11);
  const auto text = rcp(new std::ostringstream);
  auto list = ParameterList().set("Output Stream", RCP<std::ostream>(text));
  for (int printer = 0; printer < ranks(); ++printer)
    for (const int verbosity :
         {Belos::StatusTestDetails, Belos::FinalSummary, Belos::TimingDetails})
      CHECK(solvesFromZero(
          solverFor(objects.problem(), list.set("Verbosity", rank() == printer ? verbosity : 0)),
          objects));
  struct Full : std::streambuf {
    int overflow(int /*letter*/) override { throw std::runtime_error("the disk is full"); }
  } full;
  std::ostream broken(&full);
  broken.exceptions(std::ios::badbit);
  list.set("Output Stream", RCP<std::ostream>(Teuchos::rcpFromRef(broken)))
      .set("Verbosity", static_cast<int>(Belos::FinalSummary));
  CHECK_MENTIONS(thrownBy([&] { solverFor(objects.problem(), list)->solve(); }),
                 "the disk is full");
}

TEUCHOS_UNIT_TEST(OneRank, MayStopTheSolveByItsTest) {
  const Objects objects = grid(12, 11);
  const auto solver = solverFor(objects.problem());
  solver->setDebugStatusTest(rcp(new Limit(rank() == ranks() - 1 ? 4 : 900)));
  CHECK_EQUAL(solver->solve(), Belos::Unconverged);
  CHECK_EQUAL(solver->getNumIters(), 4);
}

TEUCHOS_UNIT_TEST(Agreement, NeedsNoReductionBesideTheCores) {
  const Objects objects = grid(12, 11);
  const auto solver = solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")));
  CHECK(solvesFromZero(solver, objects));
  objects.x->putScalar(0);
  seen = {};
  CHECK_EQUAL(solver->solve(), Belos::Converged);
  CHECK_EQUAL(seen.blocking, 0);
  CHECK_THAT(seen.started, >=, ranks() > 1 ? solver->getNumIters() : 0);
}

TEUCHOS_UNIT_TEST(Manager, RefusesToBeEnteredWhileItSolves) {
  const Objects objects = grid(12, 11), inner = grid(5, 4);
  const std::vector<std::function<void(pcgrr::SolverManager&)>> calls = {
      [](auto& solver) { solver.solve(); },
      [&](auto& solver) { solver.setProblem(inner.problem()); },
      [](auto& solver) { solver.setParameters(Teuchos::parameterList()); },
      [](auto& solver) { solver.setDebugStatusTest(Teuchos::null); },
      [](auto& solver) { solver.setUserConvStatusTest(Teuchos::null); },
      [](auto& solver) { solver.reset(Belos::Problem); }};
  const auto solver = solverFor(objects.problem());
  for (const auto& call : calls) {
    int count = 0;
    objects.x->putScalar(0);
    solver->setProblem(objects.problem(rcp(new Wrapped(ifpack2(objects.matrix, "RELAXATION"), [&] {
      if (++count == 5) call(*solver);
    }))));
    CHECK_MENTIONS(thrownBy([&] { solver->solve(); }), "in use");
    CHECK(solvesFromZero(solver, objects));
  }
}

TEUCHOS_UNIT_TEST(Widths, AnUnknownOperatorGetsAllColumnsOrOne) {
  struct Recording : Wrapped {
    using Wrapped::Wrapped;
    void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
               double beta) const override {
      widths.insert(x.getNumVectors());
      Wrapped::apply(x, y, mode, alpha, beta);
    }
    mutable std::set<size_t> widths;
  };
  const Objects objects = grid(12, 11, 5);
  objects.b->getVectorNonConst(3)->putScalar(0);
  const auto matrix = rcp(new Recording(objects.matrix)),
             jacobi = rcp(new Recording(ifpack2(objects.matrix, "RELAXATION")));
  const auto problem = objects.problem(jacobi);
  problem->setOperator(matrix);
  for (const int atOnce : {5, 2})
    CHECK(solvesFromZero(solverFor(problem, ParameterList().set("Columns At Once", atOnce)),
                         objects));
  for (const auto& op : {matrix, jacobi}) CHECK(op->widths == std::set<size_t>({1, 5}));
}

TEUCHOS_UNIT_TEST(Widths, ChebyshevServesOneNumberOfColumnsAfterAnother) {
  Objects objects = grid(12, 11);
  const auto chebyshev =
      ifpack2(objects.matrix, "CHEBYSHEV", ParameterList().set("chebyshev: degree", 3));
  for (const char* tuning : {"tpetra product", "full"}) {
    for (const int columns : {4, 2, 3}) {
      objects.b = rcp(new MultiVector(objects.b->getMap(), columns));
      objects.x = rcp(new MultiVector(objects.b->getMap(), columns));
      objects.b->randomize();
      const auto problem = objects.problem();
      problem->setRightPrec(chebyshev);
      CHECK(solvesFromZero(solverFor(problem, ParameterList().set("Tuning", tuning)), objects));
    }
  }
}

// On a matrix of another type, it may take no width but the first.
TEUCHOS_UNIT_TEST(Widths, ChebyshevOnAFilterServesColumnsThatEndApart) {
  const Objects objects = grid(12, 11, 3, ownMap(132));
  objects.b->getVectorNonConst(1)->putScalar(0);
  const auto filter = rcp(new Ifpack2::LocalFilter<Tpetra::RowMatrix<double>>(objects.matrix));
  const auto chebyshev = ifpack2(filter, "CHEBYSHEV", ParameterList().set("chebyshev: degree", 3));
  CHECK_SOLVES(solverFor(objects.problem(chebyshev)), objects);
}

TEUCHOS_UNIT_TEST(Operators, NeedNoMaps) {
  struct WithoutMaps : Wrapped {
    using Wrapped::Wrapped;
    RCP<const Map> getDomainMap() const override { return Teuchos::null; }
    RCP<const Map> getRangeMap() const override { return Teuchos::null; }
  };
  struct RefusingMaps : Wrapped {
    using Wrapped::Wrapped;
    RCP<const Map> getRangeMap() const override { throw std::logic_error("not implemented"); }
  };
  const Objects objects = grid(12, 11);
  const auto jacobi = ifpack2(objects.matrix, "RELAXATION");
  CHECK(solvesFromZero(solverFor(objects.problem(rcp(new WithoutMaps(jacobi)))), objects));
  const auto problem = objects.problem(rcp(new RefusingMaps(jacobi)));
  CHECK(solvesFromZero(solverFor(problem), objects));
  problem->setOperator(rcp(new WithoutMaps(objects.matrix)));
  CHECK(solvesFromZero(solverFor(problem), objects));
}

}  // namespace
