#include "tpetra/engine.hpp"

#include <chrono>

#include "matrix/checks.hpp"
#include "tpetra/ballot.hpp"
#include "tpetra/bound.hpp"
#include "tpetra/null_vectors.hpp"

#include <Ifpack2_Preconditioner.hpp>

namespace pcgrr {
namespace shim {
namespace {

// Belos never asks an operator for its maps, so some have none to give.
void requireRows(const Operator* op, const char* name, size_t rows) {
  RCP<const Map> domain, range;
  if (op != nullptr) attempt([&] { domain = op->getDomainMap(), range = op->getRangeMap(); });
  if (domain.is_null() || range.is_null()) return;
  const size_t in = localSize(*domain), out = localSize(*range);
  if (in == rows && out == rows) return;
  throw Failure(PCGRR_ERROR_ARGUMENT, "b has " + std::to_string(rows) + " local rows, but the " +
                                          name + " is " + std::to_string(out) + " x " +
                                          std::to_string(in));
}

void printIfAsked(const Map& map, const pcgrr_result& result, double seconds, double setUpSeconds,
                  const Engine& engine) noexcept {
  if (map.getComm()->getRank() != 0 || !isVerbose()) return;
  attempt([&] {
    const std::string paths =
        "matrix " + pathWithReasons(result.matrix_path, engine.reasons(kMatrix)) +
        ", preconditioner " +
        pathWithReasons(result.preconditioner_path, engine.reasons(kPreconditioner));
    printSolve(result, seconds, setUpSeconds, result.status == PCGRR_FAILED ? "" : paths);
  });
}

}  // namespace

// What stays between solves, while their communicator and tier do.
struct Engine::Parts {
  Parts(MPI_Comm comm, Tier tier) : backend(comm, tier) {
    check(
        [this](char* message) { return pcgrr_solver_create(&backend.vtable(), &solver, message); });
  }
  ~Parts() { pcgrr_solver_destroy(solver); }

  Backend backend;
  std::unique_ptr<Accelerator> accelerator;
  pcgrr_solver* solver = nullptr;
};

// One call of the core. A rank prepares it without communication, and puts what it finds on its
// ballot. All that is collective comes after the sum of the ballots, and depends on that alone.
class Engine::Run {
 public:
  enum class Outcome { kSolved, kNeedsSetUp, kNeedsFacts };

  Run(Engine& engine, Parts& parts, const Task& task, const pcgrr_options& options,
      const Maxima* facts)
      : engine_(engine),
        parts_(parts),
        task_(task),
        options_(options),
        facts_(facts),
        entries_(dynamic_cast<const CrsMatrix*>(task.matrix.known)),
        bound_{{{parts.backend, task.matrix, engine.thrown_},
                {parts.backend, task.preconditioner, engine.thrown_}}},
        operators_{bound_[kMatrix].get(), bound_[kPreconditioner].get()} {}
  Run(const Run&) = delete;
  ~Run() {
    if (parts_.accelerator) parts_.accelerator->end();
    pcgrr_solver_set_null_space(parts_.solver, 0, nullptr);
    parts_.backend.agreement = {};
  }

  Outcome solve(const MultiVector& b, MultiVector& x, pcgrr_result& result) {
    parts_.backend.agreement.failure = attempt([&] { prepare(b, x); });
    parts_.backend.agreement.votes = ballot_.numbers.data();
    parts_.backend.agreement.adopt = [this] { adopt(); };
    pcgrr_result own;
    const pcgrr_error error =
        pcgrr_solver_solve(parts_.solver, &operators_[kMatrix],
                           task_.preconditioner.apply ? &operators_[kPreconditioner] : nullptr,
                           rhs_.get(), solution_.get(), &options_, &own);
    if (outcome_ != Outcome::kSolved) return outcome_;
    result = own;
    if (solution_) solution_->lend();
    engine_.hasResults_ = true;
    if (error != PCGRR_OK) throw Failure(error, result.message);
    // Ifpack2 accepts a zero diagonal, and naming the row explains best what then goes wrong.
    if (result.status >= PCGRR_SINGULAR && isUnanimous(Ballot::kMayLackDiagonal))
      requireDiagonal(*entries_, parts_.backend.tier());
    attempt([&] { engine_.reasons_ = {reasonsOf(kMatrix), reasonsOf(kPreconditioner)}; });
    return outcome_;
  }

 private:
  int ranks() const { return std::max(parts_.backend.vtable().ranks, 1); }
  bool isUnanimous(Ballot::Flag flag) const { return ballot_.ranksWith(flag) == ranks(); }

