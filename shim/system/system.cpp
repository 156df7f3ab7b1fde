#include "system/system.hpp"

#include <Tpetra_Vector.hpp>
#include <functional>

#include "tpetra/backend.hpp"

namespace pcgrr {
namespace shim {
namespace {

Action actionOf(const RCP<const Operator>& op) {
  Action action;
  action.known = op.get();
  if (!op.is_null()) action.apply = [op](const MultiVector& x, MultiVector& y) { op->apply(x, y); };
  return action;
}

}  // namespace

void System::replaceMatrix(const RCP<const Operator>& matrix) {
  matrix_ = matrix;
  if (!matrix.is_null()) map_ = matrix->getDomainMap();
  assembled_.reset();
  given_ = built_ = Teuchos::null;
  factsAreOutdated_ = true;
  firstName_ = 0;
}

void System::setMatrix(const pcgrr_any_csr* csr) {
  std::unique_ptr<AssembledMatrix> made;
  together(raw_, [&] { made = std::make_unique<AssembledMatrix>(); });
  made->assemble(comm_, raw_, csr);
  replaceMatrix(made->get());
  assembled_ = std::move(made);
  firstName_ = csr->index_base;
}

void System::setValues(const double* values) {
  require(assembled_ != nullptr, "system has no matrix from pcgrr_system_set_matrix()");
  // A preconditioner that applies the matrix could not be kept if the matrix changed under it.
  assembled_->setValues(
      values,
      !built_.is_null() && (recipe_.kind > PCGRR_PRECONDITIONER_ILU || !recipe_.xml.empty()),
      tier_);
  matrix_ = assembled_->get();
  builtIsOutdated_ = factsAreOutdated_ = true;
}

void System::setOperator(int64_t localRows, pcgrr_callback callback, void* context) {
  together(raw_, [&] {
    require(localRows >= 0 && localRows < INT32_MAX, "local_rows must be from 0 to 2^31 - 2");
    require(callback != nullptr, "apply is NULL");
  });
  map_ = consecutiveRows(comm_, localRows);
  replaceMatrix(Teuchos::null);
  matrixCallback_ = callbackAction(callback, context);
}

void System::setOperators(const RCP<const Operator>& matrix,
                          const RCP<const Operator>& preconditioner) {
  together(raw_, [&] {
    require(!matrix.is_null(), "matrix is null");
    const auto* entries = dynamic_cast<const CrsMatrix*>(matrix.get());
    require(entries == nullptr || entries->isFillComplete(), "matrix needs fillComplete()");
    const MPI_Comm theirs = rawComm(*matrix->getDomainMap());
    int relation = MPI_UNEQUAL;
    MPI_Comm_compare(raw_, theirs != MPI_COMM_NULL ? theirs : MPI_COMM_SELF, &relation);
    require(relation == MPI_IDENT || relation == MPI_CONGRUENT,
            "matrix is on other ranks than the system");
  });
  replaceMatrix(matrix);
  given_ = preconditioner;
  if (!given_.is_null()) preconditionerCallback_ = {};
}

void System::setPreconditioner(pcgrr_callback callback, void* context) {
  preconditionerCallback_ = callback != nullptr ? callbackAction(callback, context) : Action{};
  given_ = Teuchos::null;
}

template <class CheckVectors>
pcgrr_options System::prepare(const pcgrr_options* given, Task& task,
                              const CheckVectors& checkVectors) {
  solved_ = false;
  pcgrr_options options = pcgrr_default_options();
  const auto entries = Teuchos::rcp_dynamic_cast<const CrsMatrix>(matrix_);
  Recipe recipe;
  const Failure local = attempt([&] {
    require(!map_.is_null(), "system has no matrix or operator yet");
    check([&](char* message) { return pcgrr_options_check(given, &options, message); });
    checkVectors(tierOf(options.tuning));
    task.matrix = matrix_.is_null() ? matrixCallback_ : actionOf(matrix_);
    if (options.preconditioner == PCGRR_PRECONDITIONER_AUTO) {
      task.preconditioner = given_.is_null() ? preconditionerCallback_ : actionOf(given_);
      if (!task.preconditioner.apply && !entries.is_null())
        options.preconditioner = PCGRR_PRECONDITIONER_JACOBI;
    }
    require(options.preconditioner <= PCGRR_PRECONDITIONER_NONE || !entries.is_null(),
            "options.preconditioner needs a matrix with entries, not a callback");
    recipe = recipeOf(options, localSize(*map_));
  });
  // Ranks that differ in these would make different collective calls before the core compares the
  // rest.
  const double choices = static_cast<double>(recipe.fingerprint() % 1000000007) * 16 +
                         options.tuning * 4 + options.check_symmetry * 2 +
                         options.keep_preconditioner;
  Maxima votes{choices, -choices, static_cast<double>(!(recipe == recipe_))};
  agree(raw_, local, &votes);
  require(votes[0] == -votes[1], "the ranks disagree on the options or the preconditioner");

  // The values of the caller's own Tpetra objects can change unseen.
  if (!assembled_) builtIsOutdated_ = factsAreOutdated_ = true;
  const bool builds =
      recipe.kind > PCGRR_PRECONDITIONER_NONE &&
      (built_.is_null() || votes[2] > 0 || (builtIsOutdated_ && !options.keep_preconditioner));
  const double start = MPI_Wtime();
  tier_ = tierOf(options.tuning);
  if (!entries.is_null()) {
    if (builds || factsAreOutdated_) facts_ = inspect(*entries, firstName_, builds, tier_);
    factsAreOutdated_ = false;
    check([&](char* message) { return pcgrr_check_triangles(facts_.all.data(), message); });
    task.facts = &facts_.all;
  }
  if (builds) {
    built_ = Teuchos::null;
    const Built made = buildPreconditioner(entries, facts_, recipe);
    built_ = made.op;
    shift_ = made.shift;
    recipe_ = std::move(recipe);
    builtIsOutdated_ = false;
  }
  setupSeconds_ = builds ? MPI_Wtime() - start : 0;
  if (options.preconditioner > PCGRR_PRECONDITIONER_NONE) task.preconditioner = actionOf(built_);
  task.hierarchy = hierarchyOf(task.preconditioner.known);
  task.firstName = firstName_;
  return options;
}

void System::requireZerosInEmptyRows(const MultiVector& b) const {
  together(raw_, [&] {
    for (size_t c = 0; c < b.getNumVectors(); ++c) {
      const auto column = b.getVector(c)->getLocalViewHost(Tpetra::Access::ReadOnly);
      check([&](char* message) {
        return pcgrr_check_empty_rows(facts_.empty.get(), column.data(), message);
      });
    }
  });
}

void System::run(const Task& task, const MultiVector& b, MultiVector& x,
                 const pcgrr_options& options, pcgrr_result& result) {
  if (task.facts != nullptr && facts_.all[PCGRR_FACT_EMPTY_ROWS] > 0) requireZerosInEmptyRows(b);
  solved_ = true;
  engine_.solve(task, b, x, options, result);
  result.ilu_shift = options.preconditioner == PCGRR_PRECONDITIONER_ILU ? shift_ : 0;
  result.setup_seconds = setupSeconds_;
}

// On the host Tpetra works in the arrays themselves. To a device they go once, and x comes back
// once.
void System::solve(int columns, const double* b, double* x, const pcgrr_options* given,
                   pcgrr_result& result) {
  using DualView = MultiVector::dual_view_type;
  const auto count = static_cast<size_t>(columns);
  bool copies = false;
  MultiVector rhs, solution;
  const auto wrap = [&](const double* values, Tier tier) {
    copies = !kOnHost || tier == Tier::kDevice;
    if (copies) {
      MultiVector made(map_, count);
      upload(values, made);
      return made;
    }
    double* const own = const_cast<double*>(values);
    return MultiVector(map_, DualView(DualView::t_dev(own, localSize(*map_), count),
                                      DualView::t_host(own, localSize(*map_), count)));
  };
  Task task;
  const pcgrr_options options = prepare(given, task, [&](Tier tier) {
    require(columns > 0, "columns must be 1 or more");
    const size_t size = localSize(*map_) * count;
    require(size == 0 || b != nullptr, "b is NULL");
    require(size == 0 || x != nullptr, "x is NULL");
    require(!std::less<>()(x, b + size) || !std::less<>()(b, x + size), "x aliases b");
    rhs = wrap(b, tier);
    solution = wrap(x, tier);
  });
  const Failure failure = attempt([&] { run(task, rhs, solution, options, result); });
  if (copies) download(solution, x);
  if (failure.code != PCGRR_OK) throw Failure(failure);
}

void System::solve(const MultiVector* b, MultiVector* x, const pcgrr_options* given,
                   pcgrr_result& result) {
  Task task;
  const pcgrr_options options = prepare(given, task, [&](Tier /*tier*/) {
    require(b != nullptr, "b is NULL");
    require(x != nullptr, "x is NULL");
    require(b != nullptr && b->getLocalLength() == localSize(*map_),
            "b has other local rows than the matrix");
  });
  run(task, *b, *x, options, result);
}

}  // namespace shim
}  // namespace pcgrr
