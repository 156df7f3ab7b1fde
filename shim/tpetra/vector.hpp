// What the core's vector handles point to.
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
  Vector() = default;
  // Work space, filled with zeros.
  Vector(const RCP<const Map>& map, size_t count, bool onHost, size_t serial);

  // These borrow the caller's storage. Arrays can be reached through columns() alone.
  void view(const MultiVector& vector, bool onHost);
  void view(MultiVector& vector, bool onHost);
  void view(const double* values, size_t rows, size_t count);

  MultiVector& tpetra() const { return *tpetra_; }
  double* const* columns() const { return columns_.data(); }
  size_t rows() const { return rows_; }
  size_t count() const { return columns_.size(); }

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };

  std::unique_ptr<void, Free> memory_;
  std::unique_ptr<MultiVector> owned_;
  MultiVector* tpetra_ = nullptr;
  std::vector<double*> columns_;
  size_t rows_ = 0;
};

}  // namespace shim
}  // namespace pcgrr

#endif
