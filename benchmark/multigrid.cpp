#include "benchmark/multigrid.hpp"

#ifdef PCGRR_HAS_MUELU
#include <MueLu_CreateTpetraPreconditioner.hpp>

Teuchos::RCP<pcgrr::Operator> multigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix,
                                        const std::vector<double>& coordinates,
                                        const std::string& name, double& entries) {
  Teuchos::ParameterList list;
  // MueLu's own defaults, but for the coarse solver: Debian's has no direct one.
  list.set("verbosity", "none").set("coarse: max size", 100).set("coarse: type", "RELAXATION");
  list.sublist("coarse: params")
      .set("relaxation: type", "Symmetric Gauss-Seidel")
      .set("relaxation: sweeps", 10);
  // With its default of 10 steps, the estimate is too low for the cycle to be positive definite.
  if (name == "muelu-chebyshev")
    list.set("smoother: type", "CHEBYSHEV")
        .sublist("smoother: params")
        .set("chebyshev: degree", 2)
        .set("chebyshev: eigenvalue max iterations", 40);
  if (name == "muelu-forward") {
    list.set("smoother: pre type", "RELAXATION").set("smoother: post type", "RELAXATION");
    list.sublist("smoother: pre params").set("relaxation: type", "Gauss-Seidel");
    list.sublist("smoother: post params")
        .set("relaxation: type", "Gauss-Seidel")
        .set("relaxation: backward mode", true);
  }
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
  const auto made = MueLu::CreateTpetraPreconditioner(Teuchos::RCP<pcgrr::Operator>(matrix), list);
  using Matrix = Xpetra::Matrix<double, Tpetra::Map<>::local_ordinal_type,
                                Tpetra::Map<>::global_ordinal_type, Tpetra::Map<>::node_type>;
  double own = 0;
  const auto hierarchy = made->GetHierarchy();
  for (int level = 1; level < hierarchy->GetNumLevels(); ++level)
    for (const char* name : {"A", "P", "R"})
      own += static_cast<double>(
          hierarchy->GetLevel(level)->Get<Teuchos::RCP<Matrix>>(name)->getLocalMatrixHost().nnz());
  Teuchos::reduceAll(*matrix->getComm(), Teuchos::REDUCE_SUM, own, Teuchos::outArg(entries));
  return made;
}
#else
Teuchos::RCP<pcgrr::Operator> multigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& /*matrix*/,
                                        const std::vector<double>& /*coordinates*/,
                                        const std::string& /*name*/, double& /*entries*/) {
  throw std::runtime_error("this Trilinos has no MueLu");
}
#endif
