#include <Teuchos_UnitTestRepository.hpp>

#include "pcgrr/tpetra.hpp"
#include "shim/belos_suite.hpp"

Objects grid(int nx, int ny, int sides, const RCP<const Map>& map) {
  seed_random(3);
  test_system system = grid_system(nx, ny, false, 20);
  system.sides = sides;
  Objects objects(system, map.is_null() ? blockMap(system.n) : map);
  free_system(&system);
  return objects;
}

RCP<pcgrr::SolverManager> solverFor(const RCP<pcgrr::LinearProblem>& problem, ParameterList list,
                                    const char* name) {
  auto solver = pcgrr::createSolver(list.set("Solver Name", name));
  solver->setProblem(problem);
  return solver;
}

// The program starts Kokkos, so pcgrr must leave it running, and cope once it has ended.
int main(int argc, char** argv) try {
  pcgrr_system* late = nullptr;
  MPI_Init(&argc, &argv);
  Kokkos::initialize(argc, argv);
  Teuchos::UnitTestRepository::setGloballyReduceTestResult(true);
  const int failures = Teuchos::UnitTestRepository::runUnitTestsFromMain(argc, argv);

  const int64_t offsets[] = {0, 1}, columns[] = {0};
  const double values[] = {2}, b[] = {4};
  double x[] = {0};
  const pcgrr_csr matrix{1, offsets, columns, values, 0};
  bool good = pcgrr_system_create(MPI_COMM_SELF, &late, nullptr) == PCGRR_OK &&
              pcgrr_system_set_matrix(late, &matrix, nullptr) == PCGRR_OK &&
              pcgrr_system_solve(late, 1, b, x, nullptr, nullptr) == PCGRR_OK && x[0] == 2 &&
              Kokkos::is_initialized();
  Kokkos::finalize();
  good = good && pcgrr_system_solve(late, 1, b, x, nullptr, nullptr) == PCGRR_ERROR_RUNTIME;
  pcgrr_system_destroy(late);
  MPI_Finalize();
  return failures == 0 && good ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
