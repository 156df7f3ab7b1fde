// The checks of a CrsMatrix that every solver needs. The core does the arithmetic.
#ifndef PCGRR_SHIM_CHECKS_HPP
#define PCGRR_SHIM_CHECKS_HPP

#include "compat.hpp"
#include "failure.hpp"
#include "pcgrr/backend.h"

namespace pcgrr {
namespace shim {

// These are collective. Their failures name rows by their global index plus `firstName`.
// The matrix's norm, its longest row and so on.
Maxima factsOf(const CrsMatrix& matrix, Tier tier);
// In the empty rows too.
void requireDiagonal(const CrsMatrix& matrix, Tier tier);
void requireSymmetry(const CrsMatrix& matrix, int firstName);

void tellFacts(const Maxima& facts, pcgrr_operator& matrix);

}  // namespace shim
}  // namespace pcgrr

#endif
