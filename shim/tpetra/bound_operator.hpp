// Any Tpetra::Operator as the core's operator, by the fastest way that its type allows.
#ifndef PCGRR_BOUND_OPERATOR_HPP
#define PCGRR_BOUND_OPERATOR_HPP

#include "tpetra/backend.hpp"
#include "tpetra/factors.hpp"
#include "tpetra/halo_product.hpp"

namespace pcgrr {
namespace shim {

class BoundOperator {
 public:
  explicit BoundOperator(Backend& backend) : backend_(backend) {}

  // Local. Copies of the operator's values are refreshed if they may have `changed`.
  void bind(const Operator& op, bool changed, bool ownKernels, size_t count);
  void setFacts(const Maxima& facts);
  const pcgrr_operator* get() const { return &bound_; }

 private:
  static int apply(void* context, const void* x, void* y);
  void bindProduct(const CrsMatrix& matrix, bool changed, size_t count);
  void bindDiagonal(bool isDiagonal);

  Backend& backend_;
  const Operator* op_ = nullptr;
  std::unique_ptr<HaloProduct> product_;
  std::unique_ptr<Vector> diagonal_;
  Factors factors_;
  bool hasFactors_ = false;
  pcgrr_operator bound_{};
};

}  // namespace shim
}  // namespace pcgrr

#endif
