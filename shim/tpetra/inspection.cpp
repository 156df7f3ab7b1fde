#include "tpetra/inspection.hpp"

#include <Tpetra_RowMatrixTransposer.hpp>

namespace pcgrr {
namespace shim {

const pcgrr_rows& HostRows::of(const CrsMatrix& matrix) {
  const auto local = matrix.getLocalMatrixHost();
  return rows_ = {static_cast<int64_t>(localSize(*matrix.getRowMap())),
                  integers(local.graph.row_map, offsets_), integers(local.graph.entries, columns_),
                  local.values.data()};
}

pcgrr_named_rows HostRows::named(const CrsMatrix& matrix, int firstName) {
  return {of(matrix), integers(matrix.getRowMap()->getMyGlobalIndices(), rowNames_),
          integers(matrix.getColMap()->getMyGlobalIndices(), columnNames_), firstName};
}

Maxima inspect(const CrsMatrix& matrix, int firstName, bool needsDiagonal) {
  Maxima facts{};
  const Failure local = attempt([&] {
    HostRows rows;
    const pcgrr_named_rows named = rows.named(matrix, firstName);
    check([&](char* message) {
      const pcgrr_error error = pcgrr_inspect(&named, facts.data(), nullptr, message);
      return needsDiagonal ? error : PCGRR_OK;
    });
  });
  agree(rawComm(*matrix.getRowMap()), local, &facts);
  return facts;
}

void requireSymmetry(const CrsMatrix& matrix, int firstName) {
  const RCP<const CrsMatrix> transpose =
      Tpetra::RowMatrixTransposer<double>(Teuchos::rcpFromRef(matrix)).createTranspose();
  together(rawComm(*matrix.getRowMap()), [&] {
    require(matrix.getRowMap()->locallySameAs(*transpose->getRowMap()),
            "the symmetry check needs a matrix whose row map is its domain map");
    HostRows ours, theirs;
    const pcgrr_named_rows rows = ours.named(matrix, firstName),
                           mirror = theirs.named(*transpose, firstName);
    check([&](char* message) { return pcgrr_check_symmetry(&rows, &mirror, message); });
  });
}

}  // namespace shim
}  // namespace pcgrr
