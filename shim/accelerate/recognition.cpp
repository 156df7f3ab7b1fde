// Compiled with -fno-access-control. Without that it still builds, and recognizes nothing.
#include "accelerate/recognition.hpp"

#include "accelerate/factors.hpp"
#include "accelerate/smoothers.hpp"

#ifdef PCGRR_HAS_MUELU
#include "accelerate/multigrid.hpp"

// These need Xpetra declared.
#include <BelosMueLuAdapter.hpp>
#include <BelosXpetraAdapterOperator.hpp>
#include <MueLu_TpetraOperator.hpp>
#include <MueLu_XpetraOperator.hpp>
#include <Xpetra_TpetraOperator.hpp>
#if defined(HAVE_MUELU_STRATIMIKOS) && defined(HAVE_MUELU_THYRA)
#include <Thyra_XpetraLinearOp.hpp>
#endif
#endif

namespace pcgrr {
namespace shim {

#ifdef PCGRR_HAS_MUELU
namespace {

std::shared_ptr<Hierarchy> multigridOf(const RCP<MueLuHierarchy>& hierarchy) {
  if (hierarchy.is_null() || hierarchy->GetNumLevels() == 0) return nullptr;
  return std::make_shared<Multigrid>(hierarchy);
}

// Belos::MueLuOp has no getter.
template <class Holder>
auto multigridIn(const Holder* holder, int /*first*/) -> decltype(multigridOf(holder->Hierarchy_)) {
  return holder != nullptr ? multigridOf(holder->Hierarchy_) : nullptr;
}

template <class Holder>
std::shared_ptr<Hierarchy> multigridIn(const Holder* /*holder*/, long /*second*/) {
  return nullptr;
}

// What a mere wrapper applies, or else the operator itself.
const Teuchos::Describable* unwrapped(const Teuchos::Describable* op) {
#if defined(HAVE_MUELU_STRATIMIKOS) && defined(HAVE_MUELU_THYRA)
  if (const auto* thyra = exactly<Our<Thyra::XpetraLinearOp>>(op))
    op = thyra->getConstXpetraOperator().get();
#endif
  if (const auto* xpetra = exactly<Our<Xpetra::TpetraOperator>>(op))
    op = const_cast<Our<Xpetra::TpetraOperator>*>(xpetra)->getOperator().get();
  return op;
}

}  // namespace

std::shared_ptr<Hierarchy> hierarchyOfBelosOperator(const void* op) {
  const auto* typed = static_cast<const Belos::OperatorT<Our<Xpetra::MultiVector>>*>(op);
  if (const auto* wrapper = exactly<Our<Belos::XpetraOp>>(typed))
    return hierarchyOf(wrapper->getOperator().get());
  return multigridIn(exactly<Our<Belos::MueLuOp>>(typed), 0);
}
#else
std::shared_ptr<Hierarchy> hierarchyOfBelosOperator(const void* /*op*/) { return nullptr; }
#endif

std::shared_ptr<Hierarchy> hierarchyOf(const Teuchos::Describable* op) {
#ifdef PCGRR_HAS_MUELU
  op = unwrapped(op);
  if (const auto* muelu = exactly<Our<MueLu::TpetraOperator>>(op))
    return multigridOf(muelu->GetHierarchy());
  if (const auto* muelu = exactly<Our<MueLu::XpetraOperator>>(op))
    return multigridOf(muelu->GetHierarchy());
#endif
  if (const auto* relaxation = exactly<Ifpack2::Relaxation<RowMatrix>>(op))
    return std::make_shared<SmootherAlone>(*relaxation);
  const auto* chebyshev = exactly<Ifpack2::Chebyshev<RowMatrix>>(op);
  return chebyshev != nullptr ? std::make_shared<SmootherAlone>(*chebyshev) : nullptr;
}

IncompleteFactors factorsOf(const Operator* op) {
  const auto* schwarz = exactly<Ifpack2::AdditiveSchwarz<RowMatrix>>(op);
  return schwarz != nullptr ? factorsOfSchwarz(*schwarz, 0) : factorsOfRiluk(op);
}

Hints hintsOn(const Task& task) {
  if (task.hierarchy) return task.hierarchy->hints();
  if (factorsOf(task.preconditioner.known).obstacle != Obstacle::kNone) return {};
  return {false, Widths::kAny};
}

}  // namespace shim
}  // namespace pcgrr
