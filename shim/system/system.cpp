#include "system/system.hpp"

#include <Tpetra_Vector.hpp>
#include <functional>

#include "tpetra/backend.hpp"

namespace pcgrr {
namespace shim {
namespace {

Action actionOf(const RCP<const Operator>& op, Widths widths = Widths::kAllOrOne) {
  Action action;
  action.known = op.get();
  action.widths = widths;
  if (!op.is_null()) action.apply = [op](const MultiVector& x, MultiVector& y) { op->apply(x, y); };
  return action;
}

// Ifpack2's Chebyshev may keep the first width that it sees.
Widths widthsOf(pcgrr_preconditioner kind) {
  return kind == PCGRR_PRECONDITIONER_CHEBYSHEV || kind == PCGRR_PRECONDITIONER_AMG ? Widths::kOne
                                                                                    : Widths::kAny;
}

// Among a task's votes.
constexpr size_t kNewRecipe = 0;

bool usesBuiltIn(const pcgrr_options& options) {
  return options.preconditioner > PCGRR_PRECONDITIONER_NONE;
}

}  // namespace

void System::noteNewValues() {
  factsAreOutdated_ = true;
  builtIn_.noteNewValues();
}

void System::replaceMatrix(const RCP<const Operator>& matrix) {
  matrix_ = matrix;
  if (!matrix.is_null()) map_ = matrix->getDomainMap();
  assembled_.reset();
  entries_ = Teuchos::rcp_dynamic_cast<const CrsMatrix>(matrix);
  given_ = Teuchos::null;
  builtIn_ = BuiltIn();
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
  assembled_->setValues(values, tier_);
  noteNewValues();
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
System::Request System::read(const pcgrr_options* given, const CheckVectors& checkVectors) {
  solved_ = false;
  require(!map_.is_null(), "system has no matrix or operator yet");
  // The values of the caller's own Tpetra objects can change unseen.
  if (!assembled_) noteNewValues();
  Request request;
  pcgrr_options& options = request.options;
  const Failure local = attempt([&] {
    check([&](char* message) { return pcgrr_options_check(given, &options, message); });
    const MultiVector& b = checkVectors(tierOf(options.tuning));
    if (options.preconditioner == PCGRR_PRECONDITIONER_AUTO && !entries_.is_null() &&
        given_.is_null() && !preconditionerCallback_.apply)
      options.preconditioner = PCGRR_PRECONDITIONER_JACOBI;
    require(!usesBuiltIn(options) || !entries_.is_null(),
            "options.preconditioner needs a matrix with entries, not a callback");
    request.recipe = recipeOf(options, localSize(*map_));
    if (!factsAreOutdated_) requireZerosInEmptyRows(b);
    if (!pcgrr_legs_begin(&legs_, &options, static_cast<int>(b.getNumVectors())))
      throw std::bad_alloc();
    columns_.resize(b.getNumVectors());
    // A set-up is collective, and these decide whether there is one, and which.
    request.settings = std::hash<std::string>()(
        request.recipe.shared() +
        (options.keep_preconditioner ? " kept " + std::to_string(options.max_iterations) : ""));
    request.hasNewRecipe = usesBuiltIn(options) && !(request.recipe == builtIn_.recipe());
    request.needsSetUp = (!entries_.is_null() && factsAreOutdated_) || request.hasNewRecipe ||
                         (usesBuiltIn(options) && builtIn_.needsUpdate(options));
  });
  if (local.code != PCGRR_OK) engine_.refuse(*map_, local);
  return request;
}

void System::requireZerosInEmptyRows(const MultiVector& b) const {
  for (size_t c = 0; facts_.empty->count > 0 && c < b.getNumVectors(); ++c) {
    const auto column = b.getVector(c)->getLocalViewHost(Tpetra::Access::ReadOnly);
    check([&](char* message) {
      return pcgrr_check_empty_rows(facts_.empty.get(), column.data(), message);
    });
  }
}

void System::setUp(Request& request, const MultiVector& b) {
  const pcgrr_options& options = request.options;
  const double start = MPI_Wtime();
  request.needsSetUp = false;
  tier_ = tierOf(options.tuning);
  if (engine_.votes()[kNewRecipe] > 0) builtIn_.setRecipe(std::move(request.recipe));
  const bool needsDiagonal = usesBuiltIn(options) && builtIn_.needsUpdate(options);
  if (needsDiagonal || factsAreOutdated_) {
    factsAreOutdated_ = true;
    facts_ = inspect(*entries_, firstName_, needsDiagonal, tier_);
    check([&](char* message) { return pcgrr_check_triangles(facts_.all.data(), message); });
    factsAreOutdated_ = false;
    if (facts_.all[PCGRR_FACT_EMPTY_ROWS] > 0) together(raw_, [&] { requireZerosInEmptyRows(b); });
  }
  if (usesBuiltIn(options) && builtIn_.update(entries_, facts_, options)) noteSetUp(start);
}

void System::noteSetUp(double start) {
  setupSeconds_ += MPI_Wtime() - start;
  hasBuilt_ = true;
}

Task System::taskFor(const Request& request) const {
  const pcgrr_options& options = request.options;
  Task task;
  task.matrix = matrix_.is_null() ? matrixCallback_ : actionOf(matrix_);
  if (usesBuiltIn(options)) {
    task.preconditioner = actionOf(builtIn_.op(), widthsOf(options.preconditioner));
  } else if (options.preconditioner == PCGRR_PRECONDITIONER_AUTO) {
    task.preconditioner = given_.is_null() ? preconditionerCallback_ : actionOf(given_);
  }
  task.hierarchy = hierarchyOf(task.preconditioner.known);
  if (!entries_.is_null()) task.facts = &facts_.all;
  task.firstName = firstName_;
  task.setUpSeconds = setupSeconds_;
  task.settings = request.settings;
  task.needsSetUp = request.needsSetUp;
  task.votes[kNewRecipe] = request.hasNewRecipe;
  return task;
}

// True if another leg follows.
bool System::closeLeg(const pcgrr_options& options, pcgrr_result& result) {
  for (size_t c = 0; c < columns_.size(); ++c) columns_[c] = engine_.column(static_cast<int>(c));
  if (columns_[0] == nullptr) return false;
  if (pcgrr_legs_close(&legs_, columns_.data(), &result)) return true;
  const auto describeSetUp = [&](pcgrr_result& one) {
    one.ilu_shift = usesBuiltIn(options) ? builtIn_.shift() : 0;
    one.setup_seconds = setupSeconds_;
    one.preconditioner_rebuilt = hasBuilt_;
  };
  describeSetUp(result);
  std::for_each(legs_.totals, legs_.totals + legs_.columns, describeSetUp);
  solved_ = true;
  return false;
}

System::Next System::runLeg(const Request& request, const MultiVector& b, MultiVector& x,
                            pcgrr_result& result) {
  const bool isBuiltIn = usesBuiltIn(request.options);
  const pcgrr_options options =
      pcgrr_legs_open(&legs_, isBuiltIn ? builtIn_.remedy() : PCGRR_REMEDY_NONE,
                      isBuiltIn ? builtIn_.upkeep(request.options) : nullptr);
  Task task;
  Next next = Next::kEnd;
  const Failure local = attempt([&] {
    task = taskFor(request);
    task.conclude = [&](pcgrr_result& summary) {
      if (closeLeg(request.options, summary)) next = Next::kRemedy;
      return next == Next::kEnd;
    };
    if (legs_.count > 0) {
      if (pcgrr_legs_need_guess(&legs_)) x.assign(guess_);
    } else if (!request.needsSetUp && pcgrr_legs_may_need_guess(&legs_)) {
      guess_ = MultiVector(x, Teuchos::Copy);
    }
  });
  if (local.code != PCGRR_OK) engine_.refuse(*map_, local);
  bool hasRun = true;
  const Failure failure = attempt([&] { hasRun = engine_.solve(task, b, x, options, result); });
  if (failure.code == PCGRR_OK) return hasRun ? next : Next::kSetUp;
  closeLeg(request.options, result);  // the columns say how far they came
  throw Failure(failure);
}

void System::run(Request& request, const MultiVector& b, MultiVector& x, pcgrr_result& result) {
  setupSeconds_ = 0;
  hasBuilt_ = false;
  for (Next next; (next = runLeg(request, b, x, result)) != Next::kEnd;) {
    if (next == Next::kSetUp) {
      setUp(request, b);
    } else {
      const double start = MPI_Wtime();
      builtIn_.applyRemedy(entries_, facts_);
      noteSetUp(start);
    }
  }
  guess_ = MultiVector();
  if (usesBuiltIn(request.options) && result.status >= PCGRR_SINGULAR) builtIn_.noteFailure();
}

const pcgrr_result* System::column(int which) const {
  return solved_ && which >= 0 && which < legs_.columns ? &legs_.totals[which] : nullptr;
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
  Request request = read(given, [&](Tier tier) -> const MultiVector& {
    require(columns > 0, "columns must be 1 or more");
    const size_t size = localSize(*map_) * count;
    require(size == 0 || b != nullptr, "b is NULL");
    require(size == 0 || x != nullptr, "x is NULL");
    require(!std::less<>()(x, b + size) || !std::less<>()(b, x + size), "x aliases b");
    rhs = wrap(b, tier);
    solution = wrap(x, tier);
    return rhs;
  });
  const Failure failure = attempt([&] { run(request, rhs, solution, result); });
  if (copies) download(solution, x);
  if (failure.code != PCGRR_OK) throw Failure(failure);
}

void System::solve(const MultiVector* b, MultiVector* x, const pcgrr_options* given,
                   pcgrr_result& result) {
  Request request = read(given, [&](Tier /*tier*/) -> const MultiVector& {
    if (b == nullptr || x == nullptr)
      throw Failure(PCGRR_ERROR_ARGUMENT, b == nullptr ? "b is NULL" : "x is NULL");
    require(b->getLocalLength() == localSize(*map_), "b has other local rows than the matrix");
    require(b->getNumVectors() > 0, "b has no columns");
    return *b;
  });
  run(request, *b, *x, result);
}

}  // namespace shim
}  // namespace pcgrr
