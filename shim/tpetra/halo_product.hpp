// A CrsMatrix times a Vector through the core's product, which runs while the halo travels.
#ifndef PCGRR_HALO_PRODUCT_HPP
#define PCGRR_HALO_PRODUCT_HPP

#include "pcgrr/product.h"
#include "tpetra/vector.hpp"

namespace pcgrr {
namespace shim {

class HaloProduct {
 public:
  // The same answer on every rank.
  static bool suits(const Operator& op);

  explicit HaloProduct(const CrsMatrix& matrix);
  bool hasPatternOf(const CrsMatrix& matrix) const;
  void setValues(const CrsMatrix& matrix);
  void reserve(size_t count);
  void apply(const pcgrr_backend& backend, const Vector& x, const Vector& y);

 private:
  struct Message {
    int rank;
    size_t first, length;
  };
  struct Destroy {
    void operator()(pcgrr_product* product) const { pcgrr_product_destroy(product); }
  };

  void planMessages();
  const int32_t* numberColumns();

  // Holding these keeps their addresses from being reused for another pattern.
  CrsMatrix::local_matrix_host_type::index_type tpetraColumns_;
  RCP<const Map> columnMap_;
  RCP<const Import> importer_;

  size_t rows_;
  std::vector<int64_t> rowOffsets_;
  std::vector<int32_t> renumberedColumns_;
  std::unique_ptr<pcgrr_product, Destroy> product_;
  std::vector<Message> sends_, receives_;
  std::vector<LocalOrdinal> sentRows_;
  std::vector<double> outgoing_, ghosts_;
  std::vector<MPI_Request> requests_;
  MPI_Comm comm_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
