// What stock CG returns and throws. Later releases of Belos tell more causes apart.
#ifndef PCGRR_VERDICT_HPP
#define PCGRR_VERDICT_HPP

#include <BelosCGIteration.hpp>

#include "pcgrr/pcgrr.h"

// A name is looked up in Belos first, and finds these only where Belos lacks it.
namespace {
using CGPositiveDefiniteFailure = Belos::CGIterateFailure;
constexpr Belos::ReturnType MaxItersReached = Belos::Unconverged, NaNDetected = Belos::Unconverged,
                            BreakdownDetected = Belos::Unconverged,
                            LossOfAccuracyDetected = Belos::Unconverged;
}  // namespace

namespace Belos {
namespace {

using PcgrrIndefinite = CGPositiveDefiniteFailure;

// Between the two, a release has these names in an enum of causes, and returns Unconverged.
inline ReturnType pcgrrReturned(ReturnType value) { return value; }
template <class Cause>
ReturnType pcgrrReturned(Cause /*cause*/) {
  return Unconverged;
}

inline ReturnType pcgrrReturnType(pcgrr_status status) {
  if (status == PCGRR_CONVERGED) return Converged;
  if (status == PCGRR_STAGNATED) return pcgrrReturned(LossOfAccuracyDetected);
  if (status == PCGRR_MAX_ITERATIONS) return pcgrrReturned(MaxItersReached);
  if (status == PCGRR_NOT_FINITE) return pcgrrReturned(NaNDetected);
  return status == PCGRR_STOPPED ? Unconverged : pcgrrReturned(BreakdownDetected);
}

}  // namespace
}  // namespace Belos

#endif
