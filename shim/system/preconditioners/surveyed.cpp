#include "system/preconditioners/surveyed.hpp"

#include <Teuchos_CommHelpers.hpp>

#include "system/arrays.hpp"
#include "tpetra/vector.hpp"

namespace pcgrr {
namespace shim {

static_assert(PCGRR_FINDINGS <= std::tuple_size<Maxima>::value, "the findings travel together");

Surveyed::Surveyed(const RCP<const CrsMatrix>& matrix, const double* earlierWeights)
    : matrix_(matrix) {
  const auto importer = matrix->getCrsGraph()->getImporter();
  together(comm(), [&] {
    const pcgrr_rows& rows = host_.of(*matrix);
    const RCP<const Map> rowMap = matrix->getRowMap(), columnMap = matrix->getColMap();
    require(rowMap->locallySameAs(*matrix->getDomainMap()),
            "options.preconditioner needs a matrix whose row map is its domain map");
    diagonalColumns_.resize(static_cast<size_t>(rows.count));
    weights_.resize(diagonalColumns_.size());
    for (LocalOrdinal row = 0; row < rows.count; ++row)
      diagonalColumns_[static_cast<size_t>(row)] =
          importer.is_null() ? row : columnMap->getLocalElement(rowMap->getGlobalElement(row));
    rows_ = {rows.count, rows.offsets, rows.columns, rows.values, diagonalColumns_.data()};
    pcgrr_weigh_rows(&rows_, weights_.data());
  });
  pcgrr_survey(&rows_, onColumns(weights_).data(), earlierWeights, findings_.data());
  agree(comm(), {}, &findings_);
}

std::vector<double> Surveyed::onColumns(const std::vector<double>& ofRows) const {
  const auto importer = matrix_->getCrsGraph()->getImporter();
  std::vector<double> found;
  RCP<MultiVector> source, target;
  together(comm(), [&] {
    found = ofRows;
    if (importer.is_null()) return;
    found.resize(localSize(*matrix_->getColMap()));
    source = Teuchos::rcp(new MultiVector(matrix_->getDomainMap(), 1));
    target = Teuchos::rcp(new MultiVector(matrix_->getColMap(), 1));
    upload(ofRows.data(), *source);
  });
  if (importer.is_null()) return found;
  target->doImport(*source, *importer, Tpetra::INSERT);
  download(*target, found.data());
  return found;
}

std::vector<double> Surveyed::denseColumns() const {
  double entries = 0;
  Teuchos::reduceAll(*matrix_->getComm(), Teuchos::REDUCE_SUM, static_cast<double>(entryCount()),
                     Teuchos::outArg(entries));
  std::vector<double> marks;
  together(comm(), [&] { marks.resize(weights_.size()); });
  pcgrr_mark_dense_rows(&rows_,
                        entries / static_cast<double>(matrix_->getRowMap()->getGlobalNumElements()),
                        marks.data());
  return onColumns(marks);
}

RCP<CrsMatrix> Surveyed::copyForCoarsening(double scale, double shift) const {
  // All ranks take one branch, also those with no rows, as only fillComplete() communicates.
  const bool hasLongRow = findings_[PCGRR_FOUND_LONG_ROW] != 0;
  const std::vector<double> marks = hasLongRow ? denseColumns() : std::vector<double>();
  RCP<CrsMatrix> made;
  together(comm(), [&] {
    const CrsMatrix::local_matrix_device_type::values_type values(
        Kokkos::ViewAllocateWithoutInitializing("values"), entryCount());
    const auto onHost = Kokkos::create_mirror_view(values);
    pcgrr_scale_and_shift(&rows_, scale, shift, onHost.data());
    if (!hasLongRow) {
      Kokkos::deep_copy(values, onHost);
      made = Teuchos::rcp(new CrsMatrix(matrix_->getCrsGraph(), values));
      return;
    }
    std::vector<int64_t> offsets(weights_.size() + 1);
    std::vector<int32_t> columns(entryCount());
    pcgrr_detach_dense_rows(&rows_, marks.data(), offsets.data(), columns.data(), onHost.data());
    made = Teuchos::rcp(new CrsMatrix(matrix_->getRowMap(), matrix_->getColMap(),
                                      arrayOf<size_t>(offsets.data(), rows_.count + 1),
                                      arrayOf<LocalOrdinal>(columns.data(), offsets.back()),
                                      arrayOf<double>(onHost.data(), offsets.back())));
  });
  if (made->isStaticGraph()) {
    made->fillComplete(matrix_->getDomainMap(), matrix_->getRangeMap());
  } else {
    made->expertStaticFillComplete(matrix_->getDomainMap(), matrix_->getRangeMap(),
                                   matrix_->getCrsGraph()->getImporter());
  }
  return made;
}

}  // namespace shim
}  // namespace pcgrr
