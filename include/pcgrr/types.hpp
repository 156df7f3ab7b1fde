// The Tpetra types that pcgrr is built for: double, with Tpetra's default ordinals and node.
#ifndef PCGRR_TYPES_HPP
#define PCGRR_TYPES_HPP

#include <Tpetra_MultiVector.hpp>
#include <Tpetra_Operator.hpp>

namespace pcgrr {

using MultiVector = Tpetra::MultiVector<double>;
using Operator = Tpetra::Operator<double>;

}  // namespace pcgrr

#endif
