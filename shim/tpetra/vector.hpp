// What the core's vector handles point to: an ordinary Tpetra vector, and its columns' addresses.
#ifndef PCGRR_VECTOR_HPP
#define PCGRR_VECTOR_HPP

#include <cstdlib>
#include <memory>
#include <vector>

#include "compat.hpp"

namespace pcgrr {
namespace shim {

// Between a multivector and host arrays that hold its columns one after the other.
void upload(const double* values, MultiVector& vector);
void download(const MultiVector& vector, double* values);

// On a GPU the core's launches and a host view have separate memory. Kokkos will not separate them
// on a host, so there the device tier keeps a second allocation itself. One side is valid at a
// time, and so a missing copy, or a view that is held too long, shows without a GPU.
class Vector {
 public:
  // Work space, filled with zeros. Each of a solve's vectors has another `serial`.
  Vector(const RCP<const Map>& map, size_t count, size_t serial, Tier tier);
  // These borrow the caller's storage.
  Vector(const MultiVector& vector, Tier tier);
  Vector(MultiVector& vector, Tier tier);

  // Makes Tpetra's side current, until reclaim().
  MultiVector& lend() const;
  // Makes the core's side current, after work that may have been on a host view.
  void reclaim() const;
  // For work space. The new map has as many local rows.
  void moveTo(const RCP<const Map>& map) { tpetra_->replaceMap(map); }
  bool overlaps(const Vector& other) const;
  // For its shape.
  const MultiVector& tpetra() const { return *tpetra_; }
  double* const* columns() const { return columns_.data(); }
  int count() const { return static_cast<int>(columns_.size()); }

 private:
  void findColumns(Tier tier);

  std::unique_ptr<void, void (*)(void*)> memory_{nullptr, std::free};
  RCP<MultiVector> tpetra_;
  std::vector<double*> tpetraColumns_, columns_;
  std::vector<double> separateSide_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
