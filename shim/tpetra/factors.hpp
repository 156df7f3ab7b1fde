// Applies a RILUK's factors in place through the core's triangular solves, which are the faster.
#ifndef PCGRR_FACTORS_HPP
#define PCGRR_FACTORS_HPP

#include "pcgrr/product.h"
#include "tpetra/vector.hpp"

namespace pcgrr {
namespace shim {

class Factors {
 public:
  // Local. False unless `op` is a computed RILUK with factors of the usual form.
  bool borrowFrom(const Operator& op);
  void solve(const Vector& x, const Vector& y) const;

 private:
  pcgrr_triangle lower_{}, upper_{};
  const double* inverseDiagonal_ = nullptr;
};

}  // namespace shim
}  // namespace pcgrr

#endif
