// The polynomial, the guess history, null spaces, the error tolerance and the shortcuts, through
// Belos.
#include <fenv.h>

#include "shim/belos_suite.hpp"

namespace {

std::vector<std::pair<std::string, ParameterList>> smoothers() {
  const auto relaxation = [](const char* type, int sweeps, double damping, bool l1) {
    return std::make_pair("RELAXATION", ParameterList()
                                            .set("relaxation: type", type)
                                            .set("relaxation: sweeps", sweeps)
                                            .set("relaxation: damping factor", damping)
                                            .set("relaxation: use l1", l1));
  };
  const auto chebyshev = [](int degree) {
    return std::make_pair(
        "CHEBYSHEV",
        ParameterList().set("chebyshev: degree", degree).set("chebyshev: max eigenvalue", 2.0));
  };
  return {relaxation("Symmetric Gauss-Seidel", 1, 1, false),
          relaxation("Symmetric Gauss-Seidel", 3, 1.2, true),
          relaxation("Jacobi", 3, 0.7, false),
          relaxation("Jacobi", 2, 0.8, true),
          chebyshev(1),
          chebyshev(2),
          chebyshev(5)};
}

TEUCHOS_UNIT_TEST(Shortcuts, RunIfpack2sSmoothersAndFollowTheirChanges) {
  for (const auto& smoother : smoothers()) {
    const Objects objects = grid(70, 69, 2);
    const auto op = ifpack2(objects.matrix, smoother.first, smoother.second);
    const auto solver = solverFor(objects.problem(op)),
               control = solverFor(objects.problem(rcp(new Wrapped(op))));
    for (int step = 0; step < 2; ++step) {
      CHECK(solvesFromZero(control, objects));
      CHECK(solvesFromZero(solver, objects));
      CHECK_THAT(std::abs(solver->getNumIters() - control->getNumIters()), <=,
                 3 + control->getNumIters() / 20);
      CHECK_EQUAL(resultOf(control).preconditioner_path, PCGRR_PATH_CALLER);
      if (expectsShortcuts())
        CHECK_EQUAL(resultOf(solver).preconditioner_path, PCGRR_PATH_SMOOTHER);
      stiffen(*objects.matrix, 4001, 1e6);
      recompute(*op);
    }
  }
}

TEUCHOS_UNIT_TEST(Shortcuts, SeeNewFactorsThatDifferInOneRow) {
  const Objects objects = grid(70, 69);
  const auto ilu = ifpack2(objects.matrix, "RILUK");
  const auto solver = solverFor(objects.problem(ilu));
  CHECK(solvesFromZero(solver, objects));
  const pcgrr_path copied = expectsShortcuts() ? PCGRR_PATH_PACKED : PCGRR_PATH_CALLER;
  CHECK_EQUAL(resultOf(solver).preconditioner_path, copied);
  const int before = solver->getNumIters();
  for (const int row : {4001, 4500, 4733}) stiffen(*objects.matrix, row, 1e3 * row);
  recompute(*ilu);
  CHECK(solvesFromZero(solver, objects));
  CHECK_THAT(solver->getNumIters(), <=, before * 11 / 10);
  CHECK_EQUAL(resultOf(solver).matrix_path, copied);
  CHECK_EQUAL(resultOf(solver).preconditioner_path, copied);
}

TEUCHOS_UNIT_TEST(Shortcuts, AreLeftOutForTheSameBitsInEverySolve) {
  const Objects objects = grid(40, 39);
  const auto solver = solverFor(objects.problem(ifpack2(objects.matrix, "RILUK")),
                                ParameterList().set("Tuning", "tpetra product"));
  CHECK(solvesFromZero(solver, objects));
  MultiVector first(*objects.x, Teuchos::Copy);
  CHECK(solvesFromZero(solver, objects));
  first.update(-1, *objects.x, 1);
  CHECK_EQUAL(first.getVector(0)->normInf(), 0);
}

TEUCHOS_UNIT_TEST(Operators, ThrowTheirOwnTypeOnTheirOwnRank) {
  struct StepTooLarge : std::exception {};
  const Objects objects = grid(12, 11);
  const bool throws = Tpetra::getDefaultComm()->getRank() == 0;
  int calls = 0;
  const auto solver =
      solverFor(objects.problem(rcp(new Wrapped(ifpack2(objects.matrix, "RELAXATION"), [&] {
        if (throws && ++calls == 5) throw StepTooLarge();
      }))));
  if (throws) TEST_THROW(solver->solve(), StepTooLarge);
  if (!throws) TEST_THROW(solver->solve(), std::runtime_error);
}

TEUCHOS_UNIT_TEST(Environment, MayHaveTrapsOn) {
  const Objects objects = grid(20, 19, 2);
  const auto solver = solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")));
  feclearexcept(FE_ALL_EXCEPT);
  feenableexcept(FE_INVALID | FE_OVERFLOW | FE_DIVBYZERO);
  const Belos::ReturnType status = solver->solve();
  fedisableexcept(FE_ALL_EXCEPT);
  CHECK(status == Belos::Converged && objects.residual() <= 1e-8);
}

TEUCHOS_UNIT_TEST(Wrappers, APolynomialSavesIterationsAndAHistoryAll) {
  for (const char* tuning : {"full", "plain", "device"}) {
    const Objects objects = grid(40, 39, 2);
    const auto solver = solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")),
                                  ParameterList().set("Tuning", tuning));
    CHECK(solvesFromZero(solver, objects));
    const int plain = solver->getNumIters();
    solver->setParameters(Teuchos::parameterList(ParameterList()
                                                     .set("Polynomial Degree", 7)
                                                     .set("Guess History", 3)
                                                     .set("Convergence Tolerance", 1e-9)));
    for (const bool remembers : {false, true, false}) {
      if (!remembers) solver->reset(Belos::RecycleSubspace);
      CHECK(solvesFromZero(solver, objects));
      CHECK_THAT(solver->getNumIters(), <=, remembers ? 1 : plain / 3);
      CHECK_THAT(solver->getNumIters(), >=, remembers ? 0 : plain / 10);
    }
    CHECK_MENTIONS(thrownBy([&] {
                     solver->setParameters(
                         Teuchos::parameterList(ParameterList().set("Polynomial Degree", 4)));
                   }),
                   "odd");
  }
}