  void prepare(const MultiVector& b, MultiVector& x) {
    const Tier tier = parts_.backend.tier();
    require(!options_.check_symmetry || entries_ != nullptr,
            "the symmetry check needs a matrix with entries");
    requireRows(task_.matrix.known, "matrix", b.getLocalLength());
    // The maps of a block matrix's preconditioner count blocks.
    if (entries_ != nullptr && !task_.needsSetUp)
      requireRows(task_.preconditioner.known, "preconditioner", b.getLocalLength());
    rhs_ = std::make_unique<Vector>(b, tier);
    solution_ = std::make_unique<Vector>(x, tier);
    require(!solution_->overlaps(*rhs_), "x aliases b");
    if (parts_.backend.moveTo(b.getMap())) pcgrr_solver_forget(parts_.solver);
    nullVectors_.make(task_.nullVectors, b, tier, options_);
    pcgrr_solver_set_null_space(parts_.solver, nullVectors_.count(), nullVectors_.handles());
    if (facts_ != nullptr) tellFacts(*facts_, operators_[kMatrix]);
    vote();
    if (!task_.needsSetUp) describeOperators(*b.getMap());
  }

  void vote() {
    ballot_.setAdapterVotes(task_.votes);
    ballot_.setSettings(task_.settings * 8 + static_cast<size_t>(options_.tuning) * 2 +
                        static_cast<size_t>(options_.check_symmetry));
    if (task_.needsSetUp) ballot_.raise(Ballot::kNeedsSetUp);
    if (task_.facts != nullptr || entries_ == nullptr || !entries_->isFillComplete()) return;
    const bool needsFacts =
        options_.method != PCGRR_METHOD_P_CG_RR || options_.criterion == PCGRR_CRITERION_PUBLISHED;
    if (needsFacts && facts_ == nullptr) ballot_.raise(Ballot::kLacksFacts);
    if (dynamic_cast<const Ifpack2::Preconditioner<double>*>(task_.preconditioner.known) != nullptr)
      ballot_.raise(Ballot::kMayLackDiagonal);
  }

  void describeOperators(const Map& map) {
    const Hints hints = hintsOn(task_);
    operators_[kPreconditioner].may_be_diagonal = hints.mayBeDiagonal;
    const Widths given = task_.preconditioner.widths;
    const ByRole<Widths> widths{
        exactly<CrsMatrix>(entries_) != nullptr ? Widths::kAny : task_.matrix.widths,
        given == Widths::kAllOrOne ? hints.widths : given};
    const ByRole<Obstacle> obstacles = offerShortcuts(map);
    for (const Role role : {kMatrix, kPreconditioner}) {
      ballot_.raise(Ballot::flagOf(role, widths[role]));
      ballot_.raise(Ballot::flagOf(role, obstacles[role]));
    }
  }

  ByRole<Obstacle> offerShortcuts(const Map& map) {
    if (!kOnHost) return {Obstacle::kDevice, Obstacle::kDevice};
    if (options_.tuning != PCGRR_TUNING_FULL) return {Obstacle::kTuning, Obstacle::kTuning};
    if (ranks() < map.getComm()->getSize()) return {Obstacle::kReplicated, Obstacle::kReplicated};
    if (!parts_.accelerator) parts_.accelerator = makeAccelerator(parts_.backend, Bound::time);
    if (!parts_.accelerator) return {Obstacle::kLeftOut, Obstacle::kLeftOut};
    return parts_.accelerator->begin(task_, rhs_->count(), operators_);
  }

  // To throw here ends the core's solve before it has changed anything.
  void adopt() {
    engine_.votes_ = ballot_.adapterVotes();
    require(ballot_.haveSameSettings(ranks()),
            "the ranks disagree on the options, the preconditioner or the status tests");
    if (isUnanimous(Ballot::kLacksFacts)) outcome_ = Outcome::kNeedsFacts;
    if (ballot_.ranksWith(Ballot::kNeedsSetUp) > 0) outcome_ = Outcome::kNeedsSetUp;
    require(outcome_ == Outcome::kSolved, "a set-up must come first");
    for (const Role role : {kMatrix, kPreconditioner})
      for (const Widths widths : {Widths::kAny, Widths::kAllOrOne, Widths::kOne, Widths::kAll})
        if (ballot_.ranksWith(Ballot::flagOf(role, widths)) > 0) bound_[role].widths = widths;
    if (options_.check_symmetry) requireSymmetry(*entries_, task_.firstName);
  }

