// A Thyra application whose deck was written for Belos CG. Only "Linear Solver Type" has changed.
#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_Ifpack2PreconditionerFactory.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <iostream>
#include <pcgrr/stratimikos.hpp>

#include "laplacian.hpp"

const char* const kXml = R"(
<ParameterList>
  <Parameter name="Linear Solver Type" type="string" value="Pipelined CG RR"/>
  <ParameterList name="Linear Solver Types">
    <ParameterList name="Belos">
      <Parameter name="Solver Type" type="string" value="Pseudo Block CG"/>
      <ParameterList name="Solver Types">
        <ParameterList name="Pseudo Block CG">
          <Parameter name="Convergence Tolerance" type="double" value="1e-11"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
  <Parameter name="Preconditioner Type" type="string" value="Ifpack2"/>
</ParameterList>)";

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const Teuchos::RCP<const Tpetra::Operator<double>> matrix = gridLaplacian(40);
  const auto x = Teuchos::rcp(new Tpetra::MultiVector<double>(matrix->getDomainMap(), 1));
  const auto b = Teuchos::rcp(new Tpetra::MultiVector<double>(matrix->getRangeMap(), 1));
  b->putScalar(1);

  using Ifpack2Factory = Thyra::Ifpack2PreconditionerFactory<Tpetra::CrsMatrix<double>>;
  Stratimikos::DefaultLinearSolverBuilder builder;
  builder.setPreconditioningStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::PreconditionerFactoryBase<double>, Ifpack2Factory>(),
      "Ifpack2");
  pcgrr::enablePipelinedCGRR(builder);
  builder.setParameterList(Teuchos::getParametersFromXmlString(kXml));
  const auto solver = Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""),
                                               Thyra::createConstLinearOp(matrix));
  const auto status = solver->solve(Thyra::NOTRANS, *Thyra::createMultiVector(b),
                                    Thyra::createMultiVector(x).ptr());

  matrix->apply(*x, *b, Teuchos::NO_TRANS, -1, 1);  // b - Ax
  const double residual = b->getVector(0)->norm2() / 40;
  const int iterations = status.extraParameters->get<int>("Iteration Count");
  if (b->getMap()->getComm()->getRank() == 0)
    std::cout << iterations << " iterations to " << residual << '\n';
  return status.solveStatus == Thyra::SOLVE_STATUS_CONVERGED && residual <= 1e-11 && iterations < 70
             ? 0
             : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
