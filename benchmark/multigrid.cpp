#include "benchmark/multigrid.hpp"

#ifdef PCGRR_HAS_MUELU
#include <MueLu_CreateTpetraPreconditioner.hpp>

Teuchos::RCP<const pcgrr::Operator> multigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix,
                                              const std::vector<double>& coordinates) {
  Teuchos::ParameterList list;
  // MueLu's own defaults, but for the coarse solver: Debian's has no direct one.
  list.set("verbosity", "none").set("coarse: max size", 100).set("coarse: type", "RELAXATION");
  list.sublist("coarse: params")
      .set("relaxation: type", "Symmetric Gauss-Seidel")
      .set("relaxation: sweeps", 10);
  if (!coordinates.empty()) {
    const auto modes = Teuchos::rcp(new pcgrr::MultiVector(matrix->getRowMap(), 6));
    const auto view = modes->getLocalViewHost(Tpetra::Access::ReadWrite);
    for (size_t row = 0; row < coordinates.size(); ++row) {
      const size_t node = row - row % 3, next = (row + 1) % 3, last = (row + 2) % 3;
      view(row, row % 3) = 1;
      view(row, 3 + next) = coordinates[node + last];
      view(row, 3 + last) = -coordinates[node + next];
    }
    list.set("number of equations", 3).sublist("user data").set("Nullspace", modes);
  }
  return MueLu::CreateTpetraPreconditioner(Teuchos::RCP<pcgrr::Operator>(matrix), list);
}
#else
Teuchos::RCP<const pcgrr::Operator> multigrid(
    const Teuchos::RCP<Tpetra::CrsMatrix<double>>& /*matrix*/,
    const std::vector<double>& /*coordinates*/) {
  throw std::runtime_error("this Trilinos has no MueLu");
}
#endif
