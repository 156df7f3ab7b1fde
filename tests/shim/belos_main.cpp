#include <Teuchos_DefaultSerialComm.hpp>
#include <Teuchos_UnitTestRepository.hpp>

#include "pcgrr/tpetra.hpp"
#include "shim/belos_suite.hpp"

std::string defaultTuning = "full";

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
  if (name == std::string(kOurs)) list.get("Tuning", defaultTuning);
  auto solver = pcgrr::createSolver(list.set("Solver Name", name));
  solver->setProblem(problem);
  return solver;
}

bool solvesWithoutMpi() {
  const Kokkos::ScopeGuard kokkos;
  const Objects objects = grid(12, 11, 2, rcp(new Map(132, 0, rcp(new Teuchos::SerialComm<int>))));
  const auto list = ParameterList().set("Method", "cg").set("Check Symmetry", true);
  return solverFor(objects.problem(ifpack2(objects.matrix, "RILUK")), list)->solve() ==
             Belos::Converged &&
         objects.residual() <= 1e-8;
}

// The program starts Kokkos, so pcgrr must leave it running, and cope once it has ended.
int main(int argc, char** argv) try {
  pcgrr_system* late = nullptr;
  if (argc == 2 && argv[1] == std::string("--without-mpi")) return solvesWithoutMpi() ? 0 : 1;
  MPI_Init(&argc, &argv);
  Kokkos::initialize(argc, argv);
  Teuchos::UnitTestRepository::setGloballyReduceTestResult(true);
  Teuchos::UnitTestRepository::getCLP().setOption("tuning", &defaultTuning);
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
