#include "system/preconditioners/built_in.hpp"

#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <cfenv>

#include "system/preconditioners/random_state.hpp"

namespace pcgrr {
namespace shim {
namespace {

// No preconditioner can divide by an empty row. With a 1 there, its x still stays as it is.
RCP<const CrsMatrix> withoutEmptyRows(const RCP<const CrsMatrix>& matrix, const Facts& facts) {
  if (facts.all[PCGRR_FACT_EMPTY_ROWS] == 0) return matrix;
  CrsMatrix ones(matrix->getRowMap(), 1);
  together(rawComm(*matrix->getRowMap()), [&] {
    for (size_t k = 0; k < facts.empty->count; ++k) {
      const GlobalOrdinal row = matrix->getRowMap()->getGlobalElement(
          static_cast<LocalOrdinal>(facts.empty->list[k].row));
      ones.insertGlobalValues(row, Teuchos::tuple(row), Teuchos::tuple(1.0));
    }
  });
  ones.fillComplete(matrix->getDomainMap(), matrix->getRangeMap());
  return Teuchos::rcp_dynamic_cast<const CrsMatrix>(
      matrix->add(1, ones, 1, matrix->getDomainMap(), matrix->getRangeMap(), Teuchos::null), true);
}

// A system with no rows needs no preconditioner, and the solver itself reports NaN and Inf.
Built buildAny(const RCP<const CrsMatrix>& matrix, const Order& order) {
  const pcgrr_preconditioner kind = order.recipe.kind;
  if (matrix->getRowMap()->getGlobalNumElements() == 0) return {};
  if (kind == PCGRR_PRECONDITIONER_JACOBI || kind == PCGRR_PRECONDITIONER_SGS)
    return buildRelaxation(matrix, order);
  const Surveyed surveyed(matrix);
  if (surveyed.findings()[PCGRR_FOUND_NOT_FINITE] > 0) return {};
  if (kind == PCGRR_PRECONDITIONER_CHEBYSHEV) return buildChebyshev(surveyed, order);
  return kind == PCGRR_PRECONDITIONER_ILU ? buildFactors(surveyed, order)
                                          : buildMultigrid(surveyed, order);
}

// An eigenvalue bound from the caller's list is no base for a better one, once it has failed.
void removeBounds(ParameterList& list) {
  list.remove("chebyshev: max eigenvalue", false);
  for (auto item = list.begin(); item != list.end(); ++item)
    if (list.entry(item).isList()) removeBounds(list.sublist(list.name(item)));
}

// Runs a step of a set-up, which leaves no trace in the program's random numbers or floating-point
// flags, and ends alike on all ranks.
void runSetUp(const CrsMatrix& matrix, bool hasList, const std::function<void()>& work) {
  std::fenv_t environment;
  std::feholdexcept(&environment);  // the search for a shift meets bad pivots
  Failure failure = attempt([&] { withOwnRandomState(matrix.getComm()->getRank(), work); });
  std::fesetenv(&environment);
  if (failure.code == PCGRR_ERROR_BACKEND && hasList)
    failure = {PCGRR_ERROR_ARGUMENT,
               std::string("the preconditioner's list was refused: ") + failure.message};
  agree(rawComm(*matrix.getRowMap()), failure);
}

}  // namespace

bool BuiltIn::needsUpdate(const pcgrr_options& options) const {
  return state_ == State::kMissing || state_ == State::kOutdated ||
         (state_ == State::kKept && !pays(options));
}

bool BuiltIn::pays(const pcgrr_options& options) const {
  return options.keep_preconditioner && built_.setupCost > 0 &&
         pcgrr_upkeep_pays(&upkeep_, options.max_iterations);
}

void BuiltIn::setRecipe(Recipe recipe) {
  *this = BuiltIn();
  recipe_ = std::move(recipe);
}

void BuiltIn::noteNewValues() {
  if (state_ != State::kMissing) state_ = State::kOutdated;
  caution_ = std::min(caution_, LASTING_CAUTION);
}

// Mending did not help, and has made the preconditioner weaker for the next right-hand side.
void BuiltIn::noteFailure() {
  if (caution_ <= LASTING_CAUTION) return;
  caution_ = 0;
  state_ = State::kMissing;
}

bool BuiltIn::update(const RCP<const CrsMatrix>& matrix, const Facts& facts,
                     const pcgrr_options& options) {
  if (!needsUpdate(options)) return false;
  if (state_ == State::kOutdated && pays(options) && renew(matrix, facts)) return false;
  build(matrix, facts);
  return true;
}

// A renewal that fails leaves it to a set-up to succeed, or to say why it cannot.
bool BuiltIn::renew(const RCP<const CrsMatrix>& matrix, const Facts& facts) {
  state_ = State::kKept;
  if (!built_.renew) return true;
  return attempt([&] {
           runSetUp(*matrix, false, [&] { built_.renew(withoutEmptyRows(matrix, facts)); });
         }).code == PCGRR_OK;
}

void BuiltIn::build(const RCP<const CrsMatrix>& matrix, const Facts& facts) {
  state_ = State::kMissing;
  built_ = {};
  Built made;
  runSetUp(*matrix, !recipe_.xml.empty(), [&] {
    ParameterList given =
        recipe_.xml.empty() ? ParameterList() : *Teuchos::getParametersFromXmlString(recipe_.xml);
    if (caution_ > 0) removeBounds(given);
    made = buildAny(withoutEmptyRows(matrix, facts), {recipe_, given, CAUTIONS[caution_],
                                                      facts.all[PCGRR_FACT_NEGATIVE_DIAGONAL] > 0});
  });
  built_ = std::move(made);
  state_ = State::kFresh;
  upkeep_.setup_cost = built_.setupCost;
  pcgrr_upkeep_note_setup(&upkeep_);
}

pcgrr_remedy BuiltIn::remedy() const {
  if (state_ == State::kKept) return PCGRR_REMEDY_REBUILD;
  return built_.canBeMended && caution_ + 1 < PCGRR_CAUTIONS ? PCGRR_REMEDY_MEND
                                                             : PCGRR_REMEDY_NONE;
}

void BuiltIn::applyRemedy(const RCP<const CrsMatrix>& matrix, const Facts& facts) {
  if (remedy() == PCGRR_REMEDY_MEND) ++caution_;
  build(matrix, facts);
}

pcgrr_upkeep* BuiltIn::upkeep(const pcgrr_options& options) {
  return options.keep_preconditioner && built_.setupCost > 0 ? &upkeep_ : nullptr;
}

}  // namespace shim
}  // namespace pcgrr
