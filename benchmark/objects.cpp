#include "benchmark/objects.hpp"

#include <Tpetra_Core.hpp>
#include <cmath>

#include "benchmark/multigrid.hpp"

#include <Ifpack2_AdditiveSchwarz.hpp>
#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>

namespace {

using pcgrr::MultiVector;
using Teuchos::ParameterList;
using Teuchos::RCP;
using Matrix = Objects::Matrix;
using RowMatrix = Tpetra::RowMatrix<double>;
template <class Rows>
using Schwarz = Ifpack2::AdditiveSchwarz<Rows>;

RCP<const Tpetra::Map<>> mapOf(const System& system) {
  return Teuchos::rcp(new Tpetra::Map<>(static_cast<size_t>(system.order), system.rows(), 0,
                                        Tpetra::getDefaultComm()));
}

RCP<Matrix> assemble(const System& system, const RCP<const Tpetra::Map<>>& map) {
  std::vector<size_t> lengths(system.rows());
  for (size_t row = 0; row < system.rows(); ++row)
    lengths[row] = static_cast<size_t>(system.offsets[row + 1] - system.offsets[row]);
  auto matrix = Teuchos::rcp(new Matrix(map, Teuchos::ArrayView<const size_t>(lengths)));
  std::vector<Matrix::global_ordinal_type> columns;
  for (size_t row = 0; row < system.rows(); ++row) {
    columns.assign(system.columns.begin() + system.offsets[row],
                   system.columns.begin() + system.offsets[row + 1]);
    matrix->insertGlobalValues(system.firstRow + static_cast<int64_t>(row),
                               static_cast<int>(columns.size()),
                               system.values.data() + system.offsets[row], columns.data());
  }
  matrix->fillComplete();
  return matrix;
}

template <template <class> class Kind>
RCP<pcgrr::Operator> ifpack2(const RCP<const RowMatrix>& matrix, const ParameterList& list) {
  const auto made = Teuchos::rcp(new Kind<RowMatrix>(matrix));
  made->setParameters(list);
  made->initialize();
  made->compute();
  return made;
}

void makePreconditioner(Objects& objects) {
  const System& system = objects.system;
  const std::string& name = system.preconditioner;
  ParameterList list;
  double entries = 0;
  if (name.rfind("muelu", 0) == 0) {
    objects.preconditioner = multigrid(objects.matrix, system.coordinates, name, entries);
  } else if (name == "ilu") {
    list.set("fact: relative threshold", 1 + system.iluShift);
    objects.preconditioner = ifpack2<Ifpack2::RILUK>(objects.matrix, list);
    entries = system.entries;  // of the factors
  } else if (name == "schwarz") {
    list.set("inner preconditioner name", "RILUK").set("schwarz: overlap level", 0);
    objects.preconditioner = ifpack2<Schwarz>(objects.matrix, list);
    entries = system.entries;
  } else if (name == "chebyshev") {
    list.set("chebyshev: degree", 3);
    objects.preconditioner = ifpack2<Ifpack2::Chebyshev>(objects.matrix, list);
  } else if (name != "none") {
    list.set("relaxation: type", name == "sgs" ? "Symmetric Gauss-Seidel" : "Jacobi");
    objects.preconditioner = ifpack2<Ifpack2::Relaxation>(objects.matrix, list);
  }
  objects.matrixBytes = (system.entries + entries) * (sizeof(double) + sizeof(int));
}

}  // namespace

Objects::Objects(const System& system)
    : system(system),
      matrix(assemble(system, mapOf(system))),
      b(vectorOf(system.b)),
      x(new MultiVector(b->getMap(), 1)) {
  makePreconditioner(*this);
}

RCP<MultiVector> Objects::vectorOf(const std::vector<double>& entries) const {
  return Teuchos::rcp(new MultiVector(
      matrix->getRowMap(), Teuchos::ArrayView<const double>(entries), entries.size(), 1));
}

void Objects::usePolynomial(int degree) {
  ParameterList list;
  list.set("chebyshev: degree", degree).set("chebyshev: ratio eigenvalue", eigenvalueRatio(degree));
  list.set("chebyshev: eigenvalue max iterations", 30);
  preconditioner = degree > 1 ? ifpack2<Ifpack2::Chebyshev>(matrix, list)
                              : ifpack2<Ifpack2::Relaxation>(matrix, ParameterList());
}

void Objects::renew() {
  preconditioner = Teuchos::null;
  matrix = Teuchos::null;
  matrix = assemble(system, b->getMap());
  makePreconditioner(*this);
}

void Objects::changeValues() {
  matrix->resumeFill();
  matrix->scale(1 + 1e-9);
  matrix->fillComplete();
  if (auto* own = dynamic_cast<Ifpack2::Preconditioner<double>*>(preconditioner.get())) {
    own->compute();
  } else {
    makePreconditioner(*this);
  }
}

double Objects::worstResidual(const MultiVector& rhs, const MultiVector& solution) const {
  MultiVector r(rhs, Teuchos::Copy);
  matrix->apply(solution, r, Teuchos::NO_TRANS, -1, 1);
  double worst = 0;
  for (size_t c = 0; c < rhs.getNumVectors(); ++c) {
    const double residual = r.getVector(c)->norm2() / rhs.getVector(c)->norm2();
    worst = std::isnan(residual) ? HUGE_VAL : std::max(worst, residual);
  }
  return worst;
}
