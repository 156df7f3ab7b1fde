#include "tpetra/engine.hpp"

#include "tpetra/inspection.hpp"

#include <Ifpack2_Preconditioner.hpp>

namespace pcgrr {
namespace shim {
namespace {

bool takesFastTier(const pcgrr_options& options) {
  return kOnHost && options.tuning != PCGRR_TUNING_PLAIN;
}

void requireRows(const Operator& op, const char* name, size_t rows) {
  const size_t in = localSize(*op.getDomainMap()), out = localSize(*op.getRangeMap());
  if (in == rows && out == rows) return;
  throw Failure(PCGRR_ERROR_ARGUMENT, "b has " + std::to_string(rows) + " local rows, but the " +
                                          name + " is " + std::to_string(out) + " x " +
                                          std::to_string(in));
}

}  // namespace

// All that depends on the distribution of the rows.
struct Engine::Parts {
  Parts(const RCP<const Map>& map, bool fast)
      : backend(map, fast), matrix(backend), preconditioner(backend) {
    check(
        [this](char* message) { return pcgrr_solver_create(&backend.vtable(), &solver, message); });
  }
  ~Parts() { pcgrr_solver_destroy(solver); }

  Backend backend;
  BoundOperator matrix, preconditioner;
  pcgrr_solver* solver = nullptr;
};

Engine::Engine() = default;

Engine::~Engine() { destroyWhileKokkosRuns(parts_); }

void Engine::bind(const Operators& operators, const pcgrr_options& options) {
  requireRows(*operators.matrix, "matrix", b_.rows());
  if (operators.preconditioner != nullptr)
    requireRows(*operators.preconditioner, "preconditioner", b_.rows());
  bool changed = operators.changed || stale_;
  stale_ = true;
  const RCP<const Map> map = operators.matrix->getDomainMap();
  if (!parts_ || parts_->backend.map() != map ||
      parts_->backend.isFast() != takesFastTier(options)) {
    parts_.reset();
    parts_ = std::make_unique<Parts>(map, takesFastTier(options));
    changed = true;
  }
  const bool ownKernels = options.tuning == PCGRR_TUNING_FULL;
  parts_->matrix.bind(*operators.matrix, changed, ownKernels, b_.count());
  if (operators.preconditioner != nullptr)
    parts_->preconditioner.bind(*operators.preconditioner, changed, ownKernels, b_.count());
  const auto* entries = dynamic_cast<const CrsMatrix*>(operators.matrix);
  const bool isPapers =
      options.method != PCGRR_METHOD_P_CG_RR || options.criterion == PCGRR_CRITERION_PUBLISHED;
  const bool inspects =
      (operators.inspects || isPapers) && entries != nullptr && entries->isFillComplete();
  if (changed) facts_ = inspects ? localFacts(*entries) : Maxima{};
  stale_ = false;
}

template <class ViewVectors>
void Engine::run(const Operators& operators, const pcgrr_options& options, pcgrr_result& result,
                 const ViewVectors& viewVectors) {
  hasResults_ = false;
  const auto* entries = dynamic_cast<const CrsMatrix*>(operators.matrix);
  const Failure local = attempt([&] {
    require(!options.check_symmetry || entries != nullptr,
            "the symmetry check needs a matrix with entries");
    viewVectors();
    bind(operators, options);
  });
  stale_ = stale_ || local.code != PCGRR_OK;
  facts_[kFacts] = operators.anyRank != nullptr && *operators.anyRank ? 1 : 0;
  agree(rawComm(*operators.matrix->getDomainMap()), local, &facts_);
  if (operators.anyRank != nullptr) *operators.anyRank = facts_[kFacts] > 0;
  if (options.check_symmetry) requireSymmetry(*entries);

  parts_->matrix.setFacts(facts_);
  const pcgrr_operator* preconditioner =
      operators.preconditioner != nullptr ? parts_->preconditioner.get() : nullptr;
  const pcgrr_error error = pcgrr_solver_solve(parts_->solver, parts_->matrix.get(), preconditioner,
                                               &b_, &x_, &options, &result);
  hasResults_ = true;
  if (error != PCGRR_OK) throw Failure(error, result.message);
  // Ifpack2 accepts a zero diagonal, and what then goes wrong is better explained by naming the
  // row.
  const bool fromIfpack2 =
      dynamic_cast<const Ifpack2::Preconditioner<double>*>(operators.preconditioner) != nullptr;
  if (result.status >= PCGRR_SINGULAR && fromIfpack2 && entries != nullptr)
    requireDiagonal(*entries);
}

void Engine::solve(const Operators& operators, const MultiVector& b, MultiVector& x,
                   const pcgrr_options& options, pcgrr_result& result) {
  run(operators, options, result, [&] {
    // On the fast tier the core compares the columns' addresses too.
    require(&b != &x, "x aliases b");
    b_.view(b, takesFastTier(options));
    x_.view(x, takesFastTier(options));
  });
}

void Engine::solve(const Operators& operators, size_t count, const double* b, double* x,
                   const pcgrr_options& options, pcgrr_result& result) {
  const RCP<const Map> map = operators.matrix->getDomainMap();
  const size_t rows = localSize(*map);
  if (takesFastTier(options)) {
    run(operators, options, result, [&] {
      b_.view(b, rows, count);
      x_.view(x, rows, count);
    });
    return;
  }
  // Tpetra's own operations need copies in its own memory.
  const auto size = static_cast<Teuchos::Ordinal>(rows * count);
  std::unique_ptr<MultiVector> bCopy, xCopy;
  const Failure failure = attempt([&] {
    run(operators, options, result, [&] {
      bCopy = std::make_unique<MultiVector>(map, Teuchos::arrayView(b, size), rows, count);
      xCopy = std::make_unique<MultiVector>(map, Teuchos::arrayView<const double>(x, size), rows,
                                            count);
      b_.view(*bCopy, false);
      x_.view(*xCopy, false);
    });
  });
  if (hasResults_ && size > 0) xCopy->get1dCopy(Teuchos::arrayView(x, size), rows);
  if (failure.code != PCGRR_OK) throw Failure(failure);
}

const pcgrr_result* Engine::column(int which) const {
  return hasResults_ ? pcgrr_solver_column(parts_->solver, which) : nullptr;
}

void Engine::snapshot(MultiVector& iterate, MultiVector& residual) {
  Vector x, r;
  x.view(iterate, parts_->backend.isFast());
  r.view(residual, parts_->backend.isFast());
  const pcgrr_error error = pcgrr_solver_snapshot(parts_->solver, &x, &r);
  if (error != PCGRR_OK) throw Failure(error, "the iterate could not be copied out");
}

}  // namespace shim
}  // namespace pcgrr
