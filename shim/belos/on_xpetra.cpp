// The adapter for Belos on Xpetra, as MueLu's drivers and FROSch use it.
#ifdef PCGRR_HAS_XPETRA
#include <Xpetra_BlockedMultiVector.hpp>
#include <Xpetra_CrsMatrixWrap.hpp>

// Belos' adapter needs Xpetra declared.
#include <BelosXpetraAdapter.hpp>

#include "belos/manager.hpp"
#include "belos/registry.hpp"
#include "xpetra.hpp"

namespace pcgrr {
namespace shim {

struct XpetraAdapter {
  using MV = Our<Xpetra::MultiVector>;
  using OP = Belos::OperatorT<MV>;

  static void addPieces(const MV& vector, Pieces& pieces) {
    if (const auto* blocked = dynamic_cast<const Our<Xpetra::BlockedMultiVector>*>(&vector)) {
      for (size_t k = 0; k < blocked->getBlockedMap()->getNumMaps(); ++k)
        addPieces(*blocked->getMultiVector(k), pieces);
      return;
    }
    const auto* wrapper = dynamic_cast<const Our<Xpetra::TpetraMultiVector>*>(&vector);
    if (wrapper == nullptr) throw std::invalid_argument(prefixed("the vectors are not Tpetra's"));
    pieces.push_back(wrapper->getTpetra_MultiVector());
  }

  static RCP<MV> wrap(MultiVector& vector, const MV& like) {
    if (dynamic_cast<const Our<Xpetra::BlockedMultiVector>*>(&like) != nullptr)
      return Teuchos::null;
    return Teuchos::rcp(new Our<Xpetra::TpetraMultiVector>(Teuchos::rcpFromRef(vector)));
  }

  static RCP<const Operator> unwrap(const OP* op) {
    const auto* outer = exactly<Our<Belos::XpetraOp>>(op);
    return outer != nullptr ? ownedEntriesOf(outer->getOperator().get()) : Teuchos::null;
  }

  static std::shared_ptr<Hierarchy> hierarchy(const OP* op) { return hierarchyOfBelosOperator(op); }
};

bool registerOnXpetra() noexcept {
  return registerSolver<Manager<XpetraAdapter>, XpetraAdapter::MV, XpetraAdapter::OP>();
}

void replaceCGOnXpetra() {
  replaceCG<Manager<XpetraAdapter>, XpetraAdapter::MV, XpetraAdapter::OP>();
}

}  // namespace shim
}  // namespace pcgrr
#else
#include "belos/registry.hpp"

bool pcgrr::shim::registerOnXpetra() noexcept { return true; }
void pcgrr::shim::replaceCGOnXpetra() {}
#endif
