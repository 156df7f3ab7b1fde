// What the caller asks of a built-in preconditioner, and the functions that build each kind.
#ifndef PCGRR_RECIPE_HPP
#define PCGRR_RECIPE_HPP

#include <functional>
#include <tuple>
#include <vector>

#include "policy/defaults.h"
#include "system/preconditioners/surveyed.hpp"

namespace pcgrr {
namespace shim {

struct Recipe {
  pcgrr_preconditioner kind = PCGRR_PRECONDITIONER_NONE;
  int level = 0, blockSize = 1, dimensions = 0;
  double shift = 0;
  std::string xml;
  std::vector<double> coordinates;

  // Of what must be the same on all ranks.
  std::string shared() const;
  auto tied() const {
    return std::tie(kind, level, blockSize, dimensions, shift, xml, coordinates);
  }
  bool operator==(const Recipe& other) const { return tied() == other.tied(); }
};

// Local.
Recipe recipeOf(const pcgrr_options& options, size_t rows);

// All that goes into one set-up.
struct Order {
  const Recipe& recipe;
  const ParameterList& given;  // the caller's list, which overrides the defaults
  const pcgrr_caution& caution;
  bool hasNegativeDiagonal;
};

struct Built {
  RCP<const Operator> op;
  double shift = 0;      // of an ILU
  double setupCost = 0;  // in iterations; 0 if a set-up is too cheap to be worth avoiding
  bool canBeMended = false;
  // Collective, and may be empty. Renews what is cheap for new values.
  std::function<void(const RCP<const CrsMatrix>&)> renew;
};

// These are collective. An exception may come on some ranks only, but only after their last
// collective call.
Built buildRelaxation(const RCP<const CrsMatrix>& matrix, const Order& order);
Built buildChebyshev(const Surveyed& matrix, const Order& order);
Built buildFactors(const Surveyed& matrix, const Order& order);
Built buildMultigrid(const Surveyed& matrix, const Order& order);

// A list for Ifpack2's Chebyshev, with no absolute threshold.
ParameterList chebyshevDefaults(int degree);
// Makes such a list take this eigenvalue bound, and skip the power method.
void fixBound(ParameterList& settings, double bound);

}  // namespace shim
}  // namespace pcgrr

#endif
