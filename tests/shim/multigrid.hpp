// MueLu for the tests, in a file of its own, as its headers are slow to compile.
#ifndef PCGRR_TEST_MULTIGRID_HPP
#define PCGRR_TEST_MULTIGRID_HPP

#include "shim/objects.hpp"

#ifdef HAS_MUELU
constexpr bool kHasMueLu = true;
#else
constexpr bool kHasMueLu = false;
#endif

inline ParameterList chebyshevSmoother() {
  ParameterList list;
  list.set("smoother: type", "CHEBYSHEV").sublist("smoother: params").set("chebyshev: degree", 2);
  return list;
}

// MueLu's defaults, but for a smoother on the coarsest level, and then `settings`.
RCP<Operator> muelu(const RCP<Matrix>& matrix, const ParameterList& settings = {});
// A new Tpetra operator around the same hierarchy, which it does not own.
RCP<Operator> rewrapped(const Operator& multigrid);
// Solves with a new solver and new wrappers for Xpetra, and returns Belos' final summary.
std::string solveThroughXpetra(const Objects& objects, const Operator& multigrid,
                               ParameterList list);

#endif
