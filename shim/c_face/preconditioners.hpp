// The preconditioners that the C API builds, with defaults that are symmetric and positive
// definite.
#ifndef PCGRR_PRECONDITIONERS_HPP
#define PCGRR_PRECONDITIONERS_HPP

#include <tuple>
#include <vector>

#include "compat.hpp"
#include "pcgrr/pcgrr.h"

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
        xml + std::to_string(kind + 8 * (dimensions + 4 * int64_t{blockSize})));
  }
  auto tied() const {
    return std::tie(kind, level, blockSize, dimensions, shift, xml, coordinates);
  }
  bool operator==(const Recipe& other) const { return tied() == other.tied(); }
};

// Local.
Recipe recipeOf(const pcgrr_options& options, size_t rows);

// Collective.
RCP<const Operator> buildPreconditioner(const RCP<const CrsMatrix>& matrix, const Recipe& recipe);
RCP<const Operator> buildMultigrid(const RCP<const CrsMatrix>& matrix, const Recipe& recipe,
                                   const ParameterList& given);

}  // namespace shim
}  // namespace pcgrr

#endif
