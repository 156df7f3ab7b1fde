#include "system/assembly.hpp"

#include <limits>

#include "failure.hpp"
#include "system/arrays.hpp"
#include "tpetra/backend.hpp"

namespace pcgrr {
namespace shim {
namespace {

void requireValidRows(MPI_Comm comm, const pcgrr_any_csr* csr) {
  // A rank whose own count is unusable says so first, or the others would blame their columns.
  together(comm,
           [&] { check([&](char* message) { return pcgrr_check_csr(csr, INT64_MAX, message); }); });
  int ranks = 0;
  MPI_Comm_size(comm, &ranks);
  int64_t totals[] = {csr->rows, csr->index_base};
  MPI_Allreduce(MPI_IN_PLACE, totals, 2, MPI_INT64_T, MPI_SUM, comm);
  together(comm, [&] {
    require(totals[1] == int64_t{ranks} * csr->index_base, "the ranks disagree on index_base");
    require(totals[0] < std::numeric_limits<GlobalOrdinal>::max(),
            "too many rows for this Tpetra's global indices");
    check([&](char* message) { return pcgrr_check_csr(csr, totals[0], message); });
  });
}

}  // namespace

RCP<const Map> consecutiveRows(const Comm& comm, int64_t localRows) {
  return Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                              static_cast<size_t>(localRows), 0, comm));
}

Action callbackAction(pcgrr_callback callback, void* context) {
  Action action;
  action.widths = Widths::kAny;
  action.apply = [=](const MultiVector& x, MultiVector& y) {
    const auto from = x.getLocalViewHost(Tpetra::Access::ReadOnly);
    const auto to = y.getLocalViewHost(Tpetra::Access::ReadWrite);
    // The callback may communicate, so a failure must not keep this rank from the later columns.
    Failure first;
    for (size_t c = 0; c < x.getNumVectors(); ++c) {
      const Failure failure = attempt([&] {
        const int code =
            callback(context, from.data() + c * from.stride(1), to.data() + c * to.stride(1));
        if (code != 0)
          throw Failure(PCGRR_ERROR_OPERATOR, "its callback returned " + std::to_string(code));
      });
      if (first.code == PCGRR_OK) first = failure;
    }
    if (first.code != PCGRR_OK) throw Failure(first);
  };
  return action;
}

void AssembledMatrix::assemble(const Comm& comm, MPI_Comm raw, const pcgrr_any_csr* csr) {
  requireValidRows(raw, csr);
  const RCP<const Map> rows = consecutiveRows(comm, csr->rows);
  Teuchos::ArrayRCP<GlobalOrdinal> names;
  together(raw, [&] {
    check([&](char* message) {
      return pcgrr_assembly_plan(csr, csr->rows > 0 ? rows->getMinGlobalIndex() : 0, &plan_,
                                 message);
    });
    names = arrayOf<GlobalOrdinal>(plan_.column_names, plan_.column_count);
  });
  const auto columns = Teuchos::rcp(
      new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), names(), 0, comm));
  together(raw, [&] {
    graph_ = Teuchos::rcp(new CrsMatrix::crs_graph_type(
        rows, columns, arrayOf<size_t>(plan_.offsets, plan_.rows + 1),
        arrayOf<LocalOrdinal>(plan_.columns, plan_.offsets[plan_.rows])));
  });
  graph_->expertStaticFillComplete(rows, rows);
  together(raw, [&] { matrix_ = Teuchos::rcp(new CrsMatrix(graph_)); });
  matrix_->fillComplete();
  setValues(csr->values, tierOf(PCGRR_TUNING_FULL));
}

void AssembledMatrix::setValues(const double* values, Tier tier) {
  std::vector<double> staged;  // a host view would first fetch the old values from a device
  together(rawComm(*graph_->getRowMap()), [&] {
    require(values != nullptr || plan_.given == 0, "values is NULL");
    if (!kOnHost || tier == Tier::kDevice)
      staged.resize(static_cast<size_t>(plan_.offsets[plan_.rows]));
  });
  const auto own = matrix_->getLocalMatrixDevice().values;
  pcgrr_assembly_fill(&plan_, values, staged.empty() ? own.data() : staged.data());
  if (!staged.empty())
    Kokkos::deep_copy(own, Kokkos::View<double*, Kokkos::HostSpace>(staged.data(), staged.size()));
}

}  // namespace shim
}  // namespace pcgrr