  std::string reasonsOf(Role role) const {
    if (role == kPreconditioner && !task_.preconditioner.apply) return "there is none";
    std::string all = parts_.accelerator ? parts_.accelerator->remark(role) : "";
    for (int k = 1; k < static_cast<int>(Obstacle::kCount); ++k) {
      const int count = ballot_.ranksWith(Ballot::flagOf(role, static_cast<Obstacle>(k)));
      if (count == 0) continue;
      all += all.empty() ? "" : "; ";
      if (count < ranks())
        all += "on " + std::to_string(count) + " of " + std::to_string(ranks()) + " ranks, ";
      all += textOf(static_cast<Obstacle>(k));
    }
    return all;
  }

  Engine& engine_;
  Parts& parts_;
  const Task& task_;
  pcgrr_options options_;
  const Maxima* facts_;  // of the matrix, or null
  const CrsMatrix* entries_;
  ByRole<Bound> bound_;
  ByRole<pcgrr_operator> operators_;
  std::unique_ptr<Vector> rhs_, solution_;
  NullVectors nullVectors_;
  Ballot ballot_;
  Outcome outcome_ = Outcome::kSolved;
};

Engine::Engine() = default;

Engine::~Engine() {
  if (parts_) destroyWhileKokkosRuns(parts_);
}

Engine::Parts& Engine::partsFor(MPI_Comm comm, Tier tier) {
  if (parts_ && parts_->backend.serves(comm, tier)) return *parts_;
  parts_.reset();
  parts_ = std::make_unique<Parts>(comm, tier);
  return *parts_;
}

bool Engine::run(const Task& task, const MultiVector& b, MultiVector& x,
                 const pcgrr_options& options, pcgrr_result& result) {
  const Tier tier = tierOf(options.tuning);
  Parts& parts = partsFor(commOf(*b.getMap()), tier);
  const Run::Outcome outcome = Run(*this, parts, task, options, task.facts).solve(b, x, result);
  if (outcome != Run::Outcome::kNeedsFacts) return outcome == Run::Outcome::kSolved;
  const Maxima facts = factsOf(dynamic_cast<const CrsMatrix&>(*task.matrix.known), tier);
  Run(*this, parts, task, options, &facts).solve(b, x, result);
  return true;
}

bool Engine::solve(const Task& task, const MultiVector& b, MultiVector& x,
                   const pcgrr_options& options, pcgrr_result& result) {
  const auto start = std::chrono::steady_clock::now();
  hasResults_ = false;
  thrown_ = nullptr;
  bool hasRun = true, isOver = true;
  const Failure failure = attempt([&] {
    hasRun = run(task, b, x, options, result);
    isOver = hasRun && (!task.conclude || task.conclude(result));
  });
  if (failure.code != PCGRR_OK && !(hasResults_ && result.status == PCGRR_FAILED))
    pcgrr_result_init(&result, PCGRR_FAILED, failure.message);
  seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  if (isOver)
    printIfAsked(*b.getMap(), result, std::exchange(seconds_, 0), task.setUpSeconds, *this);
  if (failure.code != PCGRR_OK) throw Failure(failure);
  return hasRun;
}

void Engine::refuse(const Map& map, const Failure& local) {
  hasResults_ = false;
  thrown_ = nullptr;
  Parts& parts = partsFor(commOf(map), parts_ ? parts_->backend.tier() : Tier::kRequired);
  parts.backend.agreement.failure = local;
  pcgrr_result result;
  const pcgrr_error error =
      pcgrr_solver_solve(parts.solver, nullptr, nullptr, nullptr, nullptr, nullptr, &result);
  parts.backend.agreement = {};
  printIfAsked(map, result, 0, 0, *this);
  throw Failure(error, result.message);
}

void Engine::forget() {
  if (parts_) pcgrr_solver_forget(parts_->solver);
}

const pcgrr_result* Engine::column(int which) const {
  return hasResults_ ? pcgrr_solver_column(parts_->solver, which) : nullptr;
}

void Engine::snapshot(MultiVector& iterate, MultiVector& residual) {
  Vector x(iterate, parts_->backend.tier()), r(residual, parts_->backend.tier());
  const pcgrr_error error = pcgrr_solver_snapshot(parts_->solver, &x, &r);
  if (error != PCGRR_OK) throw Failure(error, "the iterate could not be copied out");
  x.lend();
  r.lend();
}

}  // namespace shim
}  // namespace pcgrr
