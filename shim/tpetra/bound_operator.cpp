#include "tpetra/bound_operator.hpp"

#include <typeinfo>

#include "tpetra/inspection.hpp"

#include <Ifpack2_Relaxation_decl.hpp>

namespace pcgrr {
namespace shim {
namespace {

constexpr size_t kSerialOfDiagonal = 12;  // after those of the work vectors

// Ifpack2 has no getters for these settings. Should its wording change, only the folding is lost.
bool isPointJacobi(const Operator& op) {
  return typeid(op) == typeid(Ifpack2::Relaxation<RowMatrix>) &&
         op.description().find("Type: Jacobi, sweeps: 1,") != std::string::npos;
}

}  // namespace

void BoundOperator::bind(const Operator& op, bool changed, bool ownKernels, size_t count) {
  changed = changed || &op != op_;
  op_ = &op;
  bound_.size = sizeof bound_;
  bound_.context = this;
  bound_.apply = apply;
  if (ownKernels && backend_.isFast() && HaloProduct::suits(op)) {
    bindProduct(dynamic_cast<const CrsMatrix&>(op), changed, count);
  } else {
    product_.reset();
  }
  hasFactors_ = ownKernels && backend_.isFast() && factors_.borrowFrom(op);
  if (changed) bindDiagonal(backend_.isFast() && isPointJacobi(op));
}

void BoundOperator::bindProduct(const CrsMatrix& matrix, bool changed, size_t count) {
  if (!product_ || !product_->hasPatternOf(matrix)) {
    product_.reset();  // first, so that two copies never exist at once
    product_ = std::make_unique<HaloProduct>(matrix);
    changed = true;
  }
  if (changed) product_->setValues(matrix);
  product_->reserve(count);
}

void BoundOperator::bindDiagonal(bool isDiagonal) {
  static const double noEntries = 0;
  bound_.diagonal = nullptr;
  if (!isDiagonal) {
    diagonal_.reset();
    return;
  }
  if (!diagonal_) diagonal_ = std::make_unique<Vector>(backend_.map(), 1, true, kSerialOfDiagonal);
  MultiVector ones(backend_.map(), 1, false);
  ones.putScalar(1);
  diagonal_->tpetra().putScalar(0);
  op_->apply(ones, diagonal_->tpetra());
  bound_.diagonal = diagonal_->rows() > 0 ? diagonal_->columns()[0] : &noEntries;
}

void BoundOperator::setFacts(const Maxima& facts) {
  bound_.infinity_norm = facts[kInfinityNorm];
  bound_.longest_row = static_cast<int64_t>(facts[kLongestRow]);
  bound_.has_negative_diagonal = facts[kHasNegativeDiagonal] > 0;
}

int BoundOperator::apply(void* context, const void* x, void* y) {
  BoundOperator& self = *static_cast<BoundOperator*>(context);
  const Vector &from = *static_cast<const Vector*>(x), &to = *static_cast<const Vector*>(y);
  return self.backend_.guard([&] {
    if (self.product_) {
      self.product_->apply(self.backend_.vtable(), from, to);
    } else if (self.hasFactors_) {
      self.factors_.solve(from, to);
    } else {
      self.op_->apply(from.tpetra(), to.tpetra());
      if (self.backend_.isFast()) Node::execution_space().fence();
    }
  });
}

}  // namespace shim
}  // namespace pcgrr
