// Stratimikos' list of Belos solvers is closed, so ours enters as a solve strategy of its own.
#include <Teuchos_AbstractFactoryStd.hpp>
#include <Thyra_LinearOpWithSolveFactoryBase.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>

#include "pcgrr/stratimikos.hpp"
#include "stratimikos/thyra_solver.hpp"

namespace pcgrr {
namespace shim {
namespace {

using Source = Thyra::LinearOpSourceBase<double>;
using Solver = Thyra::LinearOpWithSolveBase<double>;
using Preconditioner = Thyra::PreconditionerBase<double>;
using PreconditionerFactory = Thyra::PreconditionerFactoryBase<double>;
using Teuchos::ParameterList;

class ThyraFactory : public Thyra::LinearOpWithSolveFactoryBase<double> {
 public:
  bool acceptsPreconditionerFactory() const override { return true; }
  bool supportsPreconditionerInputType(Thyra::EPreconditionerInputType type) const override {
    return type == Thyra::PRECONDITIONER_INPUT_TYPE_AS_OPERATOR || !maker_.is_null();
  }
  void setPreconditionerFactory(const RCP<PreconditionerFactory>& factory,
                                const std::string& name) override {
    maker_ = factory;
    makerName_ = name;
  }
  RCP<PreconditionerFactory> getPreconditionerFactory() const override { return maker_; }
  void unsetPreconditionerFactory(RCP<PreconditionerFactory>* factory, std::string* name) override {
    handOver(factory, maker_);
    handOver(name, makerName_);
    maker_ = Teuchos::null;
  }

  bool isCompatible(const Source& source) const override {
    return !tpetraOperator(source.getOp()).is_null();
  }
  RCP<Solver> createOp() const override { return Teuchos::rcp(new ThyraSolver); }

  void initializeOp(const RCP<const Source>& source, Solver* solver,
                    Thyra::ESupportSolveUse /*use*/) const override {
    makePreconditioner(prepare(source, solver), source);
  }
  void initializeAndReuseOp(const RCP<const Source>& source, Solver* solver) const override {
    ThyraSolver::Inputs& inputs = prepare(source, solver);
    inputs.preconditioner = inputs.ownPreconditioner;
    if (inputs.preconditioner.is_null()) makePreconditioner(inputs, source);
  }
  void initializePreconditionedOp(const RCP<const Source>& source,
                                  const RCP<const Preconditioner>& preconditioner, Solver* solver,
                                  Thyra::ESupportSolveUse /*use*/) const override {
    prepare(source, solver).preconditioner = preconditioner;
  }
  void initializeApproxPreconditionedOp(const RCP<const Source>& source,
                                        const RCP<const Source>& approximation, Solver* solver,
                                        Thyra::ESupportSolveUse /*use*/) const override {
    ThyraSolver::Inputs& inputs = prepare(source, solver);
    inputs.approximation = approximation;
    makePreconditioner(inputs, approximation);
  }
  void uninitializeOp(Solver* solver, RCP<const Source>* source,
                      RCP<const Preconditioner>* preconditioner, RCP<const Source>* approximation,
                      Thyra::ESupportSolveUse* use) const override {
    ThyraSolver::Inputs& inputs = dynamic_cast<ThyraSolver&>(*solver).inputs();
    if (inputs.preconditioner.get() == inputs.ownPreconditioner.get())
      inputs.preconditioner = Teuchos::null;
    handOver(source, inputs.source);
    handOver(preconditioner, inputs.preconditioner);
    handOver(approximation, inputs.approximation);
    handOver(use, Thyra::SUPPORT_SOLVE_UNSPECIFIED);
    inputs.source = inputs.approximation = Teuchos::null;
    inputs.preconditioner = Teuchos::null;
  }

  void setParameterList(const RCP<ParameterList>& list) override {
    PipelinedCGRRSolMgr().setParameters(list);  // rejects a bad list now, not at the first solve
    list_ = list;
  }
  RCP<ParameterList> getNonconstParameterList() override { return list_; }
  RCP<const ParameterList> getParameterList() const override { return list_; }
  RCP<ParameterList> unsetParameterList() override { return std::exchange(list_, Teuchos::null); }
  RCP<const ParameterList> getValidParameters() const override {
    return PipelinedCGRRSolMgr().getValidParameters();
  }

 private:
  template <class Value>
  static void handOver(Value* out, const Value& value) {
    if (out != nullptr) *out = value;
  }

  ThyraSolver::Inputs& prepare(const RCP<const Source>& source, Solver* solver) const {
    if (!isCompatible(*source))
      throw std::invalid_argument("Pipelined CG RR: the operator is not a Tpetra operator");
    ThyraSolver::Inputs& inputs = dynamic_cast<ThyraSolver&>(*solver).inputs();
    inputs = {source, Teuchos::null, Teuchos::null, inputs.ownPreconditioner,
              list_.is_null() ? ParameterList() : *list_};
    return inputs;
  }

  void makePreconditioner(ThyraSolver::Inputs& inputs, const RCP<const Source>& from) const {
    if (maker_.is_null()) return;
    if (inputs.ownPreconditioner.is_null()) inputs.ownPreconditioner = maker_->createPrec();
    maker_->initializePrec(from, inputs.ownPreconditioner.get());
    inputs.preconditioner = inputs.ownPreconditioner;
  }

  RCP<PreconditionerFactory> maker_;
  std::string makerName_;
  RCP<ParameterList> list_;
};

}  // namespace
}  // namespace shim

void enablePipelinedCGRR(Stratimikos::DefaultLinearSolverBuilder& builder) {
  builder.setLinearSolveStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::LinearOpWithSolveFactoryBase<double>,
                                  shim::ThyraFactory>(),
      "Pipelined CG RR");
}

}  // namespace pcgrr
