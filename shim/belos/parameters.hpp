// The Belos parameter list: its keys, their types and what they mean to the core.
#ifndef PCGRR_PARAMETERS_HPP
#define PCGRR_PARAMETERS_HPP

#include <BelosTypes.hpp>
#include <Teuchos_ParameterList.hpp>

#include "pcgrr/pcgrr.h"

namespace pcgrr {
namespace shim {

constexpr const char* kSolverName = "Pipelined CG RR";

bool isOurName(const std::string& name);

Teuchos::RCP<const Teuchos::ParameterList> validParameters();

// `current` with the entries of `given`, each in its key's own type. Throws on an unknown key, a
// wrong type or a bad value.
Teuchos::ParameterList merged(Teuchos::ParameterList current, const Teuchos::ParameterList& given);

// Writes the entries of a merged list that concern the core.
void writeOptions(const Teuchos::ParameterList& list, pcgrr_options& options);

Belos::ScaleType scaleType(const Teuchos::ParameterList& list);
Belos::NormType normType(const Teuchos::ParameterList& list);

}  // namespace shim
}  // namespace pcgrr

#endif
