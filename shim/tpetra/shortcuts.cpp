#include "tpetra/shortcuts.hpp"

#include <Tpetra_Distributor.hpp>
#include <algorithm>

#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>

namespace pcgrr {
namespace shim {
namespace {

// The core wants a rank's own columns first, and in order. Mostly Tpetra has them so.
bool hasUsualColumns(const CrsMatrix& matrix) {
  const auto importer = matrix.getCrsGraph()->getImporter();
  const size_t rows = localSize(*matrix.getRowMap());
  if (importer.is_null()) return localSize(*matrix.getColMap()) == rows;
  const auto ranks = importer->getExportPIDs();
  return matrix.getCrsGraph()->isSorted() && importer->getNumSameIDs() == rows &&
         importer->isLocallyComplete() && std::is_sorted(ranks.begin(), ranks.end());
}

template <class Post>
int postAll(const Post& post, const Teuchos::ArrayView<const int>& ranks,
            const Teuchos::ArrayView<const size_t>& lengths, int count, double* message,
            MPI_Comm comm, std::vector<MPI_Request>& requests) {
  int error = MPI_SUCCESS;
  for (int k = 0; k < ranks.size(); message += lengths[k++] * static_cast<size_t>(count)) {
    requests.push_back(MPI_REQUEST_NULL);
    error |= post(message, static_cast<int>(lengths[k]) * count, MPI_DOUBLE, ranks[k], 0, comm,
                  &requests.back());
  }
  return error;
}

}  // namespace

bool mayBeDiagonal(const Operator* op) {
  return exactly<Ifpack2::Relaxation<RowMatrix>>(op) != nullptr;
}

bool MatrixShortcut::begin(const Operator* op, int count) {
  const CrsMatrix* matrix = exactly<CrsMatrix>(op);
  if (!multiplier_ || matrix == nullptr || sizeof(LocalOrdinal) != sizeof(int32_t) ||
      !matrix->isFillComplete() || !matrix->getCrsGraph()->getExporter().is_null() ||
      !hasUsualColumns(*matrix))
    return false;
  // A weak handle keeps its node alive, so no later graph can be taken for this one.
  const auto graph = matrix->getCrsGraph();
  pcgrr_multiplier_begin(multiplier_.get(), &rows_.of(*matrix), !graph.shares_resource(graph_));
  graph_ = graph.create_weak();
  importer_ = graph->getImporter();
  if (importer_.is_null()) return true;
  outgoing_.resize(importer_->getNumExportIDs() * static_cast<size_t>(count));
  incoming_.resize(importer_->getNumRemoteIDs() * static_cast<size_t>(count));
  ghosts_.resize(incoming_.size());
  requests_.reserve(importer_->getDistributor().getNumSends() +
                    importer_->getDistributor().getNumReceives() + 2);
  return true;
}

// The same messages as the importer's.
void MatrixShortcut::apply(const pcgrr_operands& operands, MPI_Comm comm) {
  const int count = operands.count;
  int error = 0;
  requests_.clear();
  if (!importer_.is_null()) {
    const Tpetra::Distributor& plan = importer_->getDistributor();
    error |= postAll(MPI_Irecv, plan.getProcsFrom(), plan.getLengthsFrom(), count, incoming_.data(),
                     comm, requests_);
    pcgrr_pack_halo(importer_->getNumExportIDs(),
                    reinterpret_cast<const int32_t*>(importer_->getExportLIDs().getRawPtr()), count,
                    operands.x, outgoing_.data());
    error |= postAll(MPI_Isend, plan.getProcsTo(), plan.getLengthsTo(), count, outgoing_.data(),
                     comm, requests_);
  }
  error |= pcgrr_multiplier_start(multiplier_.get(), &operands);
  if (!requests_.empty()) {
    error |= MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    pcgrr_unpack_halo(importer_->getNumRemoteIDs(),
                      reinterpret_cast<const int32_t*>(importer_->getRemoteLIDs().getRawPtr()),
                      static_cast<int64_t>(importer_->getNumSameIDs()), count, incoming_.data(),
                      ghosts_.data());
  }
  error |= pcgrr_multiplier_finish(multiplier_.get(), &operands, ghosts_.data());
  if (error != 0)
    throw Failure(PCGRR_ERROR_BACKEND, "the sparse product or its halo exchange failed");
}

bool FactorShortcut::begin(const Operator* op) try {
  const auto* ilu = exactly<Ifpack2::RILUK<RowMatrix>>(op);
  if (!inverter_ || ilu == nullptr || !ilu->isComputed()) return false;
  for (const CrsMatrix* factor : {&ilu->getL(), &ilu->getU()})
    if (!factor->isFillComplete() || !factor->getColMap()->locallySameAs(*factor->getRowMap()))
      return false;
  const pcgrr_triangles factors{lower_.of(ilu->getL()), upper_.of(ilu->getU()),
                                ilu->getD().getLocalViewHost(Tpetra::Access::ReadOnly).data()};
  const auto version = std::make_pair(op, ilu->getNumCompute());
  return pcgrr_inverter_begin(inverter_.get(), &factors,
                              std::exchange(version_, version) != version);
} catch (const std::runtime_error&) {  // with streams, a later RILUK has no single L and U
  return false;
}

}  // namespace shim
}  // namespace pcgrr
