// A Belos program that knows nothing of pcgrr.  usage: existing_program [TOLERANCE [SOLVER]]
#include <BelosSolverFactory.hpp>
#include <BelosTpetraAdapter.hpp>
#include <iostream>

#include "laplacian.hpp"

#include <Ifpack2_Relaxation.hpp>

int main(int argc, char** argv) try {
  using Vector = Tpetra::MultiVector<double>;
  using Operator = Tpetra::Operator<double>;
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const Teuchos::RCP<const Tpetra::RowMatrix<double>> matrix = gridLaplacian(100);
  const auto x = Teuchos::rcp(new Vector(matrix->getDomainMap(), 1));
  const auto b = Teuchos::rcp(new Vector(matrix->getRangeMap(), 1));
  b->putScalar(1);
  const auto smoother = Teuchos::rcp(new Ifpack2::Relaxation<Tpetra::RowMatrix<double>>(matrix));
  smoother->setParameters(
      Teuchos::ParameterList().set("relaxation: type", "Symmetric Gauss-Seidel"));
  smoother->compute();

  const auto problem =
      Teuchos::rcp(new Belos::LinearProblem<double, Vector, Operator>(matrix, x, b));
  problem->setRightPrec(smoother);
  problem->setProblem();
  const auto list = Teuchos::parameterList();
  list->set("Convergence Tolerance", argc > 1 ? std::stod(argv[1]) : 1e-8);
  const auto solver =
      Belos::SolverFactory<double, Vector, Operator>().create(argc > 2 ? argv[2] : "CG", list);
  solver->setProblem(problem);
  const bool converged = solver->solve() == Belos::Converged;

  Vector r(*b, Teuchos::Copy);
  matrix->apply(*x, r, Teuchos::NO_TRANS, -1, 1);
  const double residual = r.getVector(0)->norm2() / b->getVector(0)->norm2();
  if (matrix->getComm()->getRank() == 0)
    std::cout << (converged ? "Converged" : "Unconverged") << " in " << solver->getNumIters()
              << " iterations: reported " << solver->achievedTol() << ", true " << residual << '\n';
  return converged ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
