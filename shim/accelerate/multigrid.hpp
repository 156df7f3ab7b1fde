// The part of recognition.cpp for MueLu.
#ifndef PCGRR_MULTIGRID_HPP
#define PCGRR_MULTIGRID_HPP

#include <MueLu_Hierarchy.hpp>
#include <MueLu_Ifpack2Smoother.hpp>
#include <MueLu_TrilinosSmoother.hpp>
#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>

#include "accelerate/smoothers.hpp"
#include "xpetra.hpp"

namespace pcgrr {
namespace shim {

using MueLuHierarchy = Our<MueLu::Hierarchy>;

// What a hierarchy has no getter for.
struct CycleSettings {
  bool areKnown = false, importsOnTheWay = false;
  double scaling = 1;
};

template <class Of>
auto settingsOf(const Of& of, int /*first*/)
    -> decltype(void(std::tie(of.doPRrebalance_, of.scalingFactor_)), CycleSettings()) {
  return {true, !of.doPRrebalance_, of.scalingFactor_};
}

template <class Of>
CycleSettings settingsOf(const Of& /*of*/, long /*second*/) {
  return {};
}

class Multigrid : public Hierarchy {
 public:
  explicit Multigrid(const RCP<MueLuHierarchy>& hierarchy)
      : hierarchy_(hierarchy), settings_(settingsOf(*hierarchy, 0)) {}

  Obstacle readLevels(std::vector<Level>& levels) const override {
    if (!settings_.areKnown) return Obstacle::kUnknownType;
    if (hierarchy_->GetCycle() != MueLu::VCYCLE) return Obstacle::kCycle;
    for (int k = 0; k < hierarchy_->GetNumLevels(); ++k) {
      Level level;
      const Obstacle obstacle = readLevel(k, level);
      if (obstacle != Obstacle::kNone) return obstacle;
      if (k > 0 && level.matrix->getComm()->getSize() != levels[0].matrix->getComm()->getSize())
        return Obstacle::kRepartitioned;
      levels.push_back(level);
    }
    return Obstacle::kNone;
  }

  // A hierarchy keeps its finest level for life.
  Cache cache(const RCP<const Operator>& /*owner*/) const override {
    return cacheWith(hierarchy_->GetLevel(0));
  }

  // Any level may have a Chebyshev smoother, also one that this rank has no part in.
  Hints hints() const override {
    return {false, widthsOfChebyshev(matrixOn(*hierarchy_->GetLevel(0), "A"))};
  }

  void solveBelow(int level, const double* b, double* x) override {
    if (!below_ || below_->level != level + 1) below_ = vectorsOn(level + 1);
    Below& own = *below_;
    upload(b, *own.b->getTpetra_MultiVector());
    if (own.importer.is_null()) {
      iterate(own.level, *own.b, *own.x);
    } else {
      own.movedB->doImport(*own.b, *own.importer, Xpetra::INSERT);
      iterate(own.level, *own.movedB, *own.movedX);
      own.x->doExport(*own.movedX, *own.importer, Xpetra::INSERT);
    }
    download(*own.x->getTpetra_MultiVector(), x);
  }

 private:
  using XpetraImport = Xpetra::Import<LocalOrdinal, GlobalOrdinal, Node>;
  using XpetraOperator = Our<Xpetra::Operator>;
  using XpetraVector = Our<Xpetra::TpetraMultiVector>;

  // The vectors of the first level that MueLu runs, before and after they move to its ranks.
  struct Below {
    int level = 0;
    RCP<const XpetraImport> importer;  // null if they need not move
    RCP<XpetraVector> b, x, movedB, movedX;
  };

  static const CrsMatrix* matrixOn(MueLu::Level& level, const std::string& name) {
    return level.IsAvailable(name)
               ? ownedEntriesOf(level.Get<RCP<XpetraOperator>>(name).get()).get()
               : nullptr;
  }

