// Hands the core the arrays of the exact types whose apply() its shortcuts are known to match.
#include "accelerate/host_matrix.hpp"
#include "accelerate/recognition.hpp"

namespace pcgrr {
namespace shim {
namespace {

class Shortcuts : public Accelerator {
 public:
  Shortcuts(Backend& backend, Timing timing) : backend_(backend) {
    pcgrr_hooks hooks{};
    hooks.time = timing;
    for (Shortcut& shortcut : shortcuts_) {
      shortcut.reset(pcgrr_shortcut_create(&hooks));
      if (!shortcut) throw std::bad_alloc();
    }
  }

  ByRole<Obstacle> begin(const Task& task, int columns,
                         ByRole<pcgrr_operator>& operators) override {
    solve_ = std::make_unique<Solve>();
    for (const Role role : {kMatrix, kPreconditioner})
      operators[role].insight = pcgrr_shortcut_insight(shortcuts_[role].get());
    const Obstacle ofMatrix = beginProduct(task.matrix, columns);
    return {ofMatrix, task.hierarchy ? beginCycle(task.hierarchy, task.preconditioner)
                                     : beginFactors(task.preconditioner)};
  }

  std::string remark(Role role) const override {
    if (!solve_ || !solve_->isOffered[role]) return "";
    std::string reason = pcgrr_shortcut_reason(shortcuts_[role].get());
    if (role == kMatrix || !reason.empty() || solve_->levels.empty()) return reason;
    const int ours = pcgrr_shortcut_levels(shortcuts_[role].get());
    if (ours == 0 || solve_->levels[static_cast<size_t>(ours) - 1].prolongator == nullptr)
      return "";
    return "MueLu runs the levels from " + std::to_string(ours) + " on";
  }

  void end() noexcept override {
    for (const Shortcut& shortcut : shortcuts_) pcgrr_shortcut_end(shortcut.get());
    solve_.reset();
  }

 private:
  struct Destroy {
    void operator()(pcgrr_shortcut* shortcut) const { pcgrr_shortcut_destroy(shortcut); }
  };
  using Shortcut = std::unique_ptr<pcgrr_shortcut, Destroy>;

  struct HostLevel {
    HostMatrix matrix, prolongator, restrictor;
  };

  // What the core refers to during one solve.
  struct Solve {
    ByRole<bool> isOffered{};  // otherwise the shortcut's reason is that of an earlier solve
    const CrsMatrix* matrix = nullptr;  // if its product has begun
    HostMatrix hostMatrix;
    HostRows lower, upper;
    std::shared_ptr<Hierarchy> hierarchy;
    std::vector<Level> levels;
    std::array<HostLevel, PCGRR_MOST_LEVELS> hostLevels;
    std::array<pcgrr_level, PCGRR_MOST_LEVELS> arrays{};
  };

  Obstacle beginProduct(const Action& action, int columns) {
    const auto* matrix = exactly<CrsMatrix>(action.known);
    if (matrix == nullptr) return Obstacle::kUnknownType;
    if (!suitsProduct(matrix)) return Obstacle::kMaps;
    const pcgrr_matrix arrays = solve_->hostMatrix.of(*matrix, columns, backend_.comm());
    solve_->isOffered[kMatrix] = true;
    if (!pcgrr_shortcut_begin_product(shortcuts_[kMatrix].get(),
                                      cacheOf(*matrix, action.owner).get(), &arrays))
      return Obstacle::kMaps;
    solve_->matrix = matrix;
    return Obstacle::kNone;
  }

  Obstacle beginFactors(const Action& action) {
    const IncompleteFactors found = factorsOf(action.known);
    if (found.obstacle != Obstacle::kNone) return found.obstacle;
    if (sizeof(LocalOrdinal) != sizeof(int32_t) ||
        found.inverseDiagonal->getLocalLength() != localSize(*backend_.map()))
      return Obstacle::kMaps;
    pcgrr_triangles factors{};
    factors.lower = solve_->lower.of(*found.lower);
    factors.upper = solve_->upper.of(*found.upper);
    factors.inverse_diagonal =
        found.inverseDiagonal->getLocalViewHost(Tpetra::Access::ReadOnly).data();
    factors.order = reinterpret_cast<const int32_t*>(found.order);
    solve_->isOffered[kPreconditioner] = true;
    const bool hasBegun = pcgrr_shortcut_begin_factors(
        shortcuts_[kPreconditioner].get(),
        cacheWith(found.lower->getCrsGraph(), action.owner).get(), &factors);
    return hasBegun ? Obstacle::kNone : Obstacle::kFactors;
  }

  Obstacle beginCycle(const std::shared_ptr<Hierarchy>& hierarchy, const Action& action) {
    Solve& own = *solve_;
    own.hierarchy = hierarchy;
    Obstacle obstacle = hierarchy->readLevels(own.levels);
    if (own.levels.size() > own.arrays.size()) own.levels.resize(own.arrays.size());
    size_t rows = localSize(*backend_.map());
    for (size_t k = 0; k < own.levels.size(); ++k) {
      const Level& level = own.levels[k];
      if (!suits(level, rows)) {
        own.levels.resize(k);
        obstacle = Obstacle::kMaps;
        break;
      }
      own.arrays[k] = arraysOf(level, own.hostLevels[k]);
      if (level.prolongator != nullptr) rows = localSize(*level.prolongator->getDomainMap());
    }
    if (own.levels.empty()) return obstacle;
    const pcgrr_hierarchy cycle{static_cast<int>(own.levels.size()), own.arrays.data(),
                                solveCoarser, this};
    own.isOffered[kPreconditioner] = true;
    const bool hasBegun = pcgrr_shortcut_begin_cycle(
        shortcuts_[kPreconditioner].get(), hierarchy->cache(action.owner).get(), &cycle,
        own.levels[0].matrix == own.matrix ? shortcuts_[kMatrix].get() : nullptr);
    return hasBegun ? obstacle : Obstacle::kSmoother;
  }

  static bool suits(const Level& level, size_t rows) {
    return suitsProduct(level.matrix) && localSize(*level.matrix->getRowMap()) == rows &&
           (level.prolongator == nullptr || suitsTransfer(level.prolongator)) &&
           (level.restrictor == nullptr || suitsTransfer(level.restrictor));
  }

  pcgrr_level arraysOf(const Level& level, HostLevel& host) const {
    const auto of = [&](HostMatrix& arrays, const CrsMatrix* matrix) {
      return matrix != nullptr ? arrays.of(*matrix, 1, backend_.comm()) : pcgrr_matrix{};
    };
    return {of(host.matrix, level.matrix),
            level.before,
            level.after,
            level.prolongator != nullptr,
            level.restrictor == nullptr,
            of(host.prolongator, level.prolongator),
            of(host.restrictor, level.restrictor),
            level.scaling};
  }

  static int solveCoarser(void* context, const double* b, double* x) {
    Shortcuts& self = *static_cast<Shortcuts*>(context);
    const int last = pcgrr_shortcut_levels(self.shortcuts_[kPreconditioner].get()) - 1;
    return self.backend_.guard([&] { self.solve_->hierarchy->solveBelow(last, b, x); });
  }

  Backend& backend_;
  ByRole<Shortcut> shortcuts_;
  std::unique_ptr<Solve> solve_;
};

}  // namespace

std::unique_ptr<Accelerator> makeAccelerator(Backend& backend, Accelerator::Timing timing) {
  return std::make_unique<Shortcuts>(backend, timing);
}

}  // namespace shim
}  // namespace pcgrr
