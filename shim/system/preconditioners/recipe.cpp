#include "system/preconditioners/recipe.hpp"

#include <Teuchos_XMLParameterListCoreHelpers.hpp>

#include "environment.h"
#include "failure.hpp"

namespace pcgrr {
namespace shim {
namespace {

// No preconditioner can divide by an empty row. With a 1 there, its x still stays as it is.
RCP<const CrsMatrix> withOnesIn(const pcgrr_empty_rows& empty, const CrsMatrix& matrix) {
  CrsMatrix ones(matrix.getRowMap(), 1);
  for (size_t k = 0; k < empty.count; ++k) {
    const GlobalOrdinal row =
        matrix.getRowMap()->getGlobalElement(static_cast<LocalOrdinal>(empty.list[k].row));
    ones.insertGlobalValues(row, Teuchos::tuple(row), Teuchos::tuple(1.0));
  }
  ones.fillComplete(matrix.getDomainMap(), matrix.getRangeMap());
  return Teuchos::rcp_dynamic_cast<const CrsMatrix>(
      matrix.add(1, ones, 1, matrix.getDomainMap(), matrix.getRangeMap(), Teuchos::null), true);
}

}  // namespace

Recipe recipeOf(const pcgrr_options& options, size_t rows) {
  Recipe recipe;
  recipe.kind = options.preconditioner;
  recipe.level = options.ilu_level;
  recipe.shift = options.ilu_shift;
  if (options.preconditioner_xml != nullptr) recipe.xml = options.preconditioner_xml;
  if (recipe.kind != PCGRR_PRECONDITIONER_AMG) return recipe;
  recipe.blockSize = std::max(1, options.block_size);
  recipe.dimensions = options.dimensions;
  const size_t nodes = rows / static_cast<size_t>(recipe.blockSize),
               count = nodes * static_cast<size_t>(recipe.dimensions);
  require(rows % static_cast<size_t>(recipe.blockSize) == 0,
          "this rank's rows are no multiple of options.block_size");
  require(count == 0 || options.coordinates != nullptr,
          "options.dimensions is set, but options.coordinates is NULL");
  if (count > 0) recipe.coordinates.assign(options.coordinates, options.coordinates + count);
  return recipe;
}

Built buildPreconditioner(const RCP<const CrsMatrix>& matrix, const Facts& facts,
                          const Recipe& recipe) {
  Built made;
  pcgrr_environment environment;
  pcgrr_environment_hold(&environment);  // the search for a shift meets bad pivots
  Failure failure = attempt([&] {
    const ParameterList given =
        recipe.xml.empty() ? ParameterList() : *Teuchos::getParametersFromXmlString(recipe.xml);
    const RCP<const CrsMatrix> rows =
        facts.all[PCGRR_FACT_EMPTY_ROWS] > 0 ? withOnesIn(*facts.empty, *matrix) : matrix;
    if (recipe.kind == PCGRR_PRECONDITIONER_AMG) {
      made.op = buildMultigrid(rows, recipe, given);
    } else if (recipe.kind == PCGRR_PRECONDITIONER_ILU) {
      made = buildFactors(rows, recipe, given, facts.all[PCGRR_FACT_NEGATIVE_DIAGONAL] == 0);
    } else {
      made.op = buildSmoother(rows, recipe, given);
    }
  });
  pcgrr_environment_restore(&environment);
  if (failure.code == PCGRR_ERROR_BACKEND && !recipe.xml.empty())
    failure = {PCGRR_ERROR_ARGUMENT,
               std::string("the preconditioner's list was refused: ") + failure.message};
  agree(rawComm(*matrix->getRowMap()), failure);
  return made;
}

}  // namespace shim
}  // namespace pcgrr
