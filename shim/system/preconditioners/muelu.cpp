// MueLu's smoothed aggregation. A unit of its own, as MueLu's headers are slow to compile.
#ifdef PCGRR_HAS_MUELU
#include <MueLu_CreateTpetraPreconditioner.hpp>

#include "system/preconditioners/muelu_levels.hpp"
#endif

#include "failure.hpp"
#include "system/preconditioners/recipe.hpp"

namespace pcgrr {
namespace shim {

#ifdef PCGRR_HAS_MUELU
namespace {

using Cycle = Our<MueLu::TpetraOperator>;

pcgrr_nodes nodesOf(const Surveyed& matrix, const Recipe& recipe) {
  return {matrix.rows().count / recipe.blockSize, recipe.blockSize, recipe.dimensions,
          recipe.coordinates.data(), matrix.findings()[PCGRR_FOUND_UNPAIRED_DIAGONAL] == 0};
}

RCP<MultiVector> modesOf(const RCP<const Map>& rows, const pcgrr_nodes& nodes) {
  static_assert(PCGRR_BOX_SIDES <= std::tuple_size<Maxima>::value, "the box travels in one sum");
  RCP<MultiVector> modes;
  Maxima box{};
  const Failure local = attempt([&] {
    check([&](char* message) { return pcgrr_find_box(&nodes, box.data(), message); });
    modes = Teuchos::rcp(new MultiVector(rows, static_cast<size_t>(pcgrr_count_modes(&nodes))));
  });
  agree(rawComm(*rows), local, &box);
  const auto view = modes->getLocalViewHost(Tpetra::Access::ReadWrite);
  pcgrr_write_modes(&nodes, box.data(), view.data(), static_cast<int64_t>(view.stride(1)));
  return modes;
}

// With none given, the nodes lie on a line, by which repartitioning merges neighbouring ranks.
RCP<MultiVector> coordinatesOf(const RCP<const Map>& rows, const pcgrr_nodes& nodes) {
  const RCP<const Map> map =
      nodes.block_size == 1
          ? rows
          : Teuchos::rcp(new const Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                       static_cast<size_t>(nodes.count), rows->getIndexBase(),
                                       rows->getComm()));
  RCP<MultiVector> made;
  together(rawComm(*rows), [&] {
    made = Teuchos::rcp(new MultiVector(map, static_cast<size_t>(std::max(2, nodes.dimensions))));
    const auto view = made->getLocalViewHost(Tpetra::Access::ReadWrite);
    pcgrr_write_coordinates(&nodes, nodes.count > 0 ? map->getMinGlobalIndex() : 0, view.data(),
                            static_cast<int64_t>(view.stride(1)));
  });
  return made;
}

// On these MueLu would crash, or throw on its first rank and leave the others waiting.
void refuseKnownTraps(const ParameterList& given, const Map& rows) {
  for (const ParameterList& list :
       {given, given.isSublist("Hierarchy") ? given.sublist("Hierarchy") : ParameterList()})
    if (list.isType<int>("max levels") && list.get<int>("max levels") < 1)
      throw std::invalid_argument("\"max levels\" must be at least 1");
  if (!given.isType<std::string>("xml parameter file")) return;
  const std::string& name = given.get<std::string>("xml parameter file");
  together(rawComm(rows), [&] {
    if (!name.empty() && rows.getComm()->getRank() == 0) Teuchos::getParametersFromXmlFile(name);
  });
}

// MueLu crashes on "user data" where a list of factories has no manager for the finest level.
RCP<Cycle> fromFactories(const RCP<CrsMatrix>& matrix, ParameterList settings,
                         const RCP<MultiVector>& modes, const RCP<MultiVector>& coordinates) {
  Our<MueLu::ParameterListInterpreter> interpreter(settings, matrix->getComm());
  const auto hierarchy = interpreter.CreateHierarchy();
  hierarchy->setlib(Xpetra::UseTpetra);
  MueLu::Level& finest = *hierarchy->GetLevel(0);
  finest.Set("A", wrapped(matrix));
  finest.Set("Nullspace", Xpetra::toXpetra(modes));
  if (!coordinates.is_null()) finest.Set("Coordinates", Xpetra::toXpetra(coordinates));
  interpreter.SetupHierarchy(*hierarchy);
  return Teuchos::rcp(new Cycle(hierarchy));
}

RCP<Cycle> create(const RCP<CrsMatrix>& matrix, const pcgrr_nodes& nodes, ParameterList settings) {
  if (!hasOtherSyntax(settings)) {
    settings.get("verbosity", "none");
    settings.get("number of equations", nodes.block_size);
  } else if (settings.isSublist("Hierarchy")) {
    settings.sublist("Hierarchy").get("verbosity", "None");
    settings.sublist("Matrix").get("PDE equations", nodes.block_size);
  }
  const RCP<MultiVector> modes = modesOf(matrix->getRowMap(), nodes);
  RCP<MultiVector> coordinates;
  if (nodes.dimensions > 0 || (hasValue(settings, "repartition: enable", true) &&
                               !setsAny(settings, {"aggregation: drop scheme",
                                                   "aggregation: strength-of-connection: matrix"})))
    coordinates = coordinatesOf(matrix->getRowMap(), nodes);
  // MueLu checks a list before it reads the verbosity in it, and sets this global from it anyway.
  MueLu::VerboseObject::SetDefaultVerbLevel(MueLu::None);
  if (mayNameFactories(settings)) return fromFactories(matrix, settings, modes, coordinates);
  ParameterList& data = settings.sublist("user data").set("Nullspace", modes);
  if (!coordinates.is_null()) data.set("Coordinates", coordinates);
  return MueLu::CreateTpetraPreconditioner(RCP<Operator>(matrix), settings);
}

// A list that does not go with pcgrr's defaults gets MueLu's, and MueLu's own verdict. `settings`
// becomes the list that was used.
RCP<Cycle> createWithDefaults(const RCP<CrsMatrix>& matrix, const pcgrr_nodes& nodes,
                              double leastDiagonal, ParameterList& settings) {
  if (hasOtherSyntax(settings)) return create(matrix, nodes, settings);
  const ParameterList merged =
      withDefaults(settings, nodes, matrix->getComm()->getSize(), leastDiagonal);
  RCP<Cycle> made;
  Maxima isRefused{};
  const Failure local = attempt([&] {
    try {
      made = create(matrix, nodes, merged);
    } catch (const std::logic_error&) {
      if (settings.numParams() == 0) throw;
      isRefused[0] = 1;
    }
  });
  agree(rawComm(*matrix->getRowMap()), local, &isRefused);
  if (isRefused[0] > 0) return create(matrix, nodes, settings);
  settings = merged;
  return made;
}

}  // namespace

// MueLu works on a copy, which is in ordinary units, safely definite and without dense rows. Where
// pcgrr can make the finest smoother again, the matrix itself then takes the copy's place.
Built buildMultigrid(const Surveyed& matrix, const Order& order) {
  refuseKnownTraps(order.given, *matrix.matrix()->getRowMap());
  const double scale = pcgrr_ordinary_scale(matrix.findings());
  ParameterList settings = order.given;
  const RCP<CrsMatrix> copy = matrix.copyForCoarsening(scale, order.caution.coarse_shift);
  RCP<Cycle> cycle;
  together(matrix.comm(), [&] {
    cycle = createWithDefaults(copy, nodesOf(matrix, order.recipe),
                               scale / matrix.findings()[PCGRR_FOUND_INVERSE_DIAGONAL], settings);
  });
  const auto hierarchy = cycle->GetHierarchy();
  Built made{cycle, 0, MULTIGRID_SETUP_COST, true, nullptr};
  if (order.caution.bound_factor > 1)
    together(matrix.comm(),
             [&] { raiseCoarseBounds(*hierarchy, settings, order.caution.bound_factor); });
  const KnownSmoother smoother = smootherOf(settings, 0, hierarchy->GetNumLevels() == 1);
  if (smoother.type.empty()) return made;
  const auto finest =
      std::make_shared<FinestLevel>(hierarchy, smoother, matrix, scale, order.caution.bound_factor);
  made.renew = [finest](const RCP<const CrsMatrix>& values) { finest->renew(values); };
  return made;
}
#else
Built buildMultigrid(const Surveyed& /*matrix*/, const Order& /*order*/) {
  throw Failure(PCGRR_ERROR_ARGUMENT,
                "the preconditioner amg needs MueLu, and pcgrr was built without it");
}
#endif

}  // namespace shim
}  // namespace pcgrr
