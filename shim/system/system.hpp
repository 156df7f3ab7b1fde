// What a pcgrr_system handle holds. Its functions are collective, and throw a Failure on every
// rank.
#ifndef PCGRR_SYSTEM_HPP
#define PCGRR_SYSTEM_HPP

#include "system/assembly.hpp"
#include "system/preconditioners/built_in.hpp"
#include "tpetra/engine.hpp"

namespace pcgrr {
namespace shim {

class System {
 public:
  explicit System(const Comm& comm, MPI_Comm raw) : comm_(comm), raw_(raw) {}
  System(const System&) = delete;
  ~System() { pcgrr_legs_free(&legs_); }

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
  const pcgrr_result* column(int which) const;

 private:
  // The options of a solve, as this rank has read them.
  struct Request {
    pcgrr_options options = pcgrr_default_options();
    Recipe recipe;
    size_t settings = 0;
    bool hasNewRecipe = false, needsSetUp = false;
  };
  enum class Next { kSetUp, kRemedy, kEnd };

  void replaceMatrix(const RCP<const Operator>& matrix);
  void noteNewValues();
  void noteSetUp(double start);

  // These are local, unless the arguments are refused.
  template <class CheckVectors>
  Request read(const pcgrr_options* given, const CheckVectors& checkVectors);
  void requireZerosInEmptyRows(const MultiVector& b) const;
  Task taskFor(const Request& request) const;
  bool closeLeg(const pcgrr_options& options, pcgrr_result& result);

  void setUp(Request& request, const MultiVector& b);
  Next runLeg(const Request& request, const MultiVector& b, MultiVector& x, pcgrr_result& result);
  void run(Request& request, const MultiVector& b, MultiVector& x, pcgrr_result& result);

  Comm comm_;
  MPI_Comm raw_;
  RCP<const Map> map_;
  std::unique_ptr<AssembledMatrix> assembled_;
  RCP<const Operator> matrix_, given_;
  RCP<const CrsMatrix> entries_;  // the matrix, if it has any
  Action matrixCallback_, preconditionerCallback_;
  BuiltIn builtIn_;
  Facts facts_;
  bool factsAreOutdated_ = true;
  int firstName_ = 0;

  // Of the last solve.
  Tier tier_ = Tier::kHost;
  pcgrr_legs legs_{};
  std::vector<const pcgrr_result*> columns_;
  MultiVector guess_;
  double setupSeconds_ = 0;
  bool hasBuilt_ = false, solved_ = false;
  Engine engine_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
