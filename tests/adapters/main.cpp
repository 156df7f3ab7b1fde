// Runs the unit tests of an adapter's program.
#include <Teuchos_UnitTestRepository.hpp>
#include <Tpetra_Core.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  Teuchos::UnitTestRepository::setGloballyReduceTestResult(true);
  return Teuchos::UnitTestRepository::runUnitTestsFromMain(argc, argv);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
