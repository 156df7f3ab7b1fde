// A matrix, with what the set-up of a preconditioner needs to know of it.
#ifndef PCGRR_SURVEYED_HPP
#define PCGRR_SURVEYED_HPP

#include "matrix/inspection.hpp"
#include "policy/survey.h"

namespace pcgrr {
namespace shim {

class Surveyed {
 public:
  // Collective. Growth is measured from `earlierWeights`, which are those of an earlier survey.
  explicit Surveyed(const RCP<const CrsMatrix>& matrix, const double* earlierWeights = nullptr);
  Surveyed(const Surveyed&) = delete;

  const RCP<const CrsMatrix>& matrix() const { return matrix_; }
  MPI_Comm comm() const { return rawComm(*matrix_->getRowMap()); }
  const pcgrr_local_rows& rows() const { return rows_; }
  const std::vector<double>& weights() const { return weights_; }
  const double* findings() const { return findings_.data(); }
  // Collective. scale (A + shift diag(A)), without the links of dense rows.
  RCP<CrsMatrix> copyForCoarsening(double scale, double shift) const;

 private:
  // Collective. A figure of each row, in the order of the columns.
  std::vector<double> onColumns(const std::vector<double>& ofRows) const;
  std::vector<double> denseColumns() const;
  size_t entryCount() const {
    return rows_.count > 0 ? static_cast<size_t>(rows_.offsets[rows_.count]) : 0;
  }

  RCP<const CrsMatrix> matrix_;
  HostRows host_;
  std::vector<int32_t> diagonalColumns_;
  std::vector<double> weights_;
  pcgrr_local_rows rows_{};
  Maxima findings_{};
};

}  // namespace shim
}  // namespace pcgrr

#endif
