// A Belos solve whose solver the parameter list names.
#include <iostream>
#include <pcgrr/belos.hpp>

#include "laplacian.hpp"

#include <Ifpack2_Relaxation.hpp>

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const Teuchos::RCP<const Tpetra::RowMatrix<double>> matrix = laplacian(100);
  const auto x = Teuchos::rcp(new pcgrr::MultiVector(matrix->getDomainMap(), 1));
  const auto b = Teuchos::rcp(new pcgrr::MultiVector(matrix->getRangeMap(), 1));
  b->putScalar(1);
  const auto jacobi = Teuchos::rcp(new Ifpack2::Relaxation<Tpetra::RowMatrix<double>>(matrix));
  jacobi->compute();

  const auto problem = Teuchos::rcp(new pcgrr::LinearProblem(matrix, x, b));
  problem->setLeftPrec(jacobi);
  problem->setProblem();

  Teuchos::ParameterList parameters;
  parameters.set("Solver Name", "Pipelined CG RR");
  parameters.set("Convergence Tolerance", 1e-12);
  const auto solver = pcgrr::createSolver(parameters);
  solver->setProblem(problem);
  const bool converged = solver->solve() == Belos::Converged;

  if (matrix->getComm()->getRank() == 0)
    std::cout << solver->getNumIters() << " iterations to " << solver->achievedTol() << '\n';
  return converged ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
