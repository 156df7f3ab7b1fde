// The Belos parameter list: its keys, their types and what they mean to the core.
#ifndef PCGRR_PARAMETERS_HPP
#define PCGRR_PARAMETERS_HPP

#include <BelosTypes.hpp>
#include <Teuchos_ParameterList.hpp>

#include "pcgrr/pcgrr.h"
#include "pcgrr/types.hpp"

namespace pcgrr {
namespace shim {

using Teuchos::ParameterList;
using Teuchos::RCP;

constexpr const char* kSolverName = "Pipelined CG RR";
constexpr const char* kAcceptFloor = "Accept Floor";

inline std::string prefixed(const std::string& text) { return kSolverName + (": " + text); }

bool isOurName(const std::string& name);

Teuchos::RCP<const Teuchos::ParameterList> validParameters();

// `current` with the entries of `given`, each in its key's own type. Throws on a wrong type, a bad
// value or a near miss of one of our keys. Any other key is appended to `ignored`.
ParameterList merged(ParameterList current, const ParameterList& given, std::string& ignored);

bool isReadByBelosCG(const std::string& key);

// `given` without the entries that merged() would refuse, but Belos CG does not read. The reasons
// are appended to `refusals`, one to a line.
ParameterList withoutRefusedExtras(const ParameterList& given, std::string& refusals);

// Writes the entries of a merged list that concern the core.
void writeOptions(const Teuchos::ParameterList& list, pcgrr_options& options);

RCP<const MultiVector> nullVectorsIn(const Teuchos::ParameterList& list);
Belos::ScaleType scaleType(const Teuchos::ParameterList& list);
Belos::NormType normType(const Teuchos::ParameterList& list);

}  // namespace shim
}  // namespace pcgrr

#endif
