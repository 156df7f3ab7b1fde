// Ifpack2's. On several ranks, ILU and Gauss-Seidel work on each rank's diagonal block.
#include <Teuchos_DefaultSerialComm.hpp>

#include "failure.hpp"
#include "policy/fill.h"
#include "system/arrays.hpp"
#include "system/preconditioners/recipe.hpp"

#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>

namespace pcgrr {
namespace shim {
namespace {

using Factors = Ifpack2::RILUK<RowMatrix>;

template <class Kind>
RCP<Kind> computed(const RCP<const RowMatrix>& rows, const ParameterList& settings) {
  const auto made = Teuchos::rcp(new Kind(rows));
  made->setParameters(settings);
  made->initialize();
  made->compute();
  return made;
}

// It is on a communicator of its own, so a factorization that fails leaves no other rank waiting.
RCP<const CrsMatrix> blockWithFill(const Surveyed& matrix, int level) {
  pcgrr_block block{};
  const std::unique_ptr<pcgrr_block, void (*)(pcgrr_block*)> owner(&block, pcgrr_block_free);
  if (!pcgrr_block_with_fill(&matrix.rows(),
                             static_cast<int64_t>(localSize(*matrix.matrix()->getColMap())), level,
                             &block))
    throw Failure(PCGRR_ERROR_MEMORY, "out of memory for the factors of ILU");
  const RCP<const Map> map = Teuchos::rcp(new Map(static_cast<Tpetra::global_size_t>(block.count),
                                                  0, Teuchos::rcp(new Teuchos::SerialComm<int>)));
  const int64_t entries = block.offsets[block.count];
  const auto made = Teuchos::rcp(new CrsMatrix(
      map, map, arrayOf<size_t>(block.offsets, block.count + 1),
      arrayOf<LocalOrdinal>(block.columns, entries), arrayOf<double>(block.values, entries)));
  made->expertStaticFillComplete(map, map);
  return made;
}

}  // namespace

Built buildFactors(const Surveyed& matrix, const Order& order) {
  const ParameterList& given = order.given;
  const std::string relative = "fact: relative threshold", fill = "fact: iluk level-of-fill";
  // A level of another type in the list is left to Ifpack2, which reads several.
  const int level = given.isType<int>(fill)   ? given.get<int>(fill)
                    : given.isParameter(fill) ? 0
                                              : order.recipe.level;
  require(level >= 0, "\"fact: iluk level-of-fill\" must not be negative");
  const bool ignoresShifts =
      given.isType<std::string>("fact: type") && given.get<std::string>("fact: type") == "KSPILUK";
  const bool searches = !order.hasNegativeDiagonal && order.recipe.shift == 0 &&
                        !given.isParameter(relative) &&
                        !given.isParameter("fact: absolute threshold");
  RCP<Factors> factors;
  const auto hasBadPivotWith = [&](double shift) {
    Maxima isBad{};
    const Failure local = attempt([&] {
      require(!ignoresShifts || 1 + shift == 1,
              "this ILU needs a shift, which \"fact: type\" = \"KSPILUK\" would ignore");
      ParameterList settings = ParameterList().set(relative, 1 + shift).setParameters(given);
      if (given.isType<int>(fill)) settings.set(fill, 0);
      if (factors.is_null()) {
        factors = computed<Factors>(blockWithFill(matrix, level), settings);
      } else {
        factors->setParameters(settings);
        factors->compute();
      }
      isBad[0] = pcgrr_has_bad_pivot(
          matrix.rows().count, factors->getD().getLocalViewHost(Tpetra::Access::ReadOnly).data(),
          matrix.weights().data());
    });
    agree(matrix.comm(), local, &isBad);
    return isBad[0] > 0;
  };
  pcgrr_shift_search search{searches ? order.caution.ilu_shift : order.recipe.shift, 0};
  for (bool goesOn = true; goesOn;) {
    const bool isBad = hasBadPivotWith(search.shift);
    goesOn = searches && pcgrr_try_next_shift(&search, isBad);
  }
  return {factors, factors->getRelativeThreshold() - 1, ILU_SETUP_COST, searches && !ignoresShifts,
          nullptr};
}

Built buildChebyshev(const Surveyed& matrix, const Order& order) {
  using Chebyshev = Ifpack2::Chebyshev<RowMatrix>;
  ParameterList settings = chebyshevDefaults(CHEBYSHEV_DEGREE).setParameters(order.given);
  RCP<Chebyshev> made = computed<Chebyshev>(matrix.matrix(), settings);
  if (order.caution.bound_factor > 1) {
    fixBound(settings, pcgrr_raise_estimate(made->getLambdaMaxForApply(),
                                            order.caution.bound_factor, matrix.findings()));
    made = computed<Chebyshev>(matrix.matrix(), settings);
  }
  return {made, 0, 0, true, nullptr};
}

Built buildRelaxation(const RCP<const CrsMatrix>& matrix, const Order& order) {
  ParameterList settings;
  settings.set("relaxation: type",
               order.recipe.kind == PCGRR_PRECONDITIONER_SGS ? "Symmetric Gauss-Seidel" : "Jacobi");
  Built made;
  made.op = computed<Ifpack2::Relaxation<RowMatrix>>(matrix, settings.setParameters(order.given));
  return made;
}

}  // namespace shim
}  // namespace pcgrr