TEUCHOS_UNIT_TEST(Wrappers, ANullSpaceIsNamedOrGivenAndTheErrorCanEndASolve) {
  test_system system = grid_system(20, 19, true, 5);
  const Objects objects(system, blockMap(system.n));
  free_system(&system);
  const auto ones = rcp(new MultiVector(objects.b->getMap(), 1));
  ones->putScalar(1);
  Objects projected = objects;
  projected.b = rcp(new MultiVector(*objects.b, Teuchos::Copy));
  projected.b->update(-objects.b->getVector(0)->meanValue(), *ones, 1);
  const auto smoother = ifpack2(objects.matrix, "RELAXATION", smoothers()[0].second);
  for (const char* tuning : {"full", "plain", "device"}) {
    for (ParameterList list : {ParameterList().set("Constant Null Space", true),
                               ParameterList().set("Null Space Vectors", ones)}) {
      objects.x->putScalar(0);
      list.set("Tuning", tuning).set("Convergence Tolerance", 0.0).set("Error Tolerance", 1e-10);
      const auto solver = solverFor(objects.problem(smoother), list);
      CHECK_SOLVES(solver, projected);
      CHECK_EQUAL(resultOf(solver).converged_by, PCGRR_TEST_ERROR);
      CHECK_THAT(std::abs(objects.x->getVector(0)->meanValue()), <=, 1e-13);
      CHECK_THAT(resultOf(solver).null_space_share, >, 0.1);
    }
  }
}

}  // namespace
