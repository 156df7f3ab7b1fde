#include "stratimikos/thyra_solver.hpp"

namespace pcgrr {
namespace shim {
namespace {

using Map = MultiVector::map_type;
using Extraction = Thyra::TpetraOperatorVectorExtraction<double, Map::local_ordinal_type,
                                                         Map::global_ordinal_type, Map::node_type>;

// Null if Belos has no name for it.
const char* scalingOf(const Thyra::SolveMeasureType& measure) {
  if (measure.numerator != Thyra::SOLVE_MEASURE_NORM_RESIDUAL) return nullptr;
  if (measure.denominator == Thyra::SOLVE_MEASURE_NORM_RHS) return "Norm of RHS";
  if (measure.denominator == Thyra::SOLVE_MEASURE_NORM_INIT_RESIDUAL)
    return "Norm of Initial Residual";
  return measure.denominator == Thyra::SOLVE_MEASURE_ONE ? "None" : nullptr;
}

void applyCriteria(const Thyra::SolveCriteria<double>& criteria, Teuchos::ParameterList& list) {
  if (criteria.requestedTol != Thyra::SolveCriteria<double>::unspecifiedTolerance())
    list.set("Convergence Tolerance", criteria.requestedTol);
  if (!criteria.extraParameters.is_null() &&
      criteria.extraParameters->isType<int>("Maximum Iterations"))
    list.set("Maximum Iterations", criteria.extraParameters->get<int>("Maximum Iterations"));
  if (criteria.solveMeasureType.useDefault()) return;
  const char* scaling = scalingOf(criteria.solveMeasureType);
  if (scaling == nullptr)
    throw std::invalid_argument("Pipelined CG RR: this solve measure is not supported");
  list.set("Implicit Residual Scaling", scaling).set("Residual Scaling", scaling);
}

RCP<const Operator> side(const RCP<const ThyraOperator>& op) {
  if (!op.is_null() && tpetraOperator(op).is_null())
    throw std::invalid_argument("Pipelined CG RR: the preconditioner is not a Tpetra operator");
  return tpetraOperator(op);
}

}  // namespace

RCP<const Operator> tpetraOperator(const RCP<const ThyraOperator>& op) {
  using Wrapper = Thyra::TpetraLinearOp<double, Map::local_ordinal_type, Map::global_ordinal_type,
                                        Map::node_type>;
  const auto* wrapper = dynamic_cast<const Wrapper*>(op.get());
  return wrapper != nullptr ? wrapper->getConstTpetraOperator() : Teuchos::null;
}

bool ThyraSolver::solveSupportsSolveMeasureTypeImpl(Thyra::EOpTransp /*mode*/,
                                                    const Thyra::SolveMeasureType& measure) const {
  return measure.useDefault() || scalingOf(measure) != nullptr;
}

Thyra::SolveStatus<double> ThyraSolver::solveImpl(
    Thyra::EOpTransp /*mode*/, const ThyraVector& b, const Teuchos::Ptr<ThyraVector>& x,
    Teuchos::Ptr<const Thyra::SolveCriteria<double>> criteria) const {
  const auto problem = Teuchos::rcp(
      new LinearProblem(tpetraOperator(inputs_.source->getOp()),
                        Extraction::getTpetraMultiVector(Teuchos::rcpFromPtr(x)),
                        Extraction::getConstTpetraMultiVector(Teuchos::rcpFromRef(b))));
  if (const auto* preconditioner = inputs_.preconditioner.get()) {
    const auto either = preconditioner->getUnspecifiedPrecOp();
    problem->setLeftPrec(side(preconditioner->getLeftPrecOp()));
    problem->setRightPrec(side(either.is_null() ? preconditioner->getRightPrecOp() : either));
  }
  problem->setProblem();

  // From the defaults, so that one solve's criteria do not stay for the next.
  manager_.setParameters(Teuchos::parameterList(*manager_.getValidParameters()));
  const auto list = Teuchos::parameterList(inputs_.parameters);
  if (criteria.get() != nullptr) applyCriteria(*criteria, *list);
  manager_.setParameters(list);
  manager_.setProblem(problem);

  Thyra::SolveStatus<double> status;
  status.solveStatus = manager_.solve() == Belos::Converged ? Thyra::SOLVE_STATUS_CONVERGED
                                                            : Thyra::SOLVE_STATUS_UNCONVERGED;
  status.achievedTol = manager_.achievedTol();
  status.message = std::string(pcgrr_status_name(manager_.getResult().status)) + " " +
                   manager_.getResult().message;
  status.extraParameters = Teuchos::parameterList();
  status.extraParameters->set("Iteration Count", manager_.getNumIters())
      .set("Belos/Iteration Count", manager_.getNumIters());
  return status;
}

}  // namespace shim
}  // namespace pcgrr
