#include "tpetra/vector.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>

namespace pcgrr {
namespace shim {

void upload(const double* values, MultiVector& vector) {
  const auto view = vector.getLocalViewHost(Tpetra::Access::ReadWrite);
  for (size_t c = 0; c < view.extent(1); ++c)
    std::copy_n(values + c * view.extent(0), view.extent(0), view.data() + c * view.stride(1));
}

void download(const MultiVector& vector, double* values) {
  const auto view = vector.getLocalViewHost(Tpetra::Access::ReadOnly);
  for (size_t c = 0; c < view.extent(1); ++c)
    std::copy_n(view.data() + c * view.stride(1), view.extent(0), values + c * view.extent(0));
}

// Huge pages spare a pass over many long vectors most of its page faults and TLB misses. Each
// vector starts at another offset in its page, so that those of a pass do not share cache sets.
Vector::Vector(const RCP<const Map>& map, size_t count, size_t serial, Tier tier) {
  constexpr size_t kLine = 64, kPage = 4096, kHugePage = size_t{2} << 20;
  using DualView = MultiVector::dual_view_type;
  if (kOnHost) {
    const size_t rows = localSize(*map), stagger = serial * 5 * kLine % kPage;
    const size_t bytes = stagger + rows * count * sizeof(double);
    void* memory = nullptr;
    if (posix_memalign(&memory, bytes < kHugePage ? kPage : kHugePage, bytes + 1) != 0)
      throw std::bad_alloc();
    memory_.reset(memory);
#ifdef MADV_HUGEPAGE
    if (bytes >= kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    double* const first = static_cast<double*>(memory) + stagger / sizeof(double);
    const DualView view(DualView::t_dev(first, rows, count), DualView::t_host(first, rows, count));
    // Threads should be the first to touch their rows. For one, Kokkos' loop is the slower.
    if (hostThreads() > 1) {
      Kokkos::deep_copy(view.view_device(), 0.0);
    } else {
      std::memset(first, 0, rows * count * sizeof(double));
    }
    tpetra_ = Teuchos::rcp(new MultiVector(map, view));
  } else {
    tpetra_ = Teuchos::rcp(new MultiVector(map, count));
  }
  findColumns(tier);
  reclaim();
}

// The core never writes to b.
Vector::Vector(const MultiVector& vector, Tier tier)
    : tpetra_(Teuchos::rcpFromRef(const_cast<MultiVector&>(vector))) {
  findColumns(tier);
}

Vector::Vector(MultiVector& vector, Tier tier)
    : Vector(static_cast<const MultiVector&>(vector), tier) {
  reclaim();
}

void Vector::findColumns(Tier tier) {
  const size_t rows = tpetra_->getLocalLength();
  for (size_t c = 0; c < tpetra_->getNumVectors(); ++c) {
    const bool strided = tpetra_->isConstantStride();
    const auto view = strided ? tpetra_->getLocalViewDevice(Tpetra::Access::ReadOnly)
                              : tpetra_->getVector(c)->getLocalViewDevice(Tpetra::Access::ReadOnly);
    tpetraColumns_.push_back(const_cast<double*>(view.data()) + (strided ? c * view.stride(1) : 0));
  }
  columns_ = tpetraColumns_;
  if (!kOnHost || tier != Tier::kDevice) return;
  separateSide_.resize(rows * columns_.size());
  for (size_t c = 0; c < columns_.size(); ++c)
    std::copy_n(tpetraColumns_[c], rows, columns_[c] = separateSide_.data() + c * rows);
}

MultiVector& Vector::lend() const {
  for (size_t c = 0; c < columns_.size() && !separateSide_.empty(); ++c)
    std::copy_n(columns_[c], tpetra_->getLocalLength(), tpetraColumns_[c]);
  return *tpetra_;
}

void Vector::reclaim() const {
  tpetra_->getLocalViewDevice(Tpetra::Access::ReadWrite);
  for (size_t c = 0; c < columns_.size() && !separateSide_.empty(); ++c) {
    std::copy_n(tpetraColumns_[c], tpetra_->getLocalLength(), columns_[c]);
    if (memory_) std::fill_n(tpetraColumns_[c], tpetra_->getLocalLength(), NAN);
  }
}

bool Vector::overlaps(const Vector& other) const {
  if (tpetra_.get() == other.tpetra_.get()) return true;
  const size_t rows = tpetra_->getLocalLength(), otherRows = other.tpetra_->getLocalLength();
  if (rows == 0 || otherRows == 0) return false;
  const std::less<> isBefore;
  std::vector<double*> starts = other.tpetraColumns_;
  std::sort(starts.begin(), starts.end(), isBefore);
  return std::any_of(tpetraColumns_.begin(), tpetraColumns_.end(), [&](double* column) {
    const auto after = std::lower_bound(starts.begin(), starts.end(), column + rows, isBefore);
    return after != starts.begin() && isBefore(column, after[-1] + otherRows);
  });
}

}  // namespace shim
}  // namespace pcgrr
