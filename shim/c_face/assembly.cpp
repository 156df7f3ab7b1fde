#include "c_face/assembly.hpp"

#include <algorithm>
#include <limits>

#include "failure.hpp"
#include "pcgrr/backend.h"

namespace pcgrr {
namespace shim {
namespace {

class CallbackOperator : public Operator {
 public:
  CallbackOperator(const RCP<const Map>& map, pcgrr_callback callback, void* context)
      : map_(map), callback_(callback), context_(context) {}
  RCP<const Map> getDomainMap() const override { return map_; }
  RCP<const Map> getRangeMap() const override { return map_; }

  // Only the engine calls it, for y = A x on work vectors.
  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp /*mode*/, double /*alpha*/,
             double /*beta*/) const override {
    const auto from = x.getLocalViewHost(Tpetra::Access::ReadOnly);
    const auto to = y.getLocalViewHost(Tpetra::Access::OverwriteAll);
    // The callback may communicate, so a failure must not keep this rank from the later columns.
    Failure first;
    for (size_t c = 0; c < x.getNumVectors(); ++c) {
      const Failure failure = attempt([&] {
        const int code =
            callback_(context_, from.data() + c * from.stride(1), to.data() + c * to.stride(1));
        if (code != 0)
          throw Failure(PCGRR_ERROR_OPERATOR, "its callback returned " + std::to_string(code));
      });
      if (first.code == PCGRR_OK) first = failure;
    }
    if (first.code != PCGRR_OK) throw Failure(first);
  }

 private:
  RCP<const Map> map_;
  pcgrr_callback callback_;
  void* context_;
};

void requireValidRows(MPI_Comm comm, const pcgrr_csr* csr) {
  // A rank whose own count is unusable says so first, or the others would blame their columns.
  together(comm,
           [&] { check([&](char* message) { return pcgrr_csr_check(csr, INT64_MAX, message); }); });
  int ranks = 0;
  MPI_Comm_size(comm, &ranks);
  int64_t totals[] = {csr->rows, csr->index_base};
  MPI_Allreduce(MPI_IN_PLACE, totals, 2, MPI_INT64_T, MPI_SUM, comm);
  together(comm, [&] {
    require(totals[1] == int64_t{ranks} * csr->index_base, "the ranks disagree on index_base");
    require(totals[0] < std::numeric_limits<GlobalOrdinal>::max(),
            "too many rows for this Tpetra's global indices");
    check([&](char* message) { return pcgrr_csr_check(csr, totals[0], message); });
  });
}

RCP<CrsMatrix::crs_graph_type> insertPattern(const RCP<const Map>& map, const pcgrr_csr& csr) {
  std::vector<size_t> lengths(static_cast<size_t>(csr.rows));
  for (size_t row = 0; row < lengths.size(); ++row)
    lengths[row] = static_cast<size_t>(csr.row_offsets[row + 1] - csr.row_offsets[row]);
  auto graph =
      Teuchos::rcp(new CrsMatrix::crs_graph_type(map, Teuchos::ArrayView<const size_t>(lengths)));
  std::vector<GlobalOrdinal> columns;
  for (LocalOrdinal row = 0; row < csr.rows; ++row) {
    columns.assign(csr.columns + csr.row_offsets[row], csr.columns + csr.row_offsets[row + 1]);
    std::sort(columns.begin(), columns.end());
    const auto distinct = std::unique(columns.begin(), columns.end()) - columns.begin();
    graph->insertGlobalIndices(map->getGlobalElement(row), static_cast<LocalOrdinal>(distinct),
                               columns.data());
  }
  return graph;
}

}  // namespace

RCP<const Map> consecutiveRows(const Comm& comm, int64_t localRows, int indexBase) {
  const auto computeIt = Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid();
  return Teuchos::rcp(new Map(computeIt, static_cast<size_t>(localRows), indexBase, comm));
}

RCP<const Operator> callbackOperator(const RCP<const Map>& map, pcgrr_callback callback,
                                     void* context) {
  return Teuchos::rcp(new CallbackOperator(map, callback, context));
}

AssembledMatrix::AssembledMatrix(const Comm& comm, MPI_Comm raw, const pcgrr_csr* csr) {
  requireValidRows(raw, csr);
  const RCP<const Map> map = consecutiveRows(comm, csr->rows, csr->index_base);
  RCP<CrsMatrix::crs_graph_type> graph;
  together(raw, [&] { graph = insertPattern(map, *csr); });
  graph->fillComplete();
  together(raw, [&] {
    matrix_ = Teuchos::rcp(new CrsMatrix(graph));
    rowOffsets_.assign(1, 0);
    if (csr->rows > 0) rowOffsets_.assign(csr->row_offsets, csr->row_offsets + csr->rows + 1);
    localColumns_.resize(static_cast<size_t>(rowOffsets_.back()));
    const Map& columnMap = *graph->getColMap();
    for (size_t k = 0; k < localColumns_.size(); ++k)
      localColumns_[k] = columnMap.getLocalElement(static_cast<GlobalOrdinal>(csr->columns[k]));
  });
  setValues(csr->values);
}

void AssembledMatrix::setValues(const double* values) {
  const MPI_Comm comm = rawComm(*matrix_->getRowMap());
  together(comm, [&] { require(values != nullptr || localColumns_.empty(), "values is NULL"); });
  if (matrix_->isFillComplete()) matrix_->resumeFill();
  together(comm, [&] {
    matrix_->setAllToScalar(0);
    for (size_t row = 0; row + 1 < rowOffsets_.size(); ++row) {
      const int64_t first = rowOffsets_[row];
      matrix_->sumIntoLocalValues(static_cast<LocalOrdinal>(row),
                                  static_cast<LocalOrdinal>(rowOffsets_[row + 1] - first),
                                  values + first, localColumns_.data() + first, false);
    }
  });
  matrix_->fillComplete();
}

}  // namespace shim
}  // namespace pcgrr
