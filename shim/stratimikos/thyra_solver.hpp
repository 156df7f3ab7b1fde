// The Belos manager as a Thyra operator that can solve.
#ifndef PCGRR_THYRA_SOLVER_HPP
#define PCGRR_THYRA_SOLVER_HPP

#include <Thyra_LinearOpSourceBase.hpp>
#include <Thyra_LinearOpWithSolveBase.hpp>
#include <Thyra_PreconditionerBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "pcgrr/belos.hpp"

namespace pcgrr {
namespace shim {

using Teuchos::RCP;
using ThyraOperator = Thyra::LinearOpBase<double>;
using ThyraVector = Thyra::MultiVectorBase<double>;

// Null unless it wraps a Tpetra operator.
RCP<const Operator> tpetraOperator(const RCP<const ThyraOperator>& op);

class ThyraSolver : public Thyra::LinearOpWithSolveBase<double> {
 public:
  struct Inputs {
    RCP<const Thyra::LinearOpSourceBase<double>> source, approximation;
    RCP<const Thyra::PreconditionerBase<double>> preconditioner;
    RCP<Thyra::PreconditionerBase<double>> ownPreconditioner;  // the same, if the factory made it
    Teuchos::ParameterList parameters;
  };

  Inputs& inputs() { return inputs_; }
  RCP<const Thyra::VectorSpaceBase<double>> range() const override {
    return inputs_.source.is_null() ? Teuchos::null : inputs_.source->getOp()->range();
  }
  RCP<const Thyra::VectorSpaceBase<double>> domain() const override {
    return inputs_.source.is_null() ? Teuchos::null : inputs_.source->getOp()->domain();
  }

 protected:
  bool opSupportedImpl(Thyra::EOpTransp mode) const override {
    return inputs_.source->getOp()->opSupported(mode);
  }
  void applyImpl(Thyra::EOpTransp mode, const ThyraVector& x, const Teuchos::Ptr<ThyraVector>& y,
                 double alpha, double beta) const override {
    inputs_.source->getOp()->apply(mode, x, y, alpha, beta);
  }
  // A real symmetric matrix is its own transpose.
  bool solveSupportsImpl(Thyra::EOpTransp /*mode*/) const override { return true; }
  bool solveSupportsNewImpl(
      Thyra::EOpTransp mode,
      Teuchos::Ptr<const Thyra::SolveCriteria<double>> criteria) const override {
    return criteria.get() == nullptr ||
           solveSupportsSolveMeasureTypeImpl(mode, criteria->solveMeasureType);
  }
  bool solveSupportsSolveMeasureTypeImpl(Thyra::EOpTransp mode,
                                         const Thyra::SolveMeasureType& measure) const override;
  Thyra::SolveStatus<double> solveImpl(
      Thyra::EOpTransp mode, const ThyraVector& b, const Teuchos::Ptr<ThyraVector>& x,
      Teuchos::Ptr<const Thyra::SolveCriteria<double>> criteria) const override;

 private:
  Inputs inputs_;
  mutable PipelinedCGRRSolMgr manager_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
