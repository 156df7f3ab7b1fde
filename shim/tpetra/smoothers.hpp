// Ifpack2's part of recognition.cpp.
#ifndef PCGRR_SMOOTHERS_HPP
#define PCGRR_SMOOTHERS_HPP

#include "tpetra/recognition.hpp"

#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_Relaxation.hpp>

namespace pcgrr {
namespace shim {

struct Smoother {
  const RowMatrix* matrix = nullptr;  // null if it was not recognized
  pcgrr_smoother settings{};
  bool startsFromZero = false;
};

// The overloads that take an int go first, and exist only if the members do.
inline const double* hostEntries(const MultiVector& vector) {
  return vector.getLocalViewHost(Tpetra::Access::ReadOnly).data();
}

template <class Relaxation>
auto describeRelaxation(const Relaxation& op, int /*first*/)
    -> decltype(void(std::tie(op.PrecType_, op.NumSweeps_, op.DampingFactor_, op.Diagonal_,
                              op.ZeroStartingSolution_, op.localSmoothingIndices_)),
                Smoother()) {
  const bool isJacobi = op.PrecType_ == Ifpack2::Details::JACOBI;
  if (!op.isComputed() || op.Diagonal_.is_null() || op.NumSweeps_ < 1 ||
      !op.localSmoothingIndices_.is_null() || !(isJacobi || op.PrecType_ == Ifpack2::Details::SGS))
    return {};
  return {op.getMatrix().get(),
          {isJacobi ? SMOOTHER_JACOBI : SMOOTHER_GAUSS_SEIDEL,
           op.NumSweeps_,
           op.DampingFactor_,
           0,
           0,
           0,
           hostEntries(*op.Diagonal_),
           {}},
          op.ZeroStartingSolution_};
}

template <class Relaxation>
Smoother describeRelaxation(const Relaxation& /*op*/, long /*second*/) {
  return {};
}

template <class Details>
auto isOfFirstKind(const Details& op, int /*first*/) -> decltype(!op.textbookAlgorithm_) {
  return !op.textbookAlgorithm_;
}

template <class Details>
auto isOfFirstKind(const Details& op, long /*second*/) -> decltype(op.chebyshevAlgorithm_.empty()) {
  return op.chebyshevAlgorithm_ == "first";
}

template <class Chebyshev>
auto describeChebyshev(const Chebyshev& op, int /*first*/)
    -> decltype(void(std::tie(op.impl_.D_, op.impl_.numIters_, op.impl_.lambdaMaxForApply_,
                              op.impl_.lambdaMinForApply_, op.impl_.eigRatioForApply_,
                              op.impl_.boostFactor_, op.impl_.zeroStartingSolution_)),
                void(isOfFirstKind(op.impl_, 0)), Smoother()) {
  const auto& details = op.impl_;
  // With both bounds at 1, Ifpack2 applies the diagonal alone.
  if (!op.isComputed() || details.D_.is_null() || details.numIters_ < 1 ||
      !isOfFirstKind(details, 0) ||
      (details.lambdaMaxForApply_ == 1 && details.lambdaMinForApply_ == 1))
    return {};
  return {op.getMatrix().get(),
          {SMOOTHER_CHEBYSHEV,
           details.numIters_,
           0,
           details.lambdaMaxForApply_,
           details.eigRatioForApply_,
           details.boostFactor_,
           hostEntries(*details.D_),
           {}},
          details.zeroStartingSolution_};
}

template <class Chebyshev>
Smoother describeChebyshev(const Chebyshev& /*op*/, long /*second*/) {
  return {};
}

inline Smoother describeSmoother(const Operator* op) {
  if (const auto* relaxation = exactly<Ifpack2::Relaxation<RowMatrix>>(op))
    return describeRelaxation(*relaxation, 0);
  const auto* chebyshev = exactly<Ifpack2::Chebyshev<RowMatrix>>(op);
  return chebyshev != nullptr ? describeChebyshev(*chebyshev, 0) : Smoother();
}

class SmootherAlone : public Hierarchy {
 public:
  explicit SmootherAlone(const Smoother& smoother) {
    level_.matrix = dynamic_cast<const CrsMatrix*>(smoother.matrix);
    level_.before = smoother.settings;
  }
  std::vector<Level> levels() const override { return {level_}; }
  void solveBelow(int /*level*/, MultiVector& /*b*/, MultiVector& /*x*/) override {
    throw std::logic_error("a smoother has no coarser level");
  }

 private:
  Level level_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
