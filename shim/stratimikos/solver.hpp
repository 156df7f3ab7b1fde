// The adapter for Thyra: Stratimikos' own Belos solver, around our manager. So Thyra's callers get
// the criteria, output, status and exceptions that they know.
#ifndef PCGRR_THYRA_SOLVER_HPP
#define PCGRR_THYRA_SOLVER_HPP

#include <BelosThyraAdapter.hpp>
#include <Thyra_BelosLinearOpWithSolve.hpp>
#include <Thyra_ProductMultiVectorBase.hpp>
#include <Thyra_ProductVectorSpaceBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "belos/manager.hpp"
#include "stratimikos/deck.hpp"

namespace pcgrr {
namespace shim {

struct ThyraAdapter {
  using MV = Thyra::MultiVectorBase<double>;
  using OP = Thyra::LinearOpBase<double>;
  using Extraction =
      Thyra::TpetraOperatorVectorExtraction<double, LocalOrdinal, GlobalOrdinal, Node>;

  static void addPieces(const MV& vector, Pieces& pieces) {
    if (const auto* product = dynamic_cast<const Thyra::ProductMultiVectorBase<double>*>(&vector)) {
      for (int k = 0; k < product->productSpace()->numBlocks(); ++k)
        addPieces(*product->getMultiVectorBlock(k), pieces);
    } else {
      // A wrapper around a const vector refuses any other access. Only x is written.
      pieces.push_back(Teuchos::rcp_const_cast<MultiVector>(tpetraOf(vector)));
    }
  }

  static RCP<const MultiVector> tpetraOf(const MV& vector) try {
    return Extraction::getConstTpetraMultiVector(Teuchos::rcpFromRef(vector));
  } catch (const std::logic_error&) {
    throw std::invalid_argument(
        prefixed("the vectors are not Tpetra's, with its default node and index types"));
  }

  static RCP<MV> wrap(MultiVector& vector, const MV& like) {
    if (dynamic_cast<const Thyra::ProductMultiVectorBase<double>*>(&like) != nullptr)
      return Teuchos::null;
    const bool isAsWide =
        like.domain()->dim() == static_cast<Thyra::Ordinal>(vector.getNumVectors());
    return Thyra::createMultiVector(Teuchos::rcpFromRef(vector), like.range(),
                                    isAsWide ? like.domain() : Teuchos::null);
  }

  static RCP<const Operator> unwrap(const OP* op) {
    const auto* wrapper =
        exactly<Thyra::TpetraLinearOp<double, LocalOrdinal, GlobalOrdinal, Node>>(op);
    return wrapper != nullptr ? wrapper->getConstTpetraOperator() : Teuchos::null;
  }

  static std::shared_ptr<Hierarchy> hierarchy(const OP* op) {
    return unwrap(op).is_null() ? hierarchyOf(op) : hierarchyOf(unwrap(op).get());
  }
};

// Stratimikos has no scaling for an absolute tolerance, and would refuse one.
struct ThyraManager : Manager<ThyraAdapter> {
  void setParameters(const RCP<ParameterList>& given) override {
    Manager::setParameters(given);
    if (isAbsolute)
      Manager::setParameters(
          Teuchos::parameterList(ParameterList().set("Implicit Residual Scaling", "None")));
  }
  bool isAbsolute = false;
};

class ThyraSolver : public Thyra::BelosLinearOpWithSolve<double> {
 public:
  using Source = RCP<const Thyra::LinearOpSourceBase<double>>;
  using Criteria = Teuchos::Ptr<const Thyra::SolveCriteria<double>>;

  void prepare(const Source& source,
               const RCP<const Thyra::PreconditionerBase<double>>& preconditioner,
               const Source& approximation, const Settings& settings, Thyra::ESupportSolveUse use) {
    manager_->requireIdle();
    manager_->isAbsolute = false;
    manager_->list = validParameters();
    manager_->setParameters(Teuchos::parameterList(settings.solver));
    list_ = manager_->list;
    left_ = right_ = Teuchos::null;
    if (!preconditioner.is_null()) {
      left_ = preconditioner->getLeftPrecOp();
      right_ = preconditioner->getRightPrecOp();
      if (!preconditioner->getUnspecifiedPrecOp().is_null())
        (settings.prefersLeft ? left_ : right_) = preconditioner->getUnspecifiedPrecOp();
    }
    manager_->setProblem(Teuchos::rcp(new Manager<ThyraAdapter>::Problem));
    manager_->problem->setOperator(source->getOp());
    const auto forStratimikos = Teuchos::parameterList(settings.solver);
    forStratimikos->set("Convergence Tolerance", list_->get<double>("Convergence Tolerance"));
    initialize(manager_->problem, forStratimikos, manager_, source, preconditioner,
               preconditioner.get() != own.get(), approximation, use, settings.testFrequency);
  }

  RCP<Thyra::PreconditionerBase<double>> own;  // the preconditioner that the factory made

 protected:
  // A real symmetric matrix is its own transpose.
  bool solveSupportsNewImpl(Thyra::EOpTransp /*mode*/, Criteria /*criteria*/) const override {
    return true;
  }

  Thyra::SolveStatus<double> solveImpl(Thyra::EOpTransp /*mode*/, const ThyraAdapter::MV& b,
                                       const Teuchos::Ptr<ThyraAdapter::MV>& x,
                                       Criteria criteria) const override {
    manager_->requireIdle();
    // One solve's criteria must not stay for the next.
    manager_->list = list_;
    manager_->setUserConvStatusTest(Teuchos::null);
    Thyra::SolveCriteria<double> asked;
    if (criteria.get() != nullptr) asked = *criteria;
    manager_->isAbsolute =
        asked.solveMeasureType(Thyra::SOLVE_MEASURE_NORM_RESIDUAL, Thyra::SOLVE_MEASURE_ONE) &&
        asked.numeratorReductionFunc.is_null();
    if (manager_->isAbsolute) {
      asked.solveMeasureType.denominator = Thyra::SOLVE_MEASURE_NORM_RHS;
      criteria = Teuchos::constPtr(asked);
    }
    // A later Stratimikos does not pass the parameters on in every case.
    const auto own = Teuchos::parameterList();
    if (asked.requestedTol != Thyra::SolveCriteria<double>::unspecifiedTolerance())
      own->set("Convergence Tolerance", asked.requestedTol);
    manager_->setParameters(own);
    // To CG the side is all one, but a left preconditioner makes Stratimikos ignore the asked
    // measure.
    const bool movesRight = criteria.get() != nullptr && right_.is_null();
    manager_->problem->setLeftPrec(movesRight ? right_ : left_);
    manager_->problem->setRightPrec(movesRight ? left_ : right_);
    Thyra::SolveStatus<double> status =
        BelosLinearOpWithSolve::solveImpl(Thyra::NOTRANS, b, x, criteria);
    status.message = std::string(pcgrr_status_name(manager_->result.status)) + " " +
                     manager_->result.message + "\n" + status.message;
    return status;
  }

 private:
  RCP<ThyraManager> manager_ = Teuchos::rcp(new ThyraManager);
  RCP<const ParameterList> list_;
  RCP<const ThyraAdapter::OP> left_, right_;
};

}  // namespace shim
}  // namespace pcgrr

#endif
