// An ordinary Belos CG program that knows nothing of pcgrr. Its argument names the solver, and it
// prints what it observes.
#include <BelosSolverFactory.hpp>
#include <BelosTpetraAdapter.hpp>
#include <iomanip>
#include <iostream>

#include "../../../examples/laplacian.hpp"

int main(int argc, char** argv) try {
  using Vector = Tpetra::MultiVector<double>;
  using Operator = Tpetra::Operator<double>;
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const auto matrix = laplacian(60);
  const auto x = Teuchos::rcp(new Vector(matrix->getDomainMap(), 1)),
             b = Teuchos::rcp(new Vector(matrix->getRangeMap(), 1));
  b->replaceLocalValue(0, 0, 1);
  x->putScalar(0.5);
  const auto problem =
      Teuchos::rcp(new Belos::LinearProblem<double, Vector, Operator>(matrix, x, b));
  problem->setProblem();

  const auto list = Teuchos::parameterList();
  list->set("Maximum Iterations", 25)
      .set("Convergence Tolerance", 1e-9)
      .set("Output Frequency", 5)
      .set("Verbosity", Belos::Errors + Belos::StatusTestDetails)
      .set("Output Style", static_cast<int>(Belos::Brief));
  const auto solver = Belos::SolverFactory<double, Vector, Operator>().create(argv[1], list);
  solver->setProblem(problem);
  const bool first = solver->solve() == Belos::Converged;
  std::cout << std::setprecision(6) << "observed " << first << ' ' << solver->getNumIters() << ' '
            << solver->achievedTol() << ' ' << solver->isLOADetected() << ' '
            << x->getVector(0)->norm2() << '\n';

  list->set("Maximum Iterations", 500).set("Verbosity", static_cast<int>(Belos::Errors));
  solver->setParameters(list);
  x->putScalar(0);
  solver->reset(Belos::Problem);
  const bool second = solver->solve() == Belos::Converged;
  std::cout << "observed " << second << ' ' << solver->getNumIters() << ' '
            << x->getVector(0)->norm2() << '\n';
  matrix->apply(*x, *b, Teuchos::NO_TRANS, -1, 1);
  return second && b->getVector(0)->norm2() < 2e-9 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
