#include "matrix/inspection.hpp"

#include <Tpetra_RowMatrixTransposer.hpp>

namespace pcgrr {
namespace shim {

const pcgrr_rows& HostRows::of(const CrsMatrix& matrix) {
  const auto graph = matrix.getCrsGraph()->getLocalGraphHost();
  rows_ = {static_cast<int64_t>(localSize(*matrix.getRowMap())), integers(graph.row_map, offsets_),
           integers(graph.entries, columns_), nullptr, 0};
  if (copies_) {
    const auto values = matrix.getLocalMatrixDevice().values;
    values_.resize(values.extent(0));
    Kokkos::deep_copy(Kokkos::View<double*, Kokkos::HostSpace>(values_.data(), values_.size()),
                      values);
  }
  rows_.values = copies_ ? values_.data() : matrix.getLocalMatrixHost().values.data();
  return rows_;
}

pcgrr_named_rows HostRows::named(const CrsMatrix& matrix, int firstName) {
  return {of(matrix), integers(matrix.getRowMap()->getMyGlobalIndices(), rowNames_),
          integers(matrix.getColMap()->getMyGlobalIndices(), columnNames_), firstName};
}

Facts inspect(const CrsMatrix& matrix, int firstName, bool needsDiagonal, Tier tier) {
  Facts facts;
  const Failure local = attempt([&] {
    HostRows rows(!kOnHost || tier == Tier::kDevice);
    const pcgrr_named_rows named = rows.named(matrix, firstName);
    check([&](char* message) {
      const pcgrr_error error =
          pcgrr_inspect(&named, facts.all.data(), nullptr, facts.empty.get(), message);
      return needsDiagonal || error == PCGRR_ERROR_MEMORY ? error : PCGRR_OK;
    });
  });
  agree(rawComm(*matrix.getRowMap()), local, &facts.all);
  return facts;
}

Maxima factsOf(const CrsMatrix& matrix, Tier tier) { return inspect(matrix, 0, false, tier).all; }

void tellFacts(const Maxima& facts, pcgrr_operator& matrix) {
  pcgrr_tell_facts(facts.data(), &matrix);
}

void requireDiagonal(const CrsMatrix& matrix, Tier tier) {
  const Facts facts = inspect(matrix, 0, true, tier);
  together(rawComm(*matrix.getRowMap()), [&] {
    if (facts.empty->count > 0)
      throw Failure(PCGRR_ERROR_MATRIX, "row " + std::to_string(facts.empty->list[0].name) +
                                            " has a zero or missing diagonal entry");
  });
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
