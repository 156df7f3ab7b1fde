// Pipelined CG RR for Thyra applications on Tpetra. See docs/belos.md.
#ifndef PCGRR_STRATIMIKOS_HPP
#define PCGRR_STRATIMIKOS_HPP

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>

#include "pcgrr.h"

namespace pcgrr {

// Adds "Pipelined CG RR" to the builder's choices for "Linear Solver Type". What its sublist leaves
// unset comes from the deck's "Belos" sublist. A second call does nothing.
PCGRR_API void enablePipelinedCGRR(Stratimikos::DefaultLinearSolverBuilder& builder);

}  // namespace pcgrr

#endif
