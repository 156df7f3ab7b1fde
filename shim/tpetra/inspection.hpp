// Reads facts off a matrix' entries.
#ifndef PCGRR_INSPECTION_HPP
#define PCGRR_INSPECTION_HPP

#include "compat.hpp"
#include "failure.hpp"

namespace pcgrr {
namespace shim {

enum Fact { kInfinityNorm, kLongestRow, kHasNegativeDiagonal, kFacts };

// Of this rank's rows, indexed by Fact.
Maxima localFacts(const CrsMatrix& matrix);

// These are collective, and throw a Failure that names a row by its global index.
void requireDiagonal(const CrsMatrix& matrix);
void requireSymmetry(const CrsMatrix& matrix);

}  // namespace shim
}  // namespace pcgrr

#endif
