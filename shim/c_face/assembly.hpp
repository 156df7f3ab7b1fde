// Tpetra operators from what a C program has: CSR rows and callbacks.
#ifndef PCGRR_ASSEMBLY_HPP
#define PCGRR_ASSEMBLY_HPP

#include <vector>

#include "compat.hpp"
#include "pcgrr/tpetra.h"

namespace pcgrr {
namespace shim {

using Comm = RCP<const Teuchos::Comm<int>>;

// A CrsMatrix that remembers where each of the caller's entries went. All of it is collective.
class AssembledMatrix {
 public:
  AssembledMatrix(const Comm& comm, MPI_Comm raw, const pcgrr_csr* csr);
  void setValues(const double* values);
  RCP<const CrsMatrix> get() const { return matrix_; }

 private:
  RCP<CrsMatrix> matrix_;
  std::vector<int64_t> rowOffsets_;
  std::vector<LocalOrdinal> localColumns_;
};

RCP<const Map> consecutiveRows(const Comm& comm, int64_t localRows, int indexBase);

RCP<const Operator> callbackOperator(const RCP<const Map>& map, pcgrr_callback callback,
                                     void* context);

}  // namespace shim
}  // namespace pcgrr

#endif
