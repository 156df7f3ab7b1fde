// A MueLu hierarchy as the preconditioner, on either side.
#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <iostream>

#include "shim/objects.hpp"

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  test_system system = grid_system(60, 60, false, 1);
  const Objects objects(system, blockMap(system.n));
  free_system(&system);
  ParameterList settings;
  settings.set("verbosity", "none").set("coarse: max size", 100);
  // With Debian's default coarse solver, no CG converges on two ranks, Belos' own included.
  settings.set("coarse: type", "RELAXATION")
      .sublist("coarse: params")
      .set("relaxation: type", "Symmetric Gauss-Seidel")
      .set("relaxation: sweeps", 10);
  const RCP<Operator> matrix = objects.matrix,
                      hierarchy = MueLu::CreateTpetraPreconditioner(matrix, settings);
  bool good = true;
  for (const bool left : {true, false}) {
    objects.x->putScalar(0);
    const auto problem = objects.problem(left ? hierarchy : Teuchos::null);
    if (!left) problem->setRightPrec(hierarchy);
    problem->setProblem();
    pcgrr::PipelinedCGRRSolMgr solver(
        problem, Teuchos::parameterList(ParameterList().set("Convergence Tolerance", 1e-12)));
    const bool converged = solver.solve() == Belos::Converged;
    const double residual = objects.residual();
    std::cout << solver.getNumIters() << " iterations to " << residual << '\n';
    good = good && converged && residual <= 1e-12 && solver.getNumIters() <= 25;
  }
  return good ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
