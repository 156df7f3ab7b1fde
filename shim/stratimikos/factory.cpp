// Stratimikos' list of Belos solvers is closed, so ours enters as a solve strategy of its own.
#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_VerboseObjectParameterListHelpers.hpp>
#include <Thyra_LinearOpWithSolveFactoryBase.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>

#include "pcgrr/stratimikos.hpp"
#include "stratimikos/deck.hpp"
#include "stratimikos/solver.hpp"

namespace pcgrr {
namespace shim {
namespace {

using Source = Thyra::LinearOpSourceBase<double>;
using Solver = Thyra::LinearOpWithSolveBase<double>;
using Preconditioner = Thyra::PreconditionerBase<double>;
using PreconditionerFactory = Thyra::PreconditionerFactoryBase<double>;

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
    if (factory != nullptr) *factory = maker_;
    if (name != nullptr) *name = makerName_;
    maker_ = Teuchos::null;
  }

  bool isCompatible(const Source& /*source*/) const override { return true; }
  RCP<Solver> createOp() const override { return Teuchos::rcp(new ThyraSolver); }

  void initializeOp(const RCP<const Source>& source, Solver* solver,
                    Thyra::ESupportSolveUse use) const override {
    prepare(solver, source, make(solver, source), Teuchos::null, use);
  }
  void initializeAndReuseOp(const RCP<const Source>& source, Solver* solver) const override {
    const RCP<Preconditioner> own = ours(solver).own;
    prepare(solver, source, own.is_null() ? make(solver, source) : own, Teuchos::null,
            Thyra::SUPPORT_SOLVE_UNSPECIFIED);
  }
  void initializePreconditionedOp(const RCP<const Source>& source,
                                  const RCP<const Preconditioner>& preconditioner, Solver* solver,
                                  Thyra::ESupportSolveUse use) const override {
    prepare(solver, source, preconditioner, Teuchos::null, use);
  }
  void initializeApproxPreconditionedOp(const RCP<const Source>& source,
                                        const RCP<const Source>& approximation, Solver* solver,
                                        Thyra::ESupportSolveUse use) const override {
    prepare(solver, source, make(solver, approximation), approximation, use);
  }
  void uninitializeOp(Solver* solver, RCP<const Source>* source,
                      RCP<const Preconditioner>* preconditioner, RCP<const Source>* approximation,
                      Thyra::ESupportSolveUse* use) const override {
    bool isCallers = false;
    ours(solver).uninitialize(nullptr, nullptr, nullptr, source, preconditioner, &isCallers,
                              approximation, use);
    if (preconditioner != nullptr && !isCallers) *preconditioner = Teuchos::null;
  }

  void setParameterList(const RCP<ParameterList>& list) override {
    if (list.is_null()) throw std::invalid_argument(prefixed("the parameter list is null"));
    const RCP<const ParameterList> parent =
        parentOf(list).is_null() ? solverTypes_ : parentOf(list);
    ParameterList output = readSettings(*list, *parent).output;
    Teuchos::readVerboseObjectSublist(&output, this);
    list_ = list;
    solverTypes_ = parent;
  }
  RCP<ParameterList> getNonconstParameterList() override { return list_; }
  RCP<const ParameterList> getParameterList() const override { return list_; }
  RCP<ParameterList> unsetParameterList() override { return std::exchange(list_, Teuchos::null); }
  RCP<const ParameterList> getValidParameters() const override { return validSublist(); }

 private:
  static ThyraSolver& ours(Solver* solver) { return dynamic_cast<ThyraSolver&>(*solver); }

  void prepare(Solver* solver, const RCP<const Source>& source,
               const RCP<const Preconditioner>& preconditioner,
               const RCP<const Source>& approximation, Thyra::ESupportSolveUse use) const {
    // Like Belos' factory, this one sees changes to its lists whenever it initializes a solver.
    const Settings settings =
        readSettings(list_.is_null() ? ParameterList() : *list_, *solverTypes_);
    ours(solver).prepare(source, preconditioner, approximation, settings, use);
    solver->setOStream(getOStream());
    solver->setVerbLevel(getVerbLevel());
  }

  RCP<Preconditioner> make(Solver* solver, const RCP<const Source>& from) const {
    if (maker_.is_null()) return Teuchos::null;
    RCP<Preconditioner>& own = ours(solver).own;
    if (own.is_null()) own = maker_->createPrec();
    maker_->initializePrec(from, own.get());
    return own;
  }

  RCP<PreconditionerFactory> maker_;
  std::string makerName_;
  RCP<ParameterList> list_;
  RCP<const ParameterList> solverTypes_ = Teuchos::parameterList();  // holds list_ and Belos' list
};

}  // namespace
}  // namespace shim

void enablePipelinedCGRR(Stratimikos::DefaultLinearSolverBuilder& builder) {
  if (builder.getValidParameters()->sublist("Linear Solver Types").isSublist(shim::kSolverName))
    return;
  builder.setLinearSolveStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::LinearOpWithSolveFactoryBase<double>,
                                  shim::ThyraFactory>(),
      shim::kSolverName);
}

}  // namespace pcgrr
