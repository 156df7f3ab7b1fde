#include "accelerate/host_matrix.hpp"

#include <Tpetra_Distributor.hpp>
#include <algorithm>

namespace pcgrr {
namespace shim {
namespace {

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

const int32_t* indicesOf(const Teuchos::ArrayView<const LocalOrdinal>& view) {
  return reinterpret_cast<const int32_t*>(view.getRawPtr());
}

}  // namespace

bool suitsTransfer(const CrsMatrix* matrix) {
  if (exactly<CrsMatrix>(matrix) == nullptr || sizeof(LocalOrdinal) != sizeof(int32_t) ||
      !matrix->isFillComplete() || !matrix->getCrsGraph()->getExporter().is_null())
    return false;
  const auto importer = matrix->getCrsGraph()->getImporter();
  if (importer.is_null())
    return localSize(*matrix->getColMap()) == localSize(*matrix->getDomainMap());
  const auto ranks = importer->getExportPIDs();
  return importer->isLocallyComplete() && std::is_sorted(ranks.begin(), ranks.end());
}

bool suitsProduct(const CrsMatrix* matrix) {
  if (!suitsTransfer(matrix)) return false;
  const auto importer = matrix->getCrsGraph()->getImporter();
  const size_t rows = localSize(*matrix->getRowMap());
  return localSize(*matrix->getDomainMap()) == rows &&
         (importer.is_null() ||
          (matrix->getCrsGraph()->isSorted() && importer->getNumSameIDs() == rows));
}

pcgrr_matrix HostMatrix::of(const CrsMatrix& matrix, int count, MPI_Comm comm) {
  pcgrr_matrix made{rows_.of(matrix), nullptr};
  made.rows.extra_columns =
      static_cast<int64_t>(localSize(*matrix.getDomainMap())) - made.rows.count;
  importer_ = matrix.getCrsGraph()->getImporter();
  if (importer_.is_null()) return made;
  comm_ = comm;
  const size_t sent = importer_->getNumExportIDs(), received = importer_->getNumRemoteIDs(),
               width = static_cast<size_t>(count);
  buffers_.resize((sent + 2 * received) * width + 1);
  requests_.reserve(importer_->getDistributor().getNumSends() +
                    importer_->getDistributor().getNumReceives() + 2);
  halo_ = {importer_->getNumSameIDs(),
           importer_->getNumPermuteIDs(),
           indicesOf(importer_->getPermuteFromLIDs()),
           indicesOf(importer_->getPermuteToLIDs()),
           sent,
           received,
           indicesOf(importer_->getExportLIDs()),
           indicesOf(importer_->getRemoteLIDs()),
           buffers_.data(),
           buffers_.data() + sent * width,
           buffers_.data() + (sent + received) * width,
           this,
           start,
           finish};
  made.halo = &halo_;
  return made;
}

// The same messages as the importer's.
int HostMatrix::start(void* context, int count, bool isReversed) {
  HostMatrix& self = *static_cast<HostMatrix*>(context);
  const Tpetra::Distributor& plan = self.importer_->getDistributor();
  const auto post = [&](const auto& call, bool withSources) {
    return postAll(call, withSources ? plan.getProcsFrom() : plan.getProcsTo(),
                   withSources ? plan.getLengthsFrom() : plan.getLengthsTo(), count,
                   withSources ? self.halo_.incoming : self.halo_.outgoing, self.comm_,
                   self.requests_);
  };
  self.requests_.clear();
  const int error = post(MPI_Irecv, !isReversed);
  return error | post(MPI_Isend, isReversed);
}

int HostMatrix::finish(void* context) {
  std::vector<MPI_Request>& requests = static_cast<HostMatrix*>(context)->requests_;
  if (requests.empty()) return MPI_SUCCESS;
  return MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

}  // namespace shim
}  // namespace pcgrr
