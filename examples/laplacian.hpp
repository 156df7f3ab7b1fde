// The matrices of the C++ examples.
#ifndef PCGRR_EXAMPLES_LAPLACIAN_HPP
#define PCGRR_EXAMPLES_LAPLACIAN_HPP

#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>

inline Teuchos::RCP<Tpetra::CrsMatrix<double>> laplacian(int order) {
  using Index = Tpetra::Map<>::global_ordinal_type;
  const auto map =
      Teuchos::rcp(new Tpetra::Map<>(static_cast<size_t>(order), 0, Tpetra::getDefaultComm()));
  auto matrix = Teuchos::rcp(new Tpetra::CrsMatrix<double>(map, 3));
  for (Index row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row)
    for (Index column = std::max<Index>(row - 1, 0); column <= row + 1 && column < order; ++column)
      matrix->insertGlobalValues(row, Teuchos::tuple(column),
                                 Teuchos::tuple(column == row ? 2.0 : -1.0));
  matrix->fillComplete();
  return matrix;
}

// The five-point Laplacian on a square grid.
inline Teuchos::RCP<Tpetra::CrsMatrix<double>> gridLaplacian(int side) {
  using Index = Tpetra::Map<>::global_ordinal_type;
  const int order = side * side;
  const auto map =
      Teuchos::rcp(new Tpetra::Map<>(static_cast<size_t>(order), 0, Tpetra::getDefaultComm()));
  auto matrix = Teuchos::rcp(new Tpetra::CrsMatrix<double>(map, 5));
  for (Index row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row)
    for (const Index column : {row - side, row - 1, row, row + 1, row + side})
      if (column >= 0 && column < order &&
          (column / side == row / side || column % side == row % side))
        matrix->insertGlobalValues(row, Teuchos::tuple(column),
                                   Teuchos::tuple(column == row ? 4.0 : -1.0));
  matrix->fillComplete();
  return matrix;
}

#endif
