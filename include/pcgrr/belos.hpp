// Pipelined CG RR as a Belos solver. Linking pcgrr::belos is enough for Belos::SolverFactory to
// create it; this header adds the rest. See docs/belos.md.
#ifndef PCGRR_BELOS_HPP
#define PCGRR_BELOS_HPP

#include <BelosLinearProblem.hpp>
#include <BelosSolverManager.hpp>
#include <BelosTpetraAdapter.hpp>
#include <memory>
#include <string>

#include "parameters.hpp"
#include "types.hpp"

namespace pcgrr {

using LinearProblem = Belos::LinearProblem<double, MultiVector, Operator>;
using SolverManager = Belos::SolverManager<double, MultiVector, Operator>;

// Creates the solver, ours or a stock one, that the list's "Solver Name" names; ours by default.
PCGRR_API Teuchos::RCP<SolverManager> createSolver(const Teuchos::ParameterList& parameters);

// From now on, Belos::SolverFactory on Tpetra and Xpetra returns our solver for "Pseudo Block CG",
// "Block CG" and their aliases, with "Accept Floor" on unless the list turns it off. Call it on
// every rank. PCGRR_REPLACE_CG=1 in the environment calls it when the library is loaded.
PCGRR_API void replaceBelosCG();

class PCGRR_API PipelinedCGRRSolMgr : public SolverManager {
 public:
  using StatusTest = Belos::StatusTest<double, MultiVector, Operator>;
  using ComboType = Belos::StatusTestCombo<double, MultiVector, Operator>::ComboType;

  PipelinedCGRRSolMgr();
  PipelinedCGRRSolMgr(const Teuchos::RCP<LinearProblem>& problem,
                      const Teuchos::RCP<Teuchos::ParameterList>& parameters);
  ~PipelinedCGRRSolMgr() override;

  Teuchos::RCP<SolverManager> clone() const override;
  const LinearProblem& getProblem() const override;
  Teuchos::RCP<const Teuchos::ParameterList> getValidParameters() const override;
  Teuchos::RCP<const Teuchos::ParameterList> getCurrentParameters() const override;
  void setProblem(const Teuchos::RCP<LinearProblem>& problem) override;
  void setParameters(const Teuchos::RCP<Teuchos::ParameterList>& parameters) override;
  void setUserConvStatusTest(const Teuchos::RCP<StatusTest>& test,
                             const ComboType& combination = ComboType::SEQ) override;
  void setDebugStatusTest(const Teuchos::RCP<StatusTest>& test) override;
  void reset(Belos::ResetType type) override;
  Belos::ReturnType solve() override;
  std::string description() const override;

  // The largest scaled true residual.
  double achievedTol() const override;
  int getNumIters() const override;
  // Whether rounding kept the last solve from its tolerance.
  bool isLOADetected() const override;
  // -1, unless "Estimate Condition Number" is set.
  double getConditionEstimate() const;
  Teuchos::Array<Teuchos::RCP<Teuchos::Time>> getTimers() const;
  // Why the last solve stopped, and its figures: over all right-hand sides, or for one.
  const pcgrr_result& getResult() const;
  const pcgrr_result& getResult(int column) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace pcgrr

#endif
