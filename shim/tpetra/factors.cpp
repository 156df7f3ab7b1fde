#include "tpetra/factors.hpp"

#include <typeinfo>

#include <Ifpack2_RILUK_decl.hpp>

namespace pcgrr {
namespace shim {
namespace {

// `side` is -1 for a lower factor and 1 for an upper one. Kokkos Kernels' own ILU stores the
// diagonal in the factors, and so does not pass.
bool borrow(const CrsMatrix& factor, int side, size_t rows, pcgrr_triangle& triangle) {
  const auto local = factor.getLocalMatrixHost();
  const auto& graph = local.graph;
  if (sizeof(graph.row_map(0)) != sizeof(int64_t) || sizeof(LocalOrdinal) != sizeof(int32_t) ||
      graph.row_map.extent(0) != rows + 1 ||
      !factor.getColMap()->locallySameAs(*factor.getRowMap()))
    return false;
  triangle = {reinterpret_cast<const int64_t*>(graph.row_map.data()),
              reinterpret_cast<const int32_t*>(graph.entries.data()), local.values.data()};
  // Rows are sorted, so the entry nearest to the diagonal tells.
  for (int64_t row = 0; row < static_cast<int64_t>(rows); ++row) {
    const int64_t begin = triangle.row_offsets[row], end = triangle.row_offsets[row + 1];
    if (begin < end && (triangle.columns[side < 0 ? end - 1 : begin] - row) * side <= 0)
      return false;
  }
  return true;
}

}  // namespace

bool Factors::borrowFrom(const Operator& op) {
  using Riluk = Ifpack2::RILUK<RowMatrix>;
  if (typeid(op) != typeid(Riluk)) return false;
  const auto& ilu = dynamic_cast<const Riluk&>(op);
  const size_t rows = localSize(*op.getDomainMap());
  if (!ilu.isComputed() || !borrow(ilu.getL(), -1, rows, lower_) ||
      !borrow(ilu.getU(), 1, rows, upper_))
    return false;
  inverseDiagonal_ = ilu.getD().getLocalViewHost(Tpetra::Access::ReadOnly).data();
  return true;
}

void Factors::solve(const Vector& x, const Vector& y) const {
  for (size_t c = 0; c < x.count(); ++c)
    pcgrr_factors_solve(static_cast<int64_t>(x.rows()), &lower_, inverseDiagonal_, &upper_,
                        x.columns()[c], y.columns()[c]);
}

}  // namespace shim
}  // namespace pcgrr
