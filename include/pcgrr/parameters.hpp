// Belos parameter lists for users of the C API. Part of pcgrr::belos.
#ifndef PCGRR_PUBLIC_PARAMETERS_HPP
#define PCGRR_PUBLIC_PARAMETERS_HPP

#include <Teuchos_ParameterList.hpp>

#include "pcgrr.h"

namespace pcgrr {

// Writes what the list sets into `options`, and leaves the rest. Throws on a bad value, or a
// misspelt key.
PCGRR_API void applyParameters(const Teuchos::ParameterList& parameters, pcgrr_options& options);

}  // namespace pcgrr

#endif
