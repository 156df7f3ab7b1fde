// A CrsMatrix and its importer, as the core's shortcuts take them.
#ifndef PCGRR_HOST_MATRIX_HPP
#define PCGRR_HOST_MATRIX_HPP

#include "matrix/inspection.hpp"

namespace pcgrr {
namespace shim {

// These are local, and false for a null matrix.
bool suitsTransfer(const CrsMatrix* matrix);
// The core also wants a rank's own columns first, and in order. Mostly Tpetra has them so.
bool suitsProduct(const CrsMatrix* matrix);

class HostMatrix {
 public:
  // For `count` vectors at once. Valid while the matrix keeps its arrays.
  pcgrr_matrix of(const CrsMatrix& matrix, int count, MPI_Comm comm);

 private:
  static int start(void* context, int count, bool isReversed);
  static int finish(void* context);

  HostRows rows_;
  RCP<const Tpetra::Import<>> importer_;
  MPI_Comm comm_ = MPI_COMM_NULL;
  std::vector<double> buffers_;
  std::vector<MPI_Request> requests_;
  pcgrr_halo halo_{};
};

}  // namespace shim
}  // namespace pcgrr

#endif
