// Hands Tpetra objects to the C part of a program, without a copy.
#ifndef PCGRR_TPETRA_HPP
#define PCGRR_TPETRA_HPP

#include "tpetra.h"
#include "types.hpp"

namespace pcgrr {

// Gives a system these operators, as pcgrr_system_set_operator() would. They must be on the
// system's ranks. Each solve sees their current values. `preconditioner` may be null.
PCGRR_API pcgrr_error setOperators(pcgrr_system* system, const Teuchos::RCP<const Operator>& matrix,
                                   const Teuchos::RCP<const Operator>& preconditioner,
                                   char* message = nullptr) noexcept;

inline pcgrr_multivector* handle(MultiVector& vector) {
  return reinterpret_cast<pcgrr_multivector*>(&vector);
}

inline const pcgrr_multivector* handle(const MultiVector& vector) {
  return reinterpret_cast<const pcgrr_multivector*>(&vector);
}

}  // namespace pcgrr

#endif
