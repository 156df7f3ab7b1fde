// One of the caller's operators, as the core's.
#ifndef PCGRR_BOUND_HPP
#define PCGRR_BOUND_HPP

#include <Teuchos_TimeMonitor.hpp>

#include "tpetra/backend.hpp"
#include "tpetra/task.hpp"

namespace pcgrr {
namespace shim {

class Bound {
 public:
  // `thrown` gets the first exception that the operator throws.
  Bound(Backend& backend, const Action& action, std::exception_ptr& thrown)
      : backend_(backend), action_(action), thrown_(thrown) {}

  pcgrr_operator get() {
    pcgrr_operator made{};
    made.size = sizeof made;
    made.context = this;
    made.apply = apply;
    made.apply_columns = applyColumns;
    return made;
  }

  // Runs the action's timer around a shortcut. A timer that cannot start is no reason to fail.
  static void time(void* context, bool starts) {
    Bound& self = *static_cast<Bound*>(context);
    if (self.action_.timer.is_null()) return;
    attempt([&] {
      self.timing_ = starts ? std::make_unique<Teuchos::TimeMonitor>(*self.action_.timer) : nullptr;
    });
  }

  Widths widths = Widths::kAllOrOne;  // the same on all ranks

 private:
  static int apply(void* context, const void* x, void* y) {
    return applyColumns(context, x, y, static_cast<const Vector*>(x)->count(), nullptr);
  }

  // Null `columns` are all of them.
  static int applyColumns(void* context, const void* x, void* y, int count, const int* columns) {
    Bound& self = *static_cast<Bound*>(context);
    const Vector &from = *static_cast<const Vector*>(x), &to = *static_cast<const Vector*>(y);
    const int code = self.applyInParts(from.lend(), to.lend(), count, columns);
    const int later = self.backend_.guard([&] {
      from.reclaim();
      to.reclaim();
      if (self.backend_.tier() == Tier::kHost) Node::execution_space().fence();
    });
    return code != PCGRR_OK ? code : later;
  }

  // A part is a range of columns, as some operators take a multivector's stride to be its length.
  // After a failure the other parts are still applied, since the other ranks wait in them.
  int applyInParts(MultiVector& x, MultiVector& y, int count, const int* columns) {
    const int all = static_cast<int>(x.getNumVectors());
    if (count == all && (widths != Widths::kOne || all == 1))
      return backend_.guard([&] { call(x, y); });
    if (widths == Widths::kAll) return backend_.guard([&] { callOnAll(x, y, count, columns); });
    const auto column = [columns](int k) { return columns != nullptr ? columns[k] : k; };
    int code = PCGRR_OK;
    for (int first = 0, last = 0; first < count; first = ++last) {
      while (widths == Widths::kAny && last + 1 < count && column(last + 1) == column(last) + 1)
        ++last;
      const Teuchos::Range1D range(column(first), column(last));
      const int own = backend_.guard([&] { call(*x.subView(range), *y.subViewNonConst(range)); });
      code = code != PCGRR_OK ? code : own;
    }
    return code;
  }

  // The other columns of x may hold anything, and those of y must stay.
  void callOnAll(const MultiVector& x, MultiVector& y, int count, const int* columns) {
    if (in_.is_null()) {
      out_ = Teuchos::rcp(new MultiVector(x.getMap(), x.getNumVectors()));
      in_ = Teuchos::rcp(new MultiVector(x.getMap(), x.getNumVectors()));
    }
    const auto copy = [&](const MultiVector& from, MultiVector& to) {
      for (int k = 0; k < count; ++k) {
        const auto column = static_cast<size_t>(columns[k]);
        to.getVectorNonConst(column)->update(1, *from.getVector(column), 0);
      }
    };
    copy(x, *in_);
    call(*in_, *out_);
    copy(*out_, y);
  }

  void call(const MultiVector& x, MultiVector& y) try { action_.apply(x, y); } catch (...) {
    if (!thrown_) thrown_ = std::current_exception();
    throw;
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
