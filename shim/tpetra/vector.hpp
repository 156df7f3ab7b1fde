// What the core's vector handles point to: an ordinary Tpetra vector, and its columns' addresses.
#ifndef PCGRR_VECTOR_HPP
#define PCGRR_VECTOR_HPP

#include <cstdlib>
#include <memory>
#include <vector>

#include "compat.hpp"

namespace pcgrr {
namespace shim {

class Vector {
 public:
  // Work space, filled with zeros. Each of a solve's vectors has another `serial`.
  Vector(const RCP<const Map>& map, size_t count, size_t serial);
  // These borrow the caller's storage.
  explicit Vector(const MultiVector& vector);
  explicit Vector(MultiVector& vector);

  // Makes the node's own copy current, after an operator that may have worked on a host mirror.
  void reclaim() const { tpetra_->getLocalViewDevice(Tpetra::Access::ReadWrite); }
  bool overlaps(const Vector& other) const;
  MultiVector& tpetra() const { return *tpetra_; }
  double* const* columns() const { return columns_.data(); }
  int count() const { return static_cast<int>(columns_.size()); }

 private:
  void findColumns();

  std::unique_ptr<void, void (*)(void*)> memory_{nullptr, std::free};
  RCP<MultiVector> tpetra_;
  std::vector<double*> columns_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
