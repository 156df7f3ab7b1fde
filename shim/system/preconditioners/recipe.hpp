// The preconditioners that the C API builds, with defaults that are symmetric and positive
// definite.
#ifndef PCGRR_RECIPE_HPP
#define PCGRR_RECIPE_HPP

#include <tuple>
#include <vector>

#include "tpetra/inspection.hpp"

namespace pcgrr {
namespace shim {

struct Recipe {
  pcgrr_preconditioner kind = PCGRR_PRECONDITIONER_NONE;
  int level = 0, blockSize = 1, dimensions = 0;
  double shift = 0;
  std::string xml;
  std::vector<double> coordinates;

  // Of what must be the same on all ranks.
  size_t fingerprint() const {
    return std::hash<std::string>()(
        xml + std::to_string(std::hash<double>()(shift)) +
        std::to_string(kind + 8 * (dimensions + 4 * int64_t{blockSize})));
  }
  auto tied() const {
    return std::tie(kind, level, blockSize, dimensions, shift, xml, coordinates);
  }
  bool operator==(const Recipe& other) const { return tied() == other.tied(); }
};

// Local.
Recipe recipeOf(const pcgrr_options& options, size_t rows);

struct Built {
  RCP<const Operator> op;
  double shift = 0;  // of an ILU
};

// These are collective. `given` overrides the defaults.
Built buildPreconditioner(const RCP<const CrsMatrix>& matrix, const Facts& facts,
                          const Recipe& recipe);
Built buildFactors(const RCP<const CrsMatrix>& matrix, const Recipe& recipe,
                   const ParameterList& given, bool maySearch);
RCP<const Operator> buildSmoother(const RCP<const CrsMatrix>& matrix, const Recipe& recipe,
                                  const ParameterList& given);
RCP<const Operator> buildMultigrid(const RCP<const CrsMatrix>& matrix, const Recipe& recipe,
                                   const ParameterList& given);

}  // namespace shim
}  // namespace pcgrr

#endif
