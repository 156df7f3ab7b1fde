// A program that constructs its solver manager, and asks it what ran.
#include <iostream>
#include <pcgrr/belos.hpp>

#include "laplacian.hpp"

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const auto matrix = gridLaplacian(100);
  const auto x = Teuchos::rcp(new pcgrr::MultiVector(matrix->getDomainMap(), 1));
  const auto b = Teuchos::rcp(new pcgrr::MultiVector(matrix->getRangeMap(), 1));
  b->putScalar(1);
  const auto problem = Teuchos::rcp(new pcgrr::LinearProblem(matrix, x, b));
  problem->setProblem();
  const auto list = Teuchos::parameterList();
  list->set("Convergence Tolerance", 1e-10);

  // Before: Belos::PseudoBlockCGSolMgr<double, MV, OP> solver(problem, list);
  pcgrr::PipelinedCGRRSolMgr solver(problem, list);
  const bool converged = solver.solve() == Belos::Converged;

  const pcgrr_result& result = solver.getResult();
  if (matrix->getComm()->getRank() == 0)
    std::cout << pcgrr_status_name(result.status) << " in " << result.iterations
              << " iterations with " << result.replacements << " replacements, matrix path "
              << pcgrr_path_name(result.matrix_path) << '\n';
  return converged ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
