// Tpetra operators from what a C program has: CSR rows and callbacks.
#ifndef PCGRR_ASSEMBLY_HPP
#define PCGRR_ASSEMBLY_HPP

#include "pcgrr/tpetra.h"
#include "sparse/sparse.h"
#include "tpetra/engine.hpp"

namespace pcgrr {
namespace shim {

using Comm = RCP<const Teuchos::Comm<int>>;

// A CrsMatrix that remembers where each of the caller's entries went. All of it is collective.
class AssembledMatrix {
 public:
  AssembledMatrix() = default;
  AssembledMatrix(const AssembledMatrix&) = delete;
  ~AssembledMatrix() { pcgrr_assembly_free(&plan_); }

  void assemble(const Comm& comm, MPI_Comm raw, const pcgrr_any_csr* csr);
  void setValues(const double* values, Tier tier);
  RCP<const CrsMatrix> get() const { return matrix_; }

 private:
  pcgrr_assembly plan_{};
  RCP<CrsMatrix::crs_graph_type> graph_;
  RCP<CrsMatrix> matrix_;
};

RCP<const Map> consecutiveRows(const Comm& comm, int64_t localRows);

Action callbackAction(pcgrr_callback callback, void* context);

}  // namespace shim
}  // namespace pcgrr

#endif
