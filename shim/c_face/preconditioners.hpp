#ifndef PCGRR_PRECONDITIONERS_HPP
#define PCGRR_PRECONDITIONERS_HPP

#include "compat.hpp"
#include "pcgrr/pcgrr.h"

namespace pcgrr {
namespace shim {

struct Recipe {
  pcgrr_preconditioner kind;  // Jacobi or ILU
  int level;
  double shift;
};

inline bool operator==(const Recipe& a, const Recipe& b) {
  return a.kind == b.kind && a.level == b.level && a.shift == b.shift;
}

// Collective.
RCP<const Operator> buildPreconditioner(const RCP<const CrsMatrix>& matrix, const Recipe& recipe);

}  // namespace shim
}  // namespace pcgrr

#endif
