// Xpetra's types, and the Tpetra matrix inside one of its operators.
#ifndef PCGRR_XPETRA_HPP
#define PCGRR_XPETRA_HPP

#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>

#include "compat.hpp"

namespace pcgrr {
namespace shim {

template <template <class, class, class, class> class Of>
using Our = Of<double, LocalOrdinal, GlobalOrdinal, Node>;

// Null unless applying the two is the same.
inline RCP<const CrsMatrix> ownedEntriesOf(const Our<Xpetra::Operator>* op) {
  const auto* matrix = exactly<Our<Xpetra::CrsMatrixWrap>>(op);
  const auto* inner = matrix != nullptr
                          ? exactly<Our<Xpetra::TpetraCrsMatrix>>(matrix->getCrsMatrix().get())
                          : nullptr;
  return inner != nullptr ? inner->getTpetra_CrsMatrix() : Teuchos::null;
}

inline const CrsMatrix* entriesOf(const Our<Xpetra::Operator>* op) {
  return ownedEntriesOf(op).get();
}

}  // namespace shim
}  // namespace pcgrr

#endif
