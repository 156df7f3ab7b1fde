// MueLu's smoothed aggregation. A unit of its own, as MueLu's headers are slow to compile.
#ifdef PCGRR_HAS_MUELU
#include <MueLu_CreateTpetraPreconditioner.hpp>
#endif

#include "c_face/preconditioners.hpp"
#include "failure.hpp"
#include "sparse/modes.h"

namespace pcgrr {
namespace shim {

#ifdef PCGRR_HAS_MUELU
RCP<const Operator> buildMultigrid(const RCP<const CrsMatrix>& matrix, const Recipe& recipe,
                                   const ParameterList& given) {
  RCP<MultiVector> modes;
  together(rawComm(*matrix->getRowMap()), [&] {
    modes = Teuchos::rcp(new MultiVector(
        matrix->getRowMap(),
        static_cast<size_t>(pcgrr_mode_count(recipe.blockSize, recipe.dimensions))));
    const auto view = modes->getLocalViewHost(Tpetra::Access::ReadWrite);
    check([&](char* message) {
      return pcgrr_fill_modes(static_cast<int64_t>(view.extent(0)) / recipe.blockSize,
                              recipe.blockSize, recipe.dimensions, recipe.coordinates.data(),
                              view.data(), static_cast<int64_t>(view.stride(1)), message);
    });
  });
  ParameterList settings;
  settings.set("verbosity", "none")
      .set("number of equations", recipe.blockSize)
      .set("coarse: max size", 20 * recipe.blockSize);
  settings.set("rap: fix zero diagonals", true).set("max levels", 20);
  if (!given.isParameter("smoother: type") && !given.isParameter("smoother: pre type") &&
      !given.isParameter("smoother: post type")) {
    settings.set("smoother: type", "CHEBYSHEV")
        .sublist("smoother: params")
        .set("chebyshev: degree", 2)
        .set("chebyshev: ratio eigenvalue", 7.0)
        .set("chebyshev: eigenvalue max iterations", 20);
  }
  // MueLu may lack a direct solver, and what it then takes instead is not symmetric.
  if (!given.isParameter("coarse: type")) {
    settings.set("coarse: type", "RELAXATION")
        .sublist("coarse: params")
        .set("relaxation: type", "Symmetric Gauss-Seidel")
        .set("relaxation: sweeps", 30)
        .set("relaxation: use l1", true);
  }
  settings.setParameters(given).sublist("user data").set("Nullspace", modes);
  if (settings.get<int>("max levels") < 1)  // MueLu would crash
    throw std::invalid_argument("\"max levels\" must be at least 1");
  // MueLu checks a list before it reads the verbosity in it, and sets this global from it anyway.
  MueLu::VerboseObject::SetDefaultVerbLevel(MueLu::None);
  return MueLu::CreateTpetraPreconditioner(
      RCP<Operator>(Teuchos::rcp_const_cast<CrsMatrix>(matrix)), settings);
}
#else
RCP<const Operator> buildMultigrid(const RCP<const CrsMatrix>& /*matrix*/, const Recipe& /*recipe*/,
                                   const ParameterList& /*given*/) {
  throw Failure(PCGRR_ERROR_ARGUMENT,
                "the preconditioner amg needs MueLu, and pcgrr was built without it");
}
#endif

}  // namespace shim
}  // namespace pcgrr
