// Ifpack2's Jacobi and RILUK. On several ranks RILUK factors each rank's diagonal block.
#include "c_face/preconditioners.hpp"

#include "tpetra/inspection.hpp"

#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>

namespace pcgrr {
namespace shim {

RCP<const Operator> buildPreconditioner(const RCP<const CrsMatrix>& matrix, const Recipe& recipe) {
  requireDiagonal(*matrix);
  RCP<Ifpack2::Preconditioner<double>> preconditioner;
  together(rawComm(*matrix->getRowMap()), [&] {
    const RCP<const RowMatrix> rows = matrix;
    Teuchos::ParameterList settings;
    if (recipe.kind == PCGRR_PRECONDITIONER_JACOBI) {
      preconditioner = Teuchos::rcp(new Ifpack2::Relaxation<RowMatrix>(rows));
      settings.set("relaxation: type", "Jacobi");
    } else {
      preconditioner = Teuchos::rcp(new Ifpack2::RILUK<RowMatrix>(rows));
      settings.set("fact: iluk level-of-fill", recipe.level);
      settings.set("fact: relative threshold", 1 + recipe.shift);
    }
    preconditioner->setParameters(settings);
    preconditioner->initialize();
    preconditioner->compute();
  });
  return preconditioner;
}

}  // namespace shim
}  // namespace pcgrr
