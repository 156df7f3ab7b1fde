#ifndef PCGRR_ARRAYS_HPP
#define PCGRR_ARRAYS_HPP

#include <Teuchos_ArrayRCP.hpp>
#include <cstdint>

namespace pcgrr {
namespace shim {

// A copy of a C array, in the type that one of Tpetra's constructors takes.
template <class To, class From>
Teuchos::ArrayRCP<To> arrayOf(const From* values, int64_t count) {
  Teuchos::ArrayRCP<To> copy;
  copy.assign(values, values + count);
  return copy;
}

}  // namespace shim
}  // namespace pcgrr

#endif
