// The part of recognition.cpp for Ifpack2's Relaxation and Chebyshev.
#ifndef PCGRR_SMOOTHERS_HPP
#define PCGRR_SMOOTHERS_HPP

#include "accelerate/recognition.hpp"

#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_Relaxation.hpp>
#if __has_include(<Ifpack2_Details_Chebyshev_Weights.hpp>)
#include <Ifpack2_Details_Chebyshev_Weights.hpp>
#define PCGRR_HAS_STEP_WEIGHTS
#endif

namespace pcgrr {
namespace shim {

struct Smoother {
  const RowMatrix* matrix = nullptr;  // null if it was not recognized
  pcgrr_smoother settings{};          // but for the diagonal, which may be on a device
  RCP<const MultiVector> inverseDiagonal;
  bool startsFromZero = false;

  pcgrr_smoother onHost() const {
    pcgrr_smoother all = settings;
    all.inverse_diagonal = inverseDiagonal->getLocalViewHost(Tpetra::Access::ReadOnly).data();
    return all;
  }
};

// The overloads that take an int go first, and exist only if the members do.
template <class Relaxation>
auto describeRelaxation(const Relaxation& op, int /*first*/)
    -> decltype(void(std::tie(op.PrecType_, op.NumSweeps_, op.DampingFactor_, op.Diagonal_,
                              op.DoBackwardGS_, op.ZeroStartingSolution_,
                              op.localSmoothingIndices_)),
                Smoother()) {
  pcgrr_smoother settings{};
  if (op.PrecType_ == Ifpack2::Details::JACOBI) settings.kind = SMOOTHER_JACOBI;
  if (op.PrecType_ == Ifpack2::Details::SGS) settings.kind = SMOOTHER_GAUSS_SEIDEL;
  if (op.PrecType_ == Ifpack2::Details::GS)
    settings.kind =
        op.DoBackwardGS_ ? SMOOTHER_BACKWARD_GAUSS_SEIDEL : SMOOTHER_FORWARD_GAUSS_SEIDEL;
  if (settings.kind == SMOOTHER_NONE || !op.isComputed() || op.Diagonal_.is_null() ||
      op.NumSweeps_ < 1 || !op.localSmoothingIndices_.is_null())
    return {};
  settings.sweeps = op.NumSweeps_;
  settings.damping = op.DampingFactor_;
  return {op.getMatrix().get(), settings, op.Diagonal_, op.ZeroStartingSolution_};
}

template <class Relaxation>
Smoother describeRelaxation(const Relaxation& /*op*/, long /*second*/) {
  return {};
}

template <class Details>
auto algorithmOf(const Details& op, int /*first*/)
    -> decltype(void(op.textbookAlgorithm_), std::string()) {
  return op.textbookAlgorithm_ ? "textbook" : "first";
}

template <class Details>
auto algorithmOf(const Details& op, long /*second*/) -> decltype(op.chebyshevAlgorithm_) {
  return op.chebyshevAlgorithm_;
}

// The kind stays SMOOTHER_NONE for an algorithm that the core lacks.
inline void setChebyshevKind(const std::string& algorithm, pcgrr_smoother& settings) {
  if (algorithm == "first") settings.kind = SMOOTHER_CHEBYSHEV;
  if (algorithm == "fourth") settings.kind = SMOOTHER_FOURTH_KIND;
#ifdef PCGRR_HAS_STEP_WEIGHTS
  if (algorithm != "opt_fourth" || settings.sweeps > PCGRR_MOST_STEP_WEIGHTS) return;
  const std::vector<double> weights = Ifpack2::Details::optimalWeightsImpl<double>(settings.sweeps);
  std::copy_n(weights.begin(), settings.sweeps, settings.step_weights);
  settings.kind = SMOOTHER_WEIGHTED_FOURTH_KIND;
#endif
}

template <class Chebyshev>
auto describeChebyshev(const Chebyshev& op, int /*first*/)
    -> decltype(void(std::tie(op.impl_.D_, op.impl_.numIters_, op.impl_.lambdaMinForApply_,
                              op.impl_.eigRatioForApply_, op.impl_.boostFactor_,
                              op.impl_.zeroStartingSolution_)),
                void(algorithmOf(op.impl_, 0)), Smoother()) {
  const auto& details = op.impl_;
  if (!op.isComputed() || details.D_.is_null() || details.numIters_ < 1) return {};
  pcgrr_smoother settings{};
  settings.sweeps = details.numIters_;
  settings.largest = op.getLambdaMaxForApply();
  settings.ratio = details.eigRatioForApply_;
  settings.boost = details.boostFactor_;
  setChebyshevKind(algorithmOf(details, 0), settings);
  // With both bounds at 1, Ifpack2's first kind applies the diagonal alone.
  const bool isDiagonal = settings.kind == SMOOTHER_CHEBYSHEV && settings.largest == 1 &&
                          details.lambdaMinForApply_ == 1;
  if (settings.kind == SMOOTHER_NONE || isDiagonal) return {};
  return {op.getMatrix().get(), settings, details.D_, details.zeroStartingSolution_};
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
  explicit SmootherAlone(const Ifpack2::Relaxation<RowMatrix>& op)
      : smoother_(describeSmoother(&op)) {
    const pcgrr_smoother& settings = smoother_.settings;
    hints_ = {settings.kind == SMOOTHER_NONE ||
                  (settings.kind == SMOOTHER_JACOBI && settings.sweeps == 1),
              Widths::kAny};
  }

  explicit SmootherAlone(const Ifpack2::Chebyshev<RowMatrix>& op)
      : smoother_(describeSmoother(&op)),
        hints_{false, widthsOfChebyshev(dynamic_cast<const CrsMatrix*>(op.getMatrix().get()))} {}

  Obstacle readLevels(std::vector<Level>& levels) const override {
    if (smoother_.matrix == nullptr || !smoother_.startsFromZero) return Obstacle::kSmoother;
    const auto* matrix = exactly<CrsMatrix>(smoother_.matrix);
    if (matrix == nullptr) return Obstacle::kLevelOperator;
    levels.push_back({matrix, smoother_.onHost()});
    return Obstacle::kNone;
  }
  // Several smoothers may have been given one diagonal.
  Cache cache(const RCP<const Operator>& owner) const override {
    return cacheWith(smoother_.inverseDiagonal, owner, smoother_.matrix);
  }
  Hints hints() const override { return hints_; }
  void solveBelow(int /*level*/, const double* /*b*/, double* /*x*/) override {
    throw std::logic_error("a smoother has no coarser level");
  }

 private:
  Smoother smoother_;
  Hints hints_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
