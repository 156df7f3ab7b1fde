#include "c_face/system.hpp"

#include <functional>

namespace pcgrr {
namespace shim {
namespace {

// Ranks that differ in these would make different collective calls before the core compares the
// rest.
void requireSameSetUp(MPI_Comm comm, const Failure& local, const pcgrr_options& options,
                      pcgrr_preconditioner kind) {
  const double choices =
      kind + 4 * (options.tuning + 4 * (options.check_symmetry + 2 * options.keep_preconditioner));
  Maxima extremes{choices, -choices};
  agree(comm, local, &extremes);
  require(extremes[0] == -extremes[1], "the ranks disagree on the options or the preconditioner");
}

}  // namespace

void System::replaceMatrix(const RCP<const Operator>& matrix) {
  matrix_ = matrix;
  assembled_.reset();
  given_ = built_ = Teuchos::null;
  changed_ = true;
}

void System::setMatrix(const pcgrr_csr* csr) {
  AssembledMatrix made(comm_, raw_, csr);
  std::unique_ptr<AssembledMatrix> kept;
  together(raw_, [&] { kept = std::make_unique<AssembledMatrix>(std::move(made)); });
  replaceMatrix(kept->get());
  assembled_ = std::move(kept);
}

void System::setValues(const double* values) {
  require(assembled_ != nullptr, "system has no matrix from pcgrr_system_set_matrix()");
  assembled_->setValues(values);
  builtIsOutdated_ = changed_ = true;
}

void System::setOperator(int64_t localRows, pcgrr_callback callback, void* context) {
  together(raw_, [&] {
    require(localRows >= 0 && localRows < INT32_MAX, "local_rows must be from 0 to 2^31 - 2");
    require(callback != nullptr, "apply is NULL");
  });
  const RCP<const Map> map = consecutiveRows(comm_, localRows, 0);
  RCP<const Operator> made;
  together(raw_, [&] { made = callbackOperator(map, callback, context); });
  replaceMatrix(made);
}

void System::setOperators(const RCP<const Operator>& matrix,
                          const RCP<const Operator>& preconditioner) {
  together(raw_, [&] {
    require(!matrix.is_null(), "matrix is null");
    const auto* entries = dynamic_cast<const CrsMatrix*>(matrix.get());
    require(entries == nullptr || entries->isFillComplete(), "matrix needs fillComplete()");
    int relation = MPI_UNEQUAL;
    MPI_Comm_compare(raw_, rawComm(*matrix->getDomainMap()), &relation);
    require(relation == MPI_IDENT || relation == MPI_CONGRUENT,
            "matrix is on other ranks than the system");
  });
  replaceMatrix(matrix);
  given_ = preconditioner;
  if (!given_.is_null()) callback_ = nullptr;
}

void System::setPreconditioner(pcgrr_callback callback, void* context) {
  callback_ = callback;
  context_ = context;
  given_ = Teuchos::null;
  changed_ = true;
}

pcgrr_preconditioner System::resolve(pcgrr_preconditioner kind) const {
  if (kind != PCGRR_PRECONDITIONER_AUTO || callback_ != nullptr || !given_.is_null()) return kind;
  return dynamic_cast<const CrsMatrix*>(matrix_.get()) != nullptr ? PCGRR_PRECONDITIONER_JACOBI
                                                                  : PCGRR_PRECONDITIONER_NONE;
}

template <class CheckVectors>
Engine::Operators System::prepare(const pcgrr_options* given, pcgrr_options& options,
                                  const CheckVectors& checkVectors) {
  solved_ = false;
  const auto entries = Teuchos::rcp_dynamic_cast<const CrsMatrix>(matrix_);
  pcgrr_preconditioner kind = PCGRR_PRECONDITIONER_NONE;
  const Failure local = attempt([&] {
    require(!matrix_.is_null(), "system has no matrix or operator yet");
    check([&](char* message) { return pcgrr_options_check(given, &options, message); });
    checkVectors();
    kind = resolve(options.preconditioner);
    require(kind <= PCGRR_PRECONDITIONER_NONE || !entries.is_null(),
            "options.preconditioner needs a matrix with entries, not a callback");
    if (callback_ != nullptr && given_.is_null())
      given_ = callbackOperator(matrix_->getDomainMap(), callback_, context_);
  });
  requireSameSetUp(raw_, local, options, kind);

  // The values of the caller's own Tpetra objects can change unseen.
  if (!assembled_) builtIsOutdated_ = changed_ = true;
  const Operator* preconditioner = kind == PCGRR_PRECONDITIONER_AUTO ? given_.get() : nullptr;
  if (kind > PCGRR_PRECONDITIONER_NONE) {
    const Recipe recipe{kind, options.ilu_level, options.ilu_shift};
    if (built_.is_null() || !(recipe == recipe_) ||
        (builtIsOutdated_ && !options.keep_preconditioner)) {
      built_ = Teuchos::null;
      built_ = buildPreconditioner(entries, recipe);
      recipe_ = recipe;
      builtIsOutdated_ = false;
      changed_ = true;
    }
    preconditioner = built_.get();
  }
  solved_ = true;
  return {matrix_.get(), preconditioner, changed_, true, nullptr};
}

void System::solve(int columns, const double* b, double* x, const pcgrr_options* given,
                   pcgrr_result& result) {
  pcgrr_options options = pcgrr_default_options();
  const Engine::Operators operators = prepare(given, options, [&] {
    require(columns > 0, "columns must be 1 or more");
    const size_t size = localSize(*matrix_->getDomainMap()) * static_cast<size_t>(columns);
    if (size == 0) return;
    require(b != nullptr, "b is NULL");
    require(x != nullptr, "x is NULL");
    const std::less<const double*> before;
    require(!before(x, b + size) || !before(b, x + size), "x aliases b");
  });
  engine_.solve(operators, static_cast<size_t>(columns), b, x, options, result);
  changed_ = false;
}

void System::solve(const MultiVector* b, MultiVector* x, const pcgrr_options* given,
                   pcgrr_result& result) {
  pcgrr_options options = pcgrr_default_options();
  const Engine::Operators operators = prepare(given, options, [&] {
    require(b != nullptr, "b is NULL");
    require(x != nullptr, "x is NULL");
  });
  engine_.solve(operators, *b, *x, options, result);
  changed_ = false;
}

}  // namespace shim
}  // namespace pcgrr
