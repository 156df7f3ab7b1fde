#ifndef PCGRR_BENCHMARK_MULTIGRID_HPP
#define PCGRR_BENCHMARK_MULTIGRID_HPP

#include <Tpetra_CrsMatrix.hpp>
#include <vector>

#include "pcgrr/types.hpp"

// MueLu as an application sets it up. With coordinates, each node has three rows.
Teuchos::RCP<const pcgrr::Operator> multigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix,
                                              const std::vector<double>& coordinates);

#endif
