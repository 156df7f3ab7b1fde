// Dumps a system on each kind of Map with Tpetra's writer, or reads each x back with its reader.
// usage: tpetra_dump write | check
#include <MatrixMarket_Tpetra.hpp>
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <iostream>

namespace {

using Matrix = Tpetra::CrsMatrix<double>;
using Vectors = Tpetra::MultiVector<double>;
using Map = Matrix::map_type;
using Index = Map::global_ordinal_type;

constexpr int kRows = 11;

// Row k has the global index first + stride * k.
struct Numbering {
  std::string name;
  Index base, first, stride;
  bool isCyclic;

  Index operator()(int k) const { return first + stride * k; }
};

std::vector<int> ownRows(const Numbering& numbering, const Teuchos::Comm<int>& comm) {
  std::vector<int> rows;
  for (int k = 0; k < kRows; ++k) {
    const int row = numbering.isCyclic ? 3 * k % kRows : k;
    const int owner = numbering.isCyclic ? k % comm.getSize() : k * comm.getSize() / kRows;
    if (owner == comm.getRank()) rows.push_back(row);
  }
  return rows;
}

bool run(const Numbering& numbering, bool writes) {
  auto comm = Tpetra::getDefaultComm();
  const std::vector<int> rows = ownRows(numbering, *comm);
  Teuchos::Array<Index> indices;
  for (const int row : rows) indices.push_back(numbering(row));
  Teuchos::RCP<const Map> map = Teuchos::rcp(new Map(kRows, indices(), numbering.base, comm));
  const auto A = Teuchos::rcp(new Matrix(map, 3));
  const auto b = Teuchos::rcp(new Vectors(map, 2));
  for (const int row : rows) {
    for (int column = std::max(0, row - 1); column < std::min(kRows, row + 2); ++column)
      A->insertGlobalValues(numbering(row), Teuchos::tuple(numbering(column)),
                            Teuchos::tuple(column == row ? 2 + row / 3.0 : -1));
    b->replaceGlobalValue(numbering(row), 0, std::sin(row * row));
    b->replaceGlobalValue(numbering(row), 1, row - 4);
  }
  A->fillComplete();
  if (writes) {
    using Writer = Tpetra::MatrixMarket::Writer<Matrix>;
    Writer::writeSparseFile(numbering.name + "-A.mtx", A);
    Writer::writeDenseFile(numbering.name + "-b.mtx", b);
    Writer::writeMapFile(numbering.name + "-map.mtx", *b->getMap());
    return true;
  }
  const auto x =
      Tpetra::MatrixMarket::Reader<Matrix>::readDenseFile(numbering.name + "-x.mtx", comm, map);
  A->apply(*x, *b, Teuchos::NO_TRANS, -1, 1);
  Teuchos::Array<double> norms(2);
  b->norm2(norms());
  std::cout << numbering.name << ": residuals " << norms << '\n';
  return norms[0] < 1e-10 && norms[1] < 1e-10;
}

}  // namespace

int main(int count, char** words) try {
  const Tpetra::ScopeGuard scope(&count, &words);
  const Index far = std::numeric_limits<Index>::max() > INT_MAX ? static_cast<Index>(5e9) : 50000;
  bool holds = true;
  for (const Numbering& numbering :
       {Numbering{"blocks", 0, 0, 1, false}, Numbering{"cyclic", 0, 0, 1, true},
        Numbering{"gaps", 0, 0, 2, false}, Numbering{"from-one", 1, 1, 1, true},
        Numbering{"above-base", 0, 7, 3, true}, Numbering{"far", far, far, far, true}})
    holds &= run(numbering, count > 1 && std::string(words[1]) == "write");
  return holds ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
