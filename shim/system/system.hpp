// What a pcgrr_system handle holds. Its functions are collective, and throw a Failure on every
// rank.
#ifndef PCGRR_SYSTEM_HPP
#define PCGRR_SYSTEM_HPP

#include "system/assembly.hpp"
#include "system/preconditioners/recipe.hpp"
#include "tpetra/engine.hpp"

namespace pcgrr {
namespace shim {

class System {
 public:
  explicit System(const Comm& comm, MPI_Comm raw) : comm_(comm), raw_(raw) {}

  void setMatrix(const pcgrr_any_csr* csr);
  void setValues(const double* values);
  void setOperator(int64_t localRows, pcgrr_callback callback, void* context);
  void setOperators(const RCP<const Operator>& matrix, const RCP<const Operator>& preconditioner);
  void setPreconditioner(pcgrr_callback callback, void* context);
  void solve(int columns, const double* b, double* x, const pcgrr_options* given,
             pcgrr_result& result);
  void solve(const MultiVector* b, MultiVector* x, const pcgrr_options* given,
             pcgrr_result& result);
  void forget() { engine_.forget(); }
  const pcgrr_result* column(int which) const { return solved_ ? engine_.column(which) : nullptr; }

 private:
  template <class CheckVectors>
  pcgrr_options prepare(const pcgrr_options* given, Task& task, const CheckVectors& checkVectors);
  void requireZerosInEmptyRows(const MultiVector& b) const;
  void replaceMatrix(const RCP<const Operator>& matrix);
  void run(const Task& task, const MultiVector& b, MultiVector& x, const pcgrr_options& options,
           pcgrr_result& result);

  Comm comm_;
  MPI_Comm raw_;
  RCP<const Map> map_;
  std::unique_ptr<AssembledMatrix> assembled_;
  RCP<const Operator> matrix_, given_, built_;
  Action matrixCallback_, preconditionerCallback_;
  Recipe recipe_;
  Facts facts_;
  Tier tier_ = Tier::kHost;  // of the last solve
  int firstName_ = 0;
  double setupSeconds_ = 0, shift_ = 0;
  bool builtIsOutdated_ = false, factsAreOutdated_ = true, solved_ = false;
  Engine engine_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
