// Changes to a finished hierarchy: another finest matrix, and higher eigenvalue bounds.
#ifndef PCGRR_MUELU_LEVELS_HPP
#define PCGRR_MUELU_LEVELS_HPP

#include <KokkosBlas1_scal.hpp>
#include <MueLu_Hierarchy.hpp>
#include <MueLu_Ifpack2Smoother.hpp>
#include <cmath>

#include "system/preconditioners/muelu_list.hpp"
#include "xpetra.hpp"

namespace pcgrr {
namespace shim {

using XpetraMatrix = Our<Xpetra::Matrix>;

inline RCP<XpetraMatrix> wrapped(const RCP<const CrsMatrix>& matrix) {
  const RCP<Our<Xpetra::CrsMatrix>> entries =
      Teuchos::rcp(new Our<Xpetra::TpetraCrsMatrix>(Teuchos::rcp_const_cast<CrsMatrix>(matrix)));
  return Teuchos::rcp(new Our<Xpetra::CrsMatrixWrap>(entries));
}

// Null if it is no plain matrix, or if this rank has no part in that level.
inline RCP<XpetraMatrix> matrixOn(MueLu::Level& level, const std::string& name) {
  if (!level.IsAvailable(name)) return Teuchos::null;
  const auto matrix =
      Teuchos::rcp_dynamic_cast<XpetraMatrix>(level.Get<RCP<Our<Xpetra::Operator>>>(name));
  return entriesOf(matrix.get()) != nullptr ? matrix : Teuchos::null;
}

// The largest eigenvalue that the level's Chebyshev smoother was made with.
inline double estimateOn(MueLu::Level& level, const KnownSmoother& smoother) {
  const char* key = "chebyshev: max eigenvalue";
  return smoother.settings.isType<double>(key) ? smoother.settings.get<double>(key)
                                               : matrixOn(level, "A")->GetMaxEigenvalueEstimate();
}

inline void replaceSmoother(MueLu::Level& level, KnownSmoother smoother, double bound) {
  if (smoother.type == "CHEBYSHEV") fixBound(smoother.settings, bound);
  const auto made = Teuchos::rcp(new Our<MueLu::Ifpack2Smoother>(smoother.type, smoother.settings));
  made->SetVerbLevel(MueLu::None);
  made->SetFactory("A", MueLu::NoFactory::getRCP());
  made->Setup(level);
  for (const char* name : {"PreSmoother", "PostSmoother"})
    if (level.IsAvailable(name)) level.Set(name, RCP<Our<MueLu::SmootherBase>>(made));
}

inline void raiseCoarseBounds(Our<MueLu::Hierarchy>& hierarchy, const ParameterList& list,
                              double factor) {
  const int levels = hierarchy.GetGlobalNumLevels();
  for (int k = 1; k < hierarchy.GetNumLevels(); ++k) {
    MueLu::Level& level = *hierarchy.GetLevel(k);
    const KnownSmoother smoother = smootherOf(list, k, k + 1 == levels);
    const RCP<XpetraMatrix> matrix = matrixOn(level, "A");
    if (smoother.type != "CHEBYSHEV" || matrix.is_null()) continue;
    const Surveyed surveyed(Teuchos::rcpFromRef(*entriesOf(matrix.get())));
    replaceSmoother(level, smoother,
                    pcgrr_raise_estimate(estimateOn(level, smoother), factor, surveyed.findings()));
  }
}

// The finest level of a hierarchy whose coarse levels came from `scale` times the surveyed matrix.
// The cycle is positive definite with any coarse levels, as long as the smoother fits the matrix.
class FinestLevel {
 public:
  FinestLevel(const RCP<Our<MueLu::Hierarchy>>& hierarchy, const KnownSmoother& smoother,
              const Surveyed& matrix, double scale, double boundFactor)
      : hierarchy_(hierarchy),
        smoother_(smoother),
        weights_(matrix.weights()),
        coarseScale_(scale),
        gershgorin_(pcgrr_gershgorin_bound(matrix.findings())),
        bound_(estimateOn(*hierarchy->GetLevel(0), smoother)) {
    if (boundFactor > 1 || !(bound_ > 0))
      bound_ = pcgrr_raise_estimate(bound_, boundFactor, matrix.findings());
    install(matrix.matrix(), bound_, 1);
  }

  // The power method would cost as much as half a solve, so the bound follows Gershgorin's.
  void renew(const RCP<const CrsMatrix>& matrix) {
    const Surveyed surveyed(matrix, weights_.data());
    if (surveyed.findings()[PCGRR_FOUND_NOT_FINITE] > 0) throw std::domain_error("NaN or Inf");
    install(matrix, bound_ * (pcgrr_gershgorin_bound(surveyed.findings()) / gershgorin_),
            pcgrr_common_growth(surveyed.findings()));
  }

 private:
  void install(const RCP<const CrsMatrix>& matrix, double bound, double growth) {
    MueLu::Level& finest = *hierarchy_->GetLevel(0);
    finest.Set("A", wrapped(matrix));
    replaceSmoother(finest, smoother_, bound);
    scaleTransfers(std::sqrt(coarseScale_ / growth));
  }

  // So that the coarse matrices are the Galerkin products of the finest one again.
  void scaleTransfers(double wanted) {
    if (wanted == transferScale_ || hierarchy_->GetNumLevels() < 2) return;
    for (const char* name : {"P", "R"}) {
      const RCP<XpetraMatrix> transfer = matrixOn(*hierarchy_->GetLevel(1), name);
      if (transfer.is_null()) continue;
      const auto values = entriesOf(transfer.get())->getLocalMatrixDevice().values;
      KokkosBlas::scal(values, wanted / transferScale_, values);
    }
    transferScale_ = wanted;
  }

  RCP<Our<MueLu::Hierarchy>> hierarchy_;
  KnownSmoother smoother_;
  std::vector<double> weights_;
  double coarseScale_, transferScale_ = 1;
  double gershgorin_, bound_;  // at the set-up
};

}  // namespace shim
}  // namespace pcgrr

#endif
