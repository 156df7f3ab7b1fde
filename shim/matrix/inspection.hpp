// Hands a CrsMatrix's arrays to the core's routines.
#ifndef PCGRR_SHIM_INSPECTION_HPP
#define PCGRR_SHIM_INSPECTION_HPP

#include <vector>

#include "matrix/checks.hpp"
#include "sparse/sparse.h"

namespace pcgrr {
namespace shim {

// A view's entries as the C type, without a copy if they have its width.
template <class Integer, class View>
const Integer* integers(const View& view, std::vector<Integer>& copy) {
  if (sizeof(*view.data()) == sizeof(Integer)) return reinterpret_cast<const Integer*>(view.data());
  copy.assign(view.data(), view.data() + view.size());
  return copy.data();
}

// Valid while the matrix keeps its arrays.
class HostRows {
 public:
  // With `copies` it reads a copy of the device's values, as a host view would count as a change.
  explicit HostRows(bool copies = !kOnHost) : copies_(copies) {}
  const pcgrr_rows& of(const CrsMatrix& matrix);
  pcgrr_named_rows named(const CrsMatrix& matrix, int firstName);

 private:
  bool copies_;
  pcgrr_rows rows_{};
  std::vector<int64_t> offsets_, rowNames_, columnNames_;
  std::vector<int32_t> columns_;
  std::vector<double> values_;
};

struct Facts {
  Maxima all{};  // indexed by pcgrr_fact
  std::shared_ptr<pcgrr_empty_rows> empty{new pcgrr_empty_rows{}, [](pcgrr_empty_rows* rows) {
                                            std::free(rows->list);
                                            delete rows;
                                          }};
};

// Collective. Its failures name rows by their global index plus `firstName`.
Facts inspect(const CrsMatrix& matrix, int firstName, bool needsDiagonal, Tier tier);

}  // namespace shim
}  // namespace pcgrr

#endif