  static const char* prolongatorName(MueLu::Level& coarse) {
    return coarse.IsAvailable("Pbar") ? "Pbar" : "P";
  }

  static RCP<const XpetraImport> importerOf(MueLu::Level& level) {
    return level.IsAvailable("Importer") ? level.Get<RCP<const XpetraImport>>("Importer")
                                         : RCP<const XpetraImport>();
  }

  // True too if there is none.
  static bool readSmoother(MueLu::Level& level, const std::string& name, const CrsMatrix* matrix,
                           pcgrr_smoother& settings) {
    if (!level.IsAvailable(name)) return true;
    Our<MueLu::SmootherBase>* smoother = level.Get<RCP<Our<MueLu::SmootherBase>>>(name).get();
    if (exactly<Our<MueLu::TrilinosSmoother>>(smoother) != nullptr)
      smoother = dynamic_cast<Our<MueLu::TrilinosSmoother>&>(*smoother).getSmoother().get();
    if (exactly<Our<MueLu::Ifpack2Smoother>>(smoother) == nullptr) return false;
    const Smoother found = describeSmoother(
        dynamic_cast<Our<MueLu::Ifpack2Smoother>&>(*smoother).getPreconditioner().get());
    if (found.matrix != matrix) return false;
    settings = found.onHost();
    return true;
  }

  Obstacle readLevel(int index, Level& level) const {
    MueLu::Level& own = *hierarchy_->GetLevel(index);
    if (!importerOf(own).is_null()) return Obstacle::kRepartitioned;
    level.matrix = matrixOn(own, "A");
    level.scaling = settings_.scaling;
    if (level.matrix == nullptr) return Obstacle::kLevelOperator;
    if (!readSmoother(own, "PreSmoother", level.matrix, level.before) ||
        !readSmoother(own, "PostSmoother", level.matrix, level.after) ||
        level.before.sweeps + level.after.sweeps == 0)
      return Obstacle::kLevelSolver;
    if (index + 1 == hierarchy_->GetNumLevels()) return Obstacle::kNone;
    MueLu::Level& coarse = *hierarchy_->GetLevel(index + 1);
    const bool transposes = hierarchy_->GetImplicitTranspose();
    level.prolongator = matrixOn(coarse, prolongatorName(coarse));
    if (!transposes) level.restrictor = matrixOn(coarse, "R");
    const bool hasTransfers =
        level.prolongator != nullptr && (transposes || level.restrictor != nullptr);
    return hasTransfers ? Obstacle::kNone : Obstacle::kLevelOperator;
  }

  std::unique_ptr<Below> vectorsOn(int index) const {
    MueLu::Level& level = *hierarchy_->GetLevel(index);
    const auto vector = [](const auto& map) { return Teuchos::rcp(new XpetraVector(map, 1)); };
    auto made = std::make_unique<Below>();
    made->level = index;
    const auto map = level.Get<RCP<XpetraOperator>>(prolongatorName(level))->getDomainMap();
    made->b = vector(map);
    made->x = vector(map);
    if (settings_.importsOnTheWay) made->importer = importerOf(level);
    if (made->importer.is_null()) return made;
    made->movedB = vector(made->importer->getTargetMap());
    made->movedX = vector(made->importer->getTargetMap());
    return made;
  }

  void iterate(int level, Our<Xpetra::MultiVector>& b, Our<Xpetra::MultiVector>& x) {
    const auto matrix = hierarchy_->GetLevel(level)->Get<RCP<XpetraOperator>>("A");
    if (matrix.is_null()) return;  // this rank has no part in that level
    const auto mapOfB = b.getMap(), mapOfX = x.getMap();
    b.replaceMap(matrix->getRangeMap());
    x.replaceMap(matrix->getDomainMap());
    hierarchy_->Iterate(b, x, 1, true, level);
    b.replaceMap(mapOfB);
    x.replaceMap(mapOfX);
  }

  RCP<MueLuHierarchy> hierarchy_;
  CycleSettings settings_;
  std::unique_ptr<Below> below_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
