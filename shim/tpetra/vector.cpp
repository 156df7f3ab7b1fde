#include "tpetra/vector.hpp"

#include <sys/mman.h>

#include <algorithm>

namespace pcgrr {
namespace shim {

// Huge pages spare a pass over many long vectors most of its page faults and TLB misses. Each
// vector starts at another offset in its page, so that those of a pass do not share cache sets.
Vector::Vector(const RCP<const Map>& map, size_t count, size_t serial) {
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
    Kokkos::deep_copy(view.view_device(), 0.0);
    tpetra_ = Teuchos::rcp(new MultiVector(map, view));
  } else {
    tpetra_ = Teuchos::rcp(new MultiVector(map, count));
  }
  reclaim();
  findColumns();
}

// The core never writes to b.
Vector::Vector(const MultiVector& vector)
    : tpetra_(Teuchos::rcpFromRef(const_cast<MultiVector&>(vector))) {
  findColumns();
}

Vector::Vector(MultiVector& vector) : Vector(static_cast<const MultiVector&>(vector)) { reclaim(); }

void Vector::findColumns() {
  for (size_t c = 0; c < tpetra_->getNumVectors(); ++c) {
    const bool strided = tpetra_->isConstantStride();
    const auto view = strided ? tpetra_->getLocalViewDevice(Tpetra::Access::ReadOnly)
                              : tpetra_->getVector(c)->getLocalViewDevice(Tpetra::Access::ReadOnly);
    columns_.push_back(const_cast<double*>(view.data()) + (strided ? c * view.stride(1) : 0));
  }
}

bool Vector::overlaps(const Vector& other) const {
  const auto meet = [rows = tpetra_->getLocalLength()](const double* a, const double* b) {
    return std::less<>()(a, b + rows) && std::less<>()(b, a + rows);
  };
  return tpetra_.get() == other.tpetra_.get() ||
         std::find_first_of(columns_.begin(), columns_.end(), other.columns_.begin(),
                            other.columns_.end(), meet) != columns_.end();
}

}  // namespace shim
}  // namespace pcgrr
