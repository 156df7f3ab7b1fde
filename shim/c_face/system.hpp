// What a pcgrr_system handle holds. Its functions are collective, and throw a Failure on every
// rank.
#ifndef PCGRR_SYSTEM_HPP
#define PCGRR_SYSTEM_HPP

#include "c_face/assembly.hpp"
#include "c_face/preconditioners.hpp"
#include "tpetra/engine.hpp"

namespace pcgrr {
namespace shim {

class System {
 public:
  explicit System(const Comm& comm, MPI_Comm raw) : comm_(comm), raw_(raw) {}

  void setMatrix(const pcgrr_csr* csr);
  void setValues(const double* values);
  void setOperator(int64_t localRows, pcgrr_callback callback, void* context);
  void setOperators(const RCP<const Operator>& matrix, const RCP<const Operator>& preconditioner);
  void setPreconditioner(pcgrr_callback callback, void* context);
  void solve(int columns, const double* b, double* x, const pcgrr_options* given,
             pcgrr_result& result);
  void solve(const MultiVector* b, MultiVector* x, const pcgrr_options* given,
             pcgrr_result& result);
  const pcgrr_result* column(int which) const { return solved_ ? engine_.column(which) : nullptr; }

 private:
  template <class CheckVectors>
  Engine::Operators prepare(const pcgrr_options* given, pcgrr_options& options,
                            const CheckVectors& checkVectors);
  pcgrr_preconditioner resolve(pcgrr_preconditioner kind) const;
  void replaceMatrix(const RCP<const Operator>& matrix);

  Comm comm_;
  MPI_Comm raw_;
  std::unique_ptr<AssembledMatrix> assembled_;
  RCP<const Operator> matrix_;

  pcgrr_callback callback_ = nullptr;  // the caller's preconditioner, if it is in C
  void* context_ = nullptr;
  RCP<const Operator> given_, built_;
  Recipe recipe_{};
  bool builtIsOutdated_ = false, changed_ = true, solved_ = false;
  Engine engine_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
