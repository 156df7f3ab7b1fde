#include "tpetra/vector.hpp"

#include <sys/mman.h>

#include <cstring>

namespace pcgrr {
namespace shim {
namespace {

constexpr size_t kLine = 64 / sizeof(double), kPage = 4096, kHugePage = size_t{2} << 20;

// Huge pages spare a pass over many long vectors most of its page faults and TLB misses.
void* allocateAligned(size_t bytes) {
  void* memory = nullptr;
  if (posix_memalign(&memory, bytes < kHugePage ? kPage : kHugePage, bytes) != 0)
    throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (bytes >= kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

// By chunks of rows, so that each thread's pages land on its own memory node.
void clearColumn(double* column, size_t rows) {
  const size_t chunks = static_cast<size_t>(hostThreads());
  Kokkos::parallel_for(
      Kokkos::RangePolicy<Kokkos::DefaultHostExecutionSpace, size_t>(0, chunks), [=](size_t chunk) {
        const size_t begin = rows * chunk / chunks, end = rows * (chunk + 1) / chunks;
        std::memset(column + begin, 0, (end - begin) * sizeof(double));
      });
}

}  // namespace

Vector::Vector(const RCP<const Map>& map, size_t count, bool onHost, size_t serial) {
  if (!onHost) {
    owned_ = std::make_unique<MultiVector>(map, count);
    view(*owned_, false);
    return;
  }
  // Each vector starts at another offset in its page, so that those of a pass do not share cache
  // sets.
  const size_t rows = localSize(*map), stride = (rows / kLine + 1) * kLine;
  const size_t stagger = serial * 5 * kLine % (kPage / sizeof(double));
  memory_.reset(allocateAligned((stagger + stride * count) * sizeof(double)));
  double* const first = static_cast<double*>(memory_.get()) + stagger;
  for (size_t c = 0; c < count; ++c) clearColumn(first + c * stride, stride);

  using DualView = MultiVector::dual_view_type;
  const DualView padded(DualView::t_dev(first, stride, count),
                        DualView::t_host(first, stride, count));
  owned_ = std::make_unique<MultiVector>(
      map, Kokkos::subview(padded, std::make_pair(size_t{0}, rows), Kokkos::ALL()), padded);
  view(*owned_, true);
}

void Vector::view(const MultiVector& vector, bool onHost) {
  tpetra_ = const_cast<MultiVector*>(&vector);  // the core never writes to b
  rows_ = vector.getLocalLength();
  columns_.assign(vector.getNumVectors(), nullptr);
  for (size_t c = 0; onHost && rows_ > 0 && c < count(); ++c) {
    const double* first =
        vector.isConstantStride()
            ? &vector.getLocalViewHost(Tpetra::Access::ReadOnly)(0, c)
            : vector.getVector(c)->getLocalViewHost(Tpetra::Access::ReadOnly).data();
    columns_[c] = const_cast<double*>(first);
  }
}

void Vector::view(MultiVector& vector, bool onHost) {
  if (onHost) vector.getLocalViewHost(Tpetra::Access::ReadWrite);  // marks it as modified
  view(static_cast<const MultiVector&>(vector), onHost);
}

void Vector::view(const double* values, size_t rows, size_t count) {
  tpetra_ = nullptr;
  rows_ = rows;
  columns_.resize(count);
  for (size_t c = 0; c < count; ++c) columns_[c] = const_cast<double*>(values) + c * rows;
}

}  // namespace shim
}  // namespace pcgrr
