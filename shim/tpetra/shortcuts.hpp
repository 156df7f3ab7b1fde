// The core's product and triangular solves, for the exact types whose apply() they are known to
// match.
#ifndef PCGRR_SHIM_SHORTCUTS_HPP
#define PCGRR_SHIM_SHORTCUTS_HPP

#include "sparse/shortcuts.h"
#include "tpetra/inspection.hpp"

namespace pcgrr {
namespace shim {

// Each begin() is local, and is false if the operator does not suit.
class MatrixShortcut {
 public:
  bool begin(const Operator* op, int count);
  void apply(const pcgrr_operands& operands, MPI_Comm comm);

 private:
  std::unique_ptr<pcgrr_multiplier, void (*)(pcgrr_multiplier*)> multiplier_{
      pcgrr_multiplier_create(), pcgrr_multiplier_destroy};
  RCP<const CrsMatrix::crs_graph_type> graph_;  // weak
  RCP<const Tpetra::Import<>> importer_;
  HostRows rows_;
  std::vector<double> outgoing_, incoming_, ghosts_;
  std::vector<MPI_Request> requests_;
};

class FactorShortcut {
 public:
  bool begin(const Operator* op);
  void apply(const pcgrr_operands& operands) { pcgrr_inverter_apply(inverter_.get(), &operands); }

 private:
  std::unique_ptr<pcgrr_inverter, void (*)(pcgrr_inverter*)> inverter_{pcgrr_inverter_create(),
                                                                       pcgrr_inverter_destroy};
  std::pair<const Operator*, int> version_;
  HostRows lower_, upper_;
};

// Whether the core should find out if it is diagonal.
bool mayBeDiagonal(const Operator* op);

}  // namespace shim
}  // namespace pcgrr

#endif
