// The core's solver on Tpetra objects: the room behind both the C face and the Belos manager.
#ifndef PCGRR_ENGINE_HPP
#define PCGRR_ENGINE_HPP

#include "tpetra/bound_operator.hpp"

namespace pcgrr {
namespace shim {

class Engine {
 public:
  struct Operators {
    const Operator* matrix;
    const Operator* preconditioner;  // may be null
    bool changed;                    // their values, since the last solve
    bool inspects;  // read the matrix' norm and signs, even where the method has no need of them
    bool* anyRank;  // may be null; else it becomes true on every rank if it is on any
  };

  Engine();
  ~Engine();

  // Collective. They throw the same Failure on every rank; `result` is set only if the core ran.
  void solve(const Operators& operators, const MultiVector& b, MultiVector& x,
             const pcgrr_options& options, pcgrr_result& result);
  void solve(const Operators& operators, size_t count, const double* b, double* x,
             const pcgrr_options& options, pcgrr_result& result);

  const pcgrr_result* column(int which) const;
  // From inside a monitor.
  void snapshot(MultiVector& iterate, MultiVector& residual);

 private:
  struct Parts;

  template <class ViewVectors>
  void run(const Operators& operators, const pcgrr_options& options, pcgrr_result& result,
           const ViewVectors& viewVectors);
  void bind(const Operators& operators, const pcgrr_options& options);

  std::unique_ptr<Parts> parts_;
  Vector b_, x_;
  Maxima facts_{};
  bool stale_ = true;  // the last binding did not finish
  bool hasResults_ = false;
};

// Destroys what holds Kokkos memory; once Kokkos has ended that would abort, so it is left be.
template <class Holder>
void destroyWhileKokkosRuns(std::unique_ptr<Holder>& holder) {
  if (Kokkos::is_initialized()) holder.reset();
  static_cast<void>(holder.release());
}

}  // namespace shim
}  // namespace pcgrr

#endif
