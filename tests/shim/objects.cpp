#include "shim/objects.hpp"

#include <Ifpack2_AdditiveSchwarz.hpp>
#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>

RCP<const Map> blockMap(int64_t order) { return rcp(new Map(order, 0, Tpetra::getDefaultComm())); }

Objects::Objects(const test_system& system, const RCP<const Map>& map)
    : b(rcp(new MultiVector(map, system.sides))), x(rcp(new MultiVector(map, system.sides))) {
  int64_t longest = 1;
  for (int64_t row = 0; row < system.n; ++row)
    longest = std::max(longest, system.offsets[row + 1] - system.offsets[row]);
  matrix = rcp(new Matrix(map, longest));
  const auto base = map->getMinAllGlobalIndex();
  for (int local = 0; local < static_cast<int>(b->getLocalLength()); ++local) {
    const auto global = map->getGlobalElement(local), row = global - base;
    for (int64_t k = system.offsets[row]; k < system.offsets[row + 1]; ++k)
      matrix->insertGlobalValues(global,
                                 Teuchos::tuple<Map::global_ordinal_type>(system.columns[k] + base),
                                 Teuchos::tuple(system.values[k]));
    for (int c = 0; c < system.sides; ++c) {
      b->replaceLocalValue(local, c, system.b[c * system.n + row]);
      x->replaceLocalValue(local, c, system.x[c * system.n + row]);
    }
  }
  matrix->fillComplete();
}

RCP<pcgrr::LinearProblem> Objects::problem(const RCP<const Operator>& left) const {
  auto made = rcp(new pcgrr::LinearProblem(matrix, x, b));
  if (!left.is_null()) made->setLeftPrec(left);
  made->setProblem();
  return made;
}

void Objects::gather(test_system& system) const {
  clear_guess(&system);
  const auto map = x->getMap();
  const auto entries = x->getLocalViewHost(Tpetra::Access::ReadOnly);
  for (int local = 0; local < static_cast<int>(x->getLocalLength()); ++local)
    for (int c = 0; c < system.sides; ++c)
      system.x[c * system.n + map->getGlobalElement(local) - map->getMinAllGlobalIndex()] =
          entries(local, c);
  MPI_Allreduce(MPI_IN_PLACE, system.x, static_cast<int>(system.n * system.sides), MPI_DOUBLE,
                MPI_SUM, MPI_COMM_WORLD);
}

double Objects::residual() const {
  MultiVector r(*b, Teuchos::Copy);
  matrix->apply(*x, r, Teuchos::NO_TRANS, -1, 1);
  double worst = 0;
  for (size_t c = 0; c < r.getNumVectors(); ++c) {
    const double norm = r.getVector(c)->norm2();
    if (norm != 0)
      worst = std::isnan(norm) ? HUGE_VAL : std::max(worst, norm / b->getVector(c)->norm2());
  }
  return worst;
}

RCP<Operator> ifpack2(const RCP<const Tpetra::RowMatrix<double>>& rows, const std::string& type,
                      const ParameterList& settings) {
  using Rows = Tpetra::RowMatrix<double>;
  RCP<Ifpack2::Preconditioner<double>> made;
  if (type == "RELAXATION") made = rcp(new Ifpack2::Relaxation<Rows>(rows));
  if (type == "RILUK") made = rcp(new Ifpack2::RILUK<Rows>(rows));
  if (type == "CHEBYSHEV") made = rcp(new Ifpack2::Chebyshev<Rows>(rows));
  if (type == "SCHWARZ") made = rcp(new Ifpack2::AdditiveSchwarz<Rows>(rows));
  made->setParameters(settings);
  made->initialize();
  made->compute();
  return made;
}

void recompute(Operator& preconditioner) {
  dynamic_cast<Ifpack2::Preconditioner<double>&>(preconditioner).compute();
}
