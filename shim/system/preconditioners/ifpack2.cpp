// Ifpack2's. On several ranks, ILU and Gauss-Seidel work on each rank's diagonal block.
#include "failure.hpp"
#include "system/preconditioners/recipe.hpp"

#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>

namespace pcgrr {
namespace shim {
namespace {

using Factors = Ifpack2::RILUK<RowMatrix>;

// The least shift that gives positive pivots leaves some near 0, so the search takes twice that.
constexpr double kFirstShift = 1.0 / 1024, kLastShift = 1024, kShiftGrowth = 2;

template <class Kind>
RCP<Kind> computed(const RCP<const RowMatrix>& rows, const ParameterList& settings) {
  const auto made = Teuchos::rcp(new Kind(rows));
  made->setParameters(settings);
  made->initialize();
  made->compute();
  return made;
}

bool hasPositivePivots(const Factors& factors) {
  Maxima isBad{};
  const Failure local = attempt([&] {
    const auto inverses = factors.getD().getLocalViewHost(Tpetra::Access::ReadOnly);
    isBad[0] = pcgrr_find_bad_pivot(static_cast<int64_t>(inverses.extent(0)), inverses.data()) >= 0;
  });
  agree(rawComm(*factors.getMatrix()->getRowMap()), local, &isBad);
  return isBad[0] == 0;
}

}  // namespace

Built buildFactors(const RCP<const CrsMatrix>& matrix, const Recipe& recipe,
                   const ParameterList& given, bool maySearch) {
  const std::string relative = "fact: relative threshold";
  const bool ignoresShifts =
      given.isType<std::string>("fact: type") && given.get<std::string>("fact: type") == "KSPILUK";
  const auto settingsFor = [&](double shift) {
    require(!ignoresShifts || 1 + shift == 1,
            "this ILU needs a shift, which \"fact: type\" = \"KSPILUK\" would ignore");
    return ParameterList(ParameterList()
                             .set("fact: iluk level-of-fill", recipe.level)
                             .set(relative, 1 + shift)
                             .setParameters(given));
  };
  const auto factors = computed<Factors>(matrix, settingsFor(recipe.shift));
  if (maySearch && recipe.shift == 0 && !given.isParameter(relative) &&
      !given.isParameter("fact: absolute threshold") && !hasPositivePivots(*factors)) {
    const auto refactor = [&](double shift) {
      factors->setParameters(settingsFor(shift));
      factors->compute();
      return hasPositivePivots(*factors);
    };
    int successes = 0;
    for (double shift = kFirstShift; successes < 2 && shift <= kLastShift;) {
      successes = refactor(shift) ? successes + 1 : 0;
      shift *= kShiftGrowth;
    }
  }
  return {factors, factors->getRelativeThreshold() - 1};
}

RCP<const Operator> buildSmoother(const RCP<const CrsMatrix>& matrix, const Recipe& recipe,
                                  const ParameterList& given) {
  ParameterList settings;
  if (recipe.kind == PCGRR_PRECONDITIONER_CHEBYSHEV) {
    // With an odd degree it stays positive also where the largest eigenvalue was underestimated.
    settings.set("chebyshev: degree", 3).set("chebyshev: eigenvalue max iterations", 20);
    return computed<Ifpack2::Chebyshev<RowMatrix>>(matrix, settings.setParameters(given));
  }
  settings.set("relaxation: type",
               recipe.kind == PCGRR_PRECONDITIONER_SGS ? "Symmetric Gauss-Seidel" : "Jacobi");
  return computed<Ifpack2::Relaxation<RowMatrix>>(matrix, settings.setParameters(given));
}

}  // namespace shim
}  // namespace pcgrr
