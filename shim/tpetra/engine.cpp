#include "tpetra/engine.hpp"

#include <Teuchos_TimeMonitor.hpp>

#include "tpetra/backend.hpp"
#include "tpetra/shortcuts.hpp"

#include <Ifpack2_Preconditioner.hpp>

namespace pcgrr {
namespace shim {
namespace {

// An Action as the core's operator.
struct Bound {
  static int apply(void* context, const void* x, void* y) {
    const Bound& self = *static_cast<Bound*>(context);
    const Vector &from = *static_cast<const Vector*>(x), &to = *static_cast<const Vector*>(y);
    return self.backend.guard([&] {
      self.action.apply(from.tpetra(), to.tpetra());
      from.reclaim();
      to.reclaim();
      if (self.backend.tier() == Tier::kHost) Node::execution_space().fence();
    });
  }

  static int applyShortcut(void* context, const void* x, void* y) {
    const Bound& self = *static_cast<Bound*>(context);
    const Vector &from = *static_cast<const Vector*>(x), &to = *static_cast<const Vector*>(y);
    return self.backend.guard([&] {
      const auto timing = self.action.timer.is_null()
                              ? nullptr
                              : std::make_unique<Teuchos::TimeMonitor>(*self.action.timer);
      self.shortcut(
          {&self.backend.vtable(), self.stepsAhead, from.count(), from.columns(), to.columns()});
    });
  }

  pcgrr_operator get(bool takesShortcut) {
    pcgrr_operator made{};
    made.size = sizeof made;
    made.context = this;
    made.apply = apply;
    made.shortcut = takesShortcut ? applyShortcut : nullptr;
    made.steps_ahead = &stepsAhead;
    return made;
  }

  Backend& backend;
  const Action& action;
  std::function<void(const pcgrr_operands&)> shortcut;
  int64_t stepsAhead = 0;
};

void requireRows(const Operator* op, const char* name, size_t rows) {
  if (op == nullptr) return;
  const size_t in = localSize(*op->getDomainMap()), out = localSize(*op->getRangeMap());
  if (in == rows && out == rows) return;
  throw Failure(PCGRR_ERROR_ARGUMENT, "b has " + std::to_string(rows) + " local rows, but the " +
                                          name + " is " + std::to_string(out) + " x " +
                                          std::to_string(in));
}

enum Vote { kNoMatrixShortcut, kNoFactorShortcut, kAnyRank };

}  // namespace

// All that depends on the distribution of the rows.
struct Engine::Parts {
  Parts(const RCP<const Map>& map, MPI_Comm comm, Tier tier) : backend(map, comm, tier) {
    check(
        [this](char* message) { return pcgrr_solver_create(&backend.vtable(), &solver, message); });
  }
  ~Parts() { pcgrr_solver_destroy(solver); }

  Backend backend;
  MatrixShortcut product;
  FactorShortcut factors;
  pcgrr_solver* solver = nullptr;
};

Engine::Engine() = default;

Engine::~Engine() {
  if (parts_) destroyWhileKokkosRuns(parts_);
}

void Engine::solve(const Task& task, const MultiVector& b, MultiVector& x,
                   const pcgrr_options& options, pcgrr_result& result) {
  hasResults_ = false;
  const auto* entries = dynamic_cast<const CrsMatrix*>(task.matrix.known);
  const MPI_Comm comm = commOf(*b.getMap());
  const Tier tier = tierOf(options.tuning);
  const bool isAlone = comm == MPI_COMM_NULL && b.getMap()->getComm()->getSize() > 1;
  const bool takesShortcuts =
      tier == Tier::kHost && options.tuning == PCGRR_TUNING_FULL && !isAlone;
  std::unique_ptr<Vector> rhs, solution;
  Maxima votes{};
  const Failure local = attempt([&] {
    require(!options.check_symmetry || entries != nullptr,
            "the symmetry check needs a matrix with entries");
    requireRows(task.matrix.known, "matrix", b.getLocalLength());
    // The maps of a block matrix' preconditioner count blocks.
    if (entries != nullptr)
      requireRows(task.preconditioner.known, "preconditioner", b.getLocalLength());
    rhs = std::make_unique<Vector>(b);
    solution = std::make_unique<Vector>(x);
    require(!solution->overlaps(*rhs), "x aliases b");
    if (!parts_ || parts_->backend.map() != b.getMap() || parts_->backend.tier() != tier ||
        parts_->backend.comm() != comm) {
      parts_.reset();
      parts_ = std::make_unique<Parts>(b.getMap(), comm, tier);
    }
    votes[kNoMatrixShortcut] =
        !takesShortcuts || !parts_->product.begin(task.matrix.known, rhs->count());
    votes[kNoFactorShortcut] =
        !takesShortcuts || entries == nullptr || !parts_->factors.begin(task.preconditioner.known);
    votes[kAnyRank] = task.anyRank != nullptr && *task.anyRank;
  });
  agree(comm, local, &votes);
  if (task.anyRank != nullptr) *task.anyRank = votes[kAnyRank] > 0;
  if (options.check_symmetry) requireSymmetry(*entries, task.firstName);

  Bound product{parts_->backend, task.matrix,
                [&](const pcgrr_operands& on) { parts_->product.apply(on, comm); }};
  Bound inverse{parts_->backend, task.preconditioner,
                [&](const pcgrr_operands& on) { parts_->factors.apply(on); }};
  pcgrr_operator matrix = product.get(votes[kNoMatrixShortcut] == 0),
                 preconditioner = inverse.get(votes[kNoFactorShortcut] == 0);
  preconditioner.may_be_diagonal = mayBeDiagonal(task.preconditioner.known);
  const bool needsNorm =
      options.method != PCGRR_METHOD_P_CG_RR || options.criterion == PCGRR_CRITERION_PUBLISHED;
  if (task.facts != nullptr) {
    pcgrr_tell_facts(task.facts->data(), &matrix);
  } else if (needsNorm && entries != nullptr && entries->isFillComplete()) {
    pcgrr_tell_facts(inspect(*entries, task.firstName, false).data(), &matrix);
  }
  const pcgrr_error error = pcgrr_solver_solve(
      parts_->solver, &matrix, task.preconditioner.apply ? &preconditioner : nullptr, rhs.get(),
      solution.get(), &options, &result);
  hasResults_ = true;
  if (error != PCGRR_OK) throw Failure(error, result.message);
  // Ifpack2 accepts a zero diagonal, and what then goes wrong is better explained by naming the
  // row.
  const bool fromIfpack2 =
      dynamic_cast<const Ifpack2::Preconditioner<double>*>(task.preconditioner.known) != nullptr;
  if (result.status >= PCGRR_SINGULAR && fromIfpack2 && entries != nullptr)
    inspect(*entries, task.firstName, true);
}

const pcgrr_result* Engine::column(int which) const {
  return hasResults_ ? pcgrr_solver_column(parts_->solver, which) : nullptr;
}

void Engine::snapshot(MultiVector& iterate, MultiVector& residual) {
  Vector x(iterate), r(residual);
  const pcgrr_error error = pcgrr_solver_snapshot(parts_->solver, &x, &r);
  if (error != PCGRR_OK) throw Failure(error, "the iterate could not be copied out");
}

}  // namespace shim
}  // namespace pcgrr
