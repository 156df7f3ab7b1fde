// One of the caller's operators, as the core's.
#ifndef PCGRR_BOUND_HPP
#define PCGRR_BOUND_HPP

#include <Teuchos_TimeMonitor.hpp>

#include "sparse/shortcut.h"
#include "tpetra/backend.hpp"
#include "tpetra/engine.hpp"

namespace pcgrr {
namespace shim {

class Bound {
 public:
  // `thrown` gets the first exception that the operator throws.
  Bound(Backend& backend, const Action& action, std::exception_ptr& thrown)
      : backend_(backend), action_(action), thrown_(thrown) {
    insight.methods = &pcgrr_sparse_methods;
    if (!action.timer.is_null()) insight.time = time;
  }

  pcgrr_operator get() {
    pcgrr_operator made{};
    made.size = sizeof made;
    made.context = this;
    made.apply = apply;
    made.apply_columns = applyColumns;
    made.insight = &insight;
    return made;
  }

  pcgrr_insight insight{};

 private:
  template <class Work>
  static int run(void* context, const void* x, void* y, const Work& work) {
    Bound& self = *static_cast<Bound*>(context);
    const Vector &from = *static_cast<const Vector*>(x), &to = *static_cast<const Vector*>(y);
    const int code = self.backend_.guard([&] { work(self, from.lend(), to.lend()); });
    const int later = self.backend_.guard([&] {
      from.reclaim();
      to.reclaim();
      if (self.backend_.tier() == Tier::kHost) Node::execution_space().fence();
    });
    return code != PCGRR_OK ? code : later;
  }

  void call(const MultiVector& x, MultiVector& y) try { action_.apply(x, y); } catch (...) {
    if (!thrown_) thrown_ = std::current_exception();
    throw;
  }

  static int apply(void* context, const void* x, void* y) {
    return run(context, x, y,
               [](Bound& self, MultiVector& from, MultiVector& to) { self.call(from, to); });
  }

  // Some operators take a multivector's stride to be its length, so scattered columns are copied.
  void callOn(MultiVector& x, MultiVector& y, int count, const int* columns) {
    if (columns[count - 1] - columns[0] == count - 1) {
      const Teuchos::Range1D range(columns[0], columns[count - 1]);
      return call(*x.subView(range), *y.subViewNonConst(range));
    }
    const Teuchos::Array<size_t> which(columns, columns + count);
    if (in_.is_null() || in_->getNumVectors() != static_cast<size_t>(count)) {
      out_ = Teuchos::rcp(new MultiVector(x.getMap(), static_cast<size_t>(count)));
      in_ = Teuchos::rcp(new MultiVector(x.getMap(), static_cast<size_t>(count)));
    }
    for (int k = 0; k < count; ++k)
      in_->getVectorNonConst(static_cast<size_t>(k))->update(1, *x.getVector(which[k]), 0);
    call(*in_, *out_);
    for (int k = 0; k < count; ++k)
      y.getVectorNonConst(which[k])->update(1, *out_->getVector(static_cast<size_t>(k)), 0);
  }

  static int applyColumns(void* context, const void* x, void* y, int count, const int* columns) {
    return run(context, x, y, [&](Bound& self, MultiVector& from, MultiVector& to) {
      self.callOn(from, to, count, columns);
    });
  }

  // A timer that cannot start is no reason to fail.
  static void time(void* context, bool starts) {
    Bound& self = *static_cast<Bound*>(context);
    attempt([&] {
      self.timing_ = starts ? std::make_unique<Teuchos::TimeMonitor>(*self.action_.timer) : nullptr;
    });
  }

  Backend& backend_;
  const Action& action_;
  std::exception_ptr& thrown_;
  RCP<MultiVector> in_, out_;
  std::unique_ptr<Teuchos::TimeMonitor> timing_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
