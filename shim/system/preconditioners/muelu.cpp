// MueLu's smoothed aggregation. A unit of its own, as MueLu's headers are slow to compile.
#ifdef PCGRR_HAS_MUELU
#include <MueLu_CreateTpetraPreconditioner.hpp>

#include "xpetra.hpp"
#endif

#include "failure.hpp"
#include "sparse/sparse.h"
#include "system/preconditioners/recipe.hpp"

namespace pcgrr {
namespace shim {

#ifdef PCGRR_HAS_MUELU
namespace {

// On fewer ranks, a coarse level that stays where it is costs little.
constexpr int kRanksToRepartition = 8;

bool setsAny(const ParameterList& list, std::initializer_list<const char*> keys) {
  return std::any_of(keys.begin(), keys.end(),
                     [&](const char* key) { return list.isParameter(key); });
}

bool choosesSmoother(const ParameterList& list) {
  return setsAny(list, {"smoother: type", "smoother: pre type", "smoother: post type"});
}

bool mayNameFactories(const ParameterList& list) {
  return setsAny(list, {"Hierarchy", "Factories", "xml parameter file"});
}

// Such a list goes to an interpreter that knows none of the usual keys.
bool hasOtherSyntax(const ParameterList& list) {
  return mayNameFactories(list) || (list.isType<std::string>("parameterlist: syntax") &&
                                    list.get<std::string>("parameterlist: syntax") == "ml");
}

RCP<MultiVector> modesOf(const CrsMatrix& matrix, const Recipe& recipe) {
  RCP<MultiVector> modes;
  together(rawComm(*matrix.getRowMap()), [&] {
    modes = Teuchos::rcp(new MultiVector(
        matrix.getRowMap(),
        static_cast<size_t>(pcgrr_mode_count(recipe.blockSize, recipe.dimensions))));
    const auto view = modes->getLocalViewHost(Tpetra::Access::ReadWrite);
    check([&](char* message) {
      return pcgrr_fill_modes(static_cast<int64_t>(view.extent(0)) / recipe.blockSize,
                              recipe.blockSize, recipe.dimensions, recipe.coordinates.data(),
                              view.data(), static_cast<int64_t>(view.stride(1)), message);
    });
  });
  return modes;
}

// With none given, the nodes lie on a line, by which repartitioning merges neighbouring ranks.
RCP<MultiVector> coordinatesOf(const Map& rows, const Recipe& recipe) {
  const size_t nodes = localSize(rows) / static_cast<size_t>(recipe.blockSize);
  const auto map =
      recipe.blockSize == 1
          ? Teuchos::rcp(new Map(rows))
          : Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), nodes,
                                 rows.getIndexBase(), rows.getComm()));
  const auto made =
      Teuchos::rcp(new MultiVector(map, static_cast<size_t>(std::max(2, recipe.dimensions))));
  const auto view = made->getLocalViewHost(Tpetra::Access::ReadWrite);
  pcgrr_fill_coordinates(static_cast<int64_t>(nodes), recipe.dimensions, recipe.coordinates.data(),
                         nodes > 0 ? map->getMinGlobalIndex() : 0, view.data(),
                         static_cast<int64_t>(view.stride(1)));
  return made;
}

void addSmoothers(ParameterList& settings, const ParameterList& given) {
  if (!choosesSmoother(given)) {
    settings.set("smoother: type", "CHEBYSHEV")
        .sublist("smoother: params")
        .set("chebyshev: degree", 2)
        .set("chebyshev: ratio eigenvalue", 7.0)
        .set("chebyshev: eigenvalue max iterations", 20);
    // A level with a smoother of its own must not inherit those.
    for (auto item = given.begin(); item != given.end(); ++item)
      if (given.entry(item).isList() && choosesSmoother(given.sublist(given.name(item))))
        settings.sublist(given.name(item)).sublist("smoother: params");
  }
  // MueLu may lack a direct solver, and what it then takes instead is not symmetric.
  if (!given.isParameter("coarse: type")) {
    settings.set("coarse: type", "RELAXATION")
        .sublist("coarse: params")
        .set("relaxation: type", "Symmetric Gauss-Seidel")
        .set("relaxation: sweeps", 30)
        .set("relaxation: use l1", true);
  }
}

// An aggregate that is a whole floating part gives a diagonal of rounding errors. MueLu's floor is
// a share of the largest entry, and must stay below the least where penalties spread them.
double diagonalFloor(const CrsMatrix& matrix) {
  Tpetra::Vector<double> diagonal(matrix.getRowMap());
  matrix.getLocalDiagCopy(diagonal);
  const double largest = diagonal.normInf();
  diagonal.reciprocal(diagonal);
  return 1e-10 / (largest * diagonal.normInf());
}

