// Ifpack2's. On several ranks, ILU and Gauss-Seidel work on each rank's diagonal block.
#include "c_face/preconditioners.hpp"

#include <Teuchos_XMLParameterListCoreHelpers.hpp>

#include "failure.hpp"

#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>

namespace pcgrr {
namespace shim {
namespace {

RCP<Ifpack2::Preconditioner<double>> choose(const RCP<const RowMatrix>& rows, const Recipe& recipe,
                                            ParameterList& settings) {
  if (recipe.kind == PCGRR_PRECONDITIONER_ILU) {
    settings.set("fact: iluk level-of-fill", recipe.level)
        .set("fact: relative threshold", 1 + recipe.shift);
    return Teuchos::rcp(new Ifpack2::RILUK<RowMatrix>(rows));
  }
  if (recipe.kind == PCGRR_PRECONDITIONER_CHEBYSHEV) {
    // With an odd degree it stays positive also where the largest eigenvalue was underestimated.
    settings.set("chebyshev: degree", 3).set("chebyshev: eigenvalue max iterations", 20);
    return Teuchos::rcp(new Ifpack2::Chebyshev<RowMatrix>(rows));
  }
  settings.set("relaxation: type",
               recipe.kind == PCGRR_PRECONDITIONER_SGS ? "Symmetric Gauss-Seidel" : "Jacobi");
  return Teuchos::rcp(new Ifpack2::Relaxation<RowMatrix>(rows));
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

RCP<const Operator> buildPreconditioner(const RCP<const CrsMatrix>& matrix, const Recipe& recipe) {
  RCP<const Operator> made;
  Failure failure = attempt([&] {
    const ParameterList given =
        recipe.xml.empty() ? ParameterList() : *Teuchos::getParametersFromXmlString(recipe.xml);
    if (recipe.kind == PCGRR_PRECONDITIONER_AMG) {
      made = buildMultigrid(matrix, recipe, given);
      return;
    }
    ParameterList settings;
    const auto preconditioner = choose(matrix, recipe, settings);
    preconditioner->setParameters(settings.setParameters(given));
    preconditioner->initialize();
    preconditioner->compute();
    made = preconditioner;
  });
  if (failure.code == PCGRR_ERROR_BACKEND && !recipe.xml.empty())
    failure = {PCGRR_ERROR_ARGUMENT,
               std::string("the preconditioner's list was refused: ") + failure.message};
  agree(rawComm(*matrix->getRowMap()), failure);
  return made;
}

}  // namespace shim
}  // namespace pcgrr
