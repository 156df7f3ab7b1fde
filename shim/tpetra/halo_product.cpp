#include "tpetra/halo_product.hpp"

#include <Tpetra_Distributor.hpp>
#include <algorithm>
#include <numeric>
#include <typeinfo>

#include "failure.hpp"

namespace pcgrr {
namespace shim {

constexpr int kHaloTag = 0x7067;

bool HaloProduct::suits(const Operator& op) {
  // A subclass may have an apply() of its own.
  if (!kOnHost || sizeof(LocalOrdinal) != sizeof(int32_t) || typeid(op) != typeid(CrsMatrix))
    return false;
  const auto& matrix = dynamic_cast<const CrsMatrix&>(op);
  const bool replicated = !matrix.getRangeMap()->isDistributed() && matrix.getComm()->getSize() > 1;
  return matrix.isFillComplete() && matrix.getCrsGraph()->getExporter().is_null() && !replicated;
}

HaloProduct::HaloProduct(const CrsMatrix& matrix)
    : columnMap_(matrix.getColMap()),
      importer_(matrix.getCrsGraph()->getImporter()),
      rows_(localSize(*matrix.getRowMap())),
      rowOffsets_(rows_ + 1, 0),
      comm_(rawComm(*columnMap_)) {
  const auto graph = matrix.getLocalMatrixHost().graph;
  tpetraColumns_ = graph.entries;
  for (size_t row = 1; row <= rows_; ++row)
    rowOffsets_[row] = static_cast<int64_t>(graph.row_map(row));
  if (!importer_.is_null()) planMessages();
  pcgrr_product* product = nullptr;
  if (pcgrr_product_create(static_cast<int64_t>(rows_), rowOffsets_.data(), numberColumns(),
                           &product) != PCGRR_OK)
    throw std::bad_alloc();
  product_.reset(product);
}

bool HaloProduct::hasPatternOf(const CrsMatrix& matrix) const {
  return matrix.getColMap() == columnMap_ && matrix.getCrsGraph()->getImporter() == importer_ &&
         matrix.getLocalMatrixHost().graph.entries.data() == tpetraColumns_.data();
}

// The same messages as the importer's, so that ghosts arrive in the order of its remote entries.
void HaloProduct::planMessages() {
  const auto ranks = importer_->getExportPIDs();
  std::vector<int> order(static_cast<size_t>(ranks.size()));
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return ranks[a] < ranks[b]; });
  const auto exported = importer_->getExportLIDs();
  for (const int k : order) {
    if (sends_.empty() || sends_.back().rank != ranks[k])
      sends_.push_back({ranks[k], sentRows_.size(), 0});
    ++sends_.back().length;
    sentRows_.push_back(exported[k]);
  }
  const auto sources = importer_->getDistributor().getProcsFrom();
  const auto lengths = importer_->getDistributor().getLengthsFrom();
  size_t first = 0;
  for (int k = 0; k < sources.size(); first += lengths[k++])
    if (lengths[k] > 0) receives_.push_back({sources[k], first, lengths[k]});
  requests_.resize(sends_.size() + receives_.size());
}

// The core wants owned entries first, in order, and then the ghosts. Mostly Tpetra has them so.
const int32_t* HaloProduct::numberColumns() {
  const auto* unchanged = reinterpret_cast<const int32_t*>(tpetraColumns_.data());
  if (importer_.is_null()) return unchanged;
  std::vector<int32_t> number(localSize(*columnMap_));
  std::iota(number.begin(), number.end(), 0);
  const std::vector<int32_t> identity = number;
  const auto from = importer_->getPermuteFromLIDs(), to = importer_->getPermuteToLIDs();
  for (int k = 0; k < to.size(); ++k) number[static_cast<size_t>(to[k])] = from[k];
  const auto remote = importer_->getRemoteLIDs();
  for (int k = 0; k < remote.size(); ++k)
    number[static_cast<size_t>(remote[k])] = static_cast<int32_t>(rows_) + k;
  if (number == identity) return unchanged;
  renumberedColumns_.resize(static_cast<size_t>(rowOffsets_.back()));
  for (size_t k = 0; k < renumberedColumns_.size(); ++k)
    renumberedColumns_[k] = number[static_cast<size_t>(unchanged[k])];
  return renumberedColumns_.data();
}

void HaloProduct::setValues(const CrsMatrix& matrix) {
  pcgrr_product_set_values(product_.get(), matrix.getLocalMatrixHost().values.data());
}

void HaloProduct::reserve(size_t count) {
  outgoing_.resize(sentRows_.size() * count);
  ghosts_.resize(importer_.is_null() ? 0 : importer_->getNumRemoteIDs() * count);
}

void HaloProduct::apply(const pcgrr_backend& backend, const Vector& x, const Vector& y) {
  const size_t count = x.count();
  MPI_Request* request = requests_.data();
  int error = MPI_SUCCESS;
  for (const Message& m : receives_)
    error |= MPI_Irecv(&ghosts_[m.first * count], static_cast<int>(m.length * count), MPI_DOUBLE,
                       m.rank, kHaloTag, comm_, request++);
  for (size_t c = 0; c < count; ++c) {
    const double* column = x.columns()[c];
    for (size_t k = 0; k < sentRows_.size(); ++k) outgoing_[k * count + c] = column[sentRows_[k]];
  }
  for (const Message& m : sends_)
    error |= MPI_Isend(&outgoing_[m.first * count], static_cast<int>(m.length * count), MPI_DOUBLE,
                       m.rank, kHaloTag, comm_, request++);

  error |= pcgrr_product_apply(product_.get(), &backend, static_cast<int>(count), x.columns(),
                               y.columns());
  if (!requests_.empty())
    error |= MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  if (error != 0)
    throw Failure(PCGRR_ERROR_BACKEND, "the sparse product or its halo exchange failed");
  pcgrr_product_add_ghosts(product_.get(), static_cast<int>(count), ghosts_.data(), y.columns());
}

}  // namespace shim
}  // namespace pcgrr