ParameterList withDefaults(const ParameterList& given, const Recipe& recipe,
                           const CrsMatrix& matrix) {
  ParameterList settings;
  const int ranks = matrix.getComm()->getSize();
  const int modes = pcgrr_mode_count(recipe.blockSize, recipe.dimensions);
  // No aggregate spans two ranks, so a smaller coarsest level may never come.
  settings.set("coarse: max size", std::max(20 * recipe.blockSize, 3 * ranks * modes / 2))
      .set("max levels", 20)
      .set("rap: fix zero diagonals", true);
  // MueLu accepts a single value too, but then reads beyond it.
  settings.set("rap: relative diagonal floor",
               Teuchos::Array<double>(modes, diagonalFloor(matrix)));
#ifdef HAVE_MUELU_ZOLTAN2
  if (ranks >= kRanksToRepartition)
    settings.set("repartition: enable", true)
        .set("repartition: start level", 1)
        .set("repartition: min rows per proc", 100)
        .set("repartition: max imbalance", 2.0);
#endif
  addSmoothers(settings, given);
  return settings.setParameters(given);
}

bool repartitions(const ParameterList& list) {
  return list.isType<bool>("repartition: enable") && list.get<bool>("repartition: enable");
}

RCP<Our<Xpetra::Matrix>> wrapped(const RCP<CrsMatrix>& matrix) {
  const RCP<Our<Xpetra::CrsMatrix>> entries =
      Teuchos::rcp(new Our<Xpetra::TpetraCrsMatrix>(matrix));
  return Teuchos::rcp(new Our<Xpetra::CrsMatrixWrap>(entries));
}

// MueLu crashes on "user data" where a list of factories has no manager for the finest level.
RCP<const Operator> fromFactories(const RCP<CrsMatrix>& matrix, ParameterList settings,
                                  const RCP<MultiVector>& modes,
                                  const RCP<MultiVector>& coordinates) {
  Our<MueLu::ParameterListInterpreter> interpreter(settings, matrix->getComm());
  const auto hierarchy = interpreter.CreateHierarchy();
  hierarchy->setlib(Xpetra::UseTpetra);
  MueLu::Level& finest = *hierarchy->GetLevel(0);
  finest.Set("A", wrapped(matrix));
  finest.Set("Nullspace", Xpetra::toXpetra(modes));
  if (!coordinates.is_null()) finest.Set("Coordinates", Xpetra::toXpetra(coordinates));
  interpreter.SetupHierarchy(*hierarchy);
  return Teuchos::rcp(new Our<MueLu::TpetraOperator>(hierarchy));
}

RCP<const Operator> create(const RCP<const CrsMatrix>& matrix, const Recipe& recipe,
                           ParameterList settings) {
  for (const ParameterList& list :
       {settings,
        settings.isSublist("Hierarchy") ? settings.sublist("Hierarchy") : ParameterList()})
    if (list.isType<int>("max levels") && list.get<int>("max levels") < 1)  // MueLu would crash
      throw std::invalid_argument("\"max levels\" must be at least 1");
  if (!hasOtherSyntax(settings)) {
    settings.get("verbosity", "none");
    settings.get("number of equations", recipe.blockSize);
  } else if (settings.isSublist("Hierarchy")) {
    settings.sublist("Hierarchy").get("verbosity", "None");
    settings.sublist("Matrix").get("PDE equations", recipe.blockSize);
  }
  const RCP<MultiVector> modes = modesOf(*matrix, recipe);
  RCP<MultiVector> coordinates;
  if (recipe.dimensions > 0 ||
      (repartitions(settings) && !settings.isParameter("aggregation: drop scheme")))
    coordinates = coordinatesOf(*matrix->getRowMap(), recipe);
  // MueLu checks a list before it reads the verbosity in it, and sets this global from it anyway.
  MueLu::VerboseObject::SetDefaultVerbLevel(MueLu::None);
  const RCP<CrsMatrix> own = Teuchos::rcp_const_cast<CrsMatrix>(matrix);
  if (mayNameFactories(settings)) return fromFactories(own, settings, modes, coordinates);
  ParameterList& data = settings.sublist("user data").set("Nullspace", modes);
  if (!coordinates.is_null()) data.set("Coordinates", coordinates);
  return MueLu::CreateTpetraPreconditioner(RCP<Operator>(own), settings);
}

}  // namespace

// A list that does not go with pcgrr's defaults gets MueLu's, and MueLu's own verdict.
RCP<const Operator> buildMultigrid(const RCP<const CrsMatrix>& matrix, const Recipe& recipe,
                                   const ParameterList& given) {
  if (hasOtherSyntax(given)) return create(matrix, recipe, given);
  try {
    return create(matrix, recipe, withDefaults(given, recipe, *matrix));
  } catch (const std::logic_error&) {
    if (given.numParams() == 0) throw;
  }
  return create(matrix, recipe, given);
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
