// A test system as Tpetra objects.
#ifndef PCGRR_TEST_OBJECTS_HPP
#define PCGRR_TEST_OBJECTS_HPP

#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "pcgrr/belos.hpp"
#include "support/systems.h"

using pcgrr::MultiVector;
using pcgrr::Operator;
using Teuchos::ParameterList;
using Teuchos::RCP;
using Teuchos::rcp;
using Map = Tpetra::Map<>;
using Matrix = Tpetra::CrsMatrix<double>;

RCP<const Map> blockMap(int64_t order);

struct Objects {
  // Row i has the global index i plus the map's least one.
  Objects(const test_system& system, const RCP<const Map>& map);
  RCP<pcgrr::LinearProblem> problem(const RCP<const Operator>& left = Teuchos::null) const;
  // Puts x together on every rank.
  void gather(test_system& system) const;
  // The largest |b - Ax| / |b|.
  double residual() const;

  RCP<Matrix> matrix;
  RCP<MultiVector> b, x;
};

// `type` is "RELAXATION", "RILUK", "CHEBYSHEV" or "SCHWARZ".
RCP<Operator> ifpack2(const RCP<const Tpetra::RowMatrix<double>>& rows, const std::string& type,
                      const ParameterList& settings = {});
// Has it take the present values of its matrix.
void recompute(Operator& preconditioner);

#endif
