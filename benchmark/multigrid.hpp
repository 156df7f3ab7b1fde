#ifndef PCGRR_BENCHMARK_MULTIGRID_HPP
#define PCGRR_BENCHMARK_MULTIGRID_HPP

#include <Tpetra_CrsMatrix.hpp>
#include <vector>

#include "pcgrr/types.hpp"

// MueLu as an application sets it up: "muelu" has its default smoother, "muelu-chebyshev" Chebyshev
// of degree 2, and "muelu-forward" forward Gauss-Seidel before and backward after. With
// coordinates, each node has three rows. `entries` gets those of the hierarchy's own matrices.
Teuchos::RCP<pcgrr::Operator> multigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix,
                                        const std::vector<double>& coordinates,
                                        const std::string& name, double& entries);

#endif
