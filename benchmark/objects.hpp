// A system as an application holds it: one plain CrsMatrix and one preconditioner.
#ifndef PCGRR_BENCHMARK_OBJECTS_HPP
#define PCGRR_BENCHMARK_OBJECTS_HPP

#include <Tpetra_CrsMatrix.hpp>

#include "benchmark/contender.hpp"
#include "pcgrr/types.hpp"

struct Objects {
  using Matrix = Tpetra::CrsMatrix<double>;

  explicit Objects(const System& system);
  Teuchos::RCP<pcgrr::MultiVector> vectorOf(const std::vector<double>& entries) const;
  // Ifpack2's Chebyshev on a wide interval, or Jacobi for a degree of 1.
  void usePolynomial(int degree);
  // Another matrix and preconditioner, which no solver has seen.
  void renew();
  // So little that the iterations stay the same.
  void changeValues();
  double worstResidual(const pcgrr::MultiVector& rhs, const pcgrr::MultiVector& solution) const;

  const System& system;
  Teuchos::RCP<Matrix> matrix;
  Teuchos::RCP<pcgrr::Operator> preconditioner;
  Teuchos::RCP<pcgrr::MultiVector> b, x;
  double matrixBytes = 0;
};

#endif
