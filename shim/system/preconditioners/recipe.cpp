#include "system/preconditioners/recipe.hpp"

#include <limits>

#include "failure.hpp"

namespace pcgrr {
namespace shim {

std::string Recipe::shared() const {
  std::string text = xml + ' ' + std::to_string(std::hash<double>()(shift));
  for (const int number : {int{kind}, level, blockSize, dimensions})
    text += ' ' + std::to_string(number);
  return text;
}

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

ParameterList chebyshevDefaults(int degree) {
  return ParameterList()
      .set("chebyshev: degree", degree)
      .set("chebyshev: eigenvalue max iterations", POWER_STEPS)
      .set("chebyshev: min diagonal value", std::numeric_limits<double>::min());
}

void fixBound(ParameterList& settings, double bound) {
  settings.set("chebyshev: max eigenvalue", bound)
      .set("chebyshev: assume matrix does not change", true);
}

}  // namespace shim
}  // namespace pcgrr
