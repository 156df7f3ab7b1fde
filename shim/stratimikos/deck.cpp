#include "stratimikos/deck.hpp"

#include <Teuchos_StandardParameterEntryValidators.hpp>
#include <Teuchos_VerboseObjectParameterListHelpers.hpp>
#include <Thyra_BelosLinearOpWithSolveFactory.hpp>

namespace pcgrr {
namespace shim {
namespace {

constexpr const char* kOutput = "VerboseObject";
constexpr const char* kFrequency = "Convergence Test Frequency";
constexpr const char* kLeft = "Left Preconditioner If Unspecified";
constexpr const char* kImplicit = "Implicit Residual Scaling";
constexpr const char* kExplicit = "Explicit Residual Scaling";

ParameterList sublistOrEmpty(const ParameterList& list, const std::string& name) {
  return list.isSublist(name) ? list.sublist(name) : ParameterList();
}

void markAsDefaults(ParameterList& list) {
  for (auto item = list.begin(); item != list.end(); ++item) {
    const Teuchos::ParameterEntry& entry = list.entry(item);
    if (entry.isList()) continue;
    Teuchos::ParameterEntry marked;
    marked.setAnyValue(entry.getAny(false), true);
    marked.setDocString(entry.docString());
    marked.setValidator(entry.validator());
    list.getEntry(list.name(item)) = marked;
  }
}

// A program's get(name, value) also marks an entry as a default, so the values are compared too.
ParameterList withoutDefaults(const ParameterList& list, const ParameterList& valid) {
  ParameterList chosen;
  for (auto item = list.begin(); item != list.end(); ++item) {
    const Teuchos::ParameterEntry& entry = list.entry(item);
    const Teuchos::ParameterEntry* model = valid.getEntryPtr(list.name(item));
    const bool isUnset =
        entry.isDefault() && model != nullptr && entry.getAny(false).same(model->getAny(false));
    if (!entry.isList() && !isUnset) chosen.setEntry(list.name(item), entry);
  }
  return chosen;
}

[[noreturn]] void refuseMisplaced(const std::string& path) {
  throw Teuchos::Exceptions::InvalidParameterName(prefixed(
      "the list \"Linear Solver Types\" -> " + path +
      " is in the wrong place. Put its parameters directly in \"Linear Solver Types\" -> \"" +
      kSolverName +
      "\", or leave them in \"Linear Solver Types\" -> \"Belos\" -> \"Solver Types\", under the "
      "name that Belos' \"Solver Type\" selects."));
}

void refuseOurNameBelow(const ParameterList& list, const std::string& path) {
  for (auto item = list.begin(); item != list.end(); ++item) {
    if (!list.entry(item).isList()) continue;
    const std::string& name = list.name(item);
    std::string below = path;
    below.append(" -> \"").append(name).append("\"");
    if (isOurName(name)) refuseMisplaced(below);
    refuseOurNameBelow(list.sublist(name), below);
  }
}

void refuseSublists(const ParameterList& own) {
  for (auto item = own.begin(); item != own.end(); ++item) {
    const std::string& name = own.name(item);
    if (name != kOutput && sublistOrEmpty(own, name).numParams() > 0)
      refuseMisplaced('"' + std::string(kSolverName) + "\" -> \"" + name + '"');
  }
}

// In later releases, validating a list turns this entry from a string into an enum.
std::string selectedType(const ParameterList& belos, const ParameterList& valid) {
  const char* key = "Solver Type";
  const auto names = Teuchos::getStringToIntegralParameterEntryValidator<Thyra::EBelosSolverType>(
      valid.getEntry(key), valid, key);
  return names->getStringValue((belos.isParameter(key) ? belos : valid).getEntry(key), key);
}

// A key that the selected solver does not have either may be a misspelt tolerance, so it stays an
// error.
ParameterList usablePartOf(const ParameterList& given, const ParameterList& validForSolver) {
  std::string unused;
  for (auto item = given.begin(); item != given.end(); ++item)
    if (!validForSolver.isParameter(given.name(item)))
      merged({}, ParameterList().setEntry(given.name(item), given.entry(item)), unused);
  return withoutRefusedExtras(given, unused);
}

// The list of the solver that the "Belos" sublist selects, with the settings beside it.
ParameterList inheritedFrom(const ParameterList& belos) {
  static const ParameterList valid =
      *Thyra::BelosLinearOpWithSolveFactory<double>().getValidParameters();
  belos.validateParameters(valid, 1);  // a misspelt name must not cost the deck its tolerance
  const std::string type = selectedType(belos, valid);
  ParameterList list = usablePartOf(sublistOrEmpty(sublistOrEmpty(belos, "Solver Types"), type),
                                    sublistOrEmpty(valid.sublist("Solver Types"), type));
  // GMRES and its kin divide a preconditioned residual by this. For b - Ax they have another key.
  const bool isCG = type.find("CG") != std::string::npos && type != "BiCGStab";
  if (!isCG && list.isParameter(kImplicit) &&
      list.get<std::string>(kImplicit) == "Norm of Preconditioned Initial Residual")
    list.set(kImplicit, std::string(list.get(kExplicit, "Norm of Initial Residual")));
  for (const char* key : {kFrequency, kLeft})
    if (belos.isParameter(key)) list.setEntry(key, belos.getEntry(key));
  return list;
}

}  // namespace

RCP<const ParameterList> validSublist() {
  const auto list = Teuchos::parameterList(*validParameters());
  list->set(kFrequency, 1, "Iterations between two checks of a general Thyra::SolveCriteria.");
  list->set(kLeft, false, "The side of a preconditioner that names none.");
  Teuchos::setupVerboseObjectSublist(list.get());
  markAsDefaults(*list);
  markAsDefaults(list->sublist(kOutput));
  return list;
}

RCP<const ParameterList> parentOf(const RCP<ParameterList>& sublist) {
  const auto parent = Teuchos::getOptionalEmbeddedObj<ParameterList, RCP<ParameterList>>(sublist);
  return parent.get() != nullptr ? *parent : Teuchos::null;
}

Settings readSettings(const ParameterList& own, const ParameterList& solverTypes) {
  static const ParameterList valid = *validSublist();
  const ParameterList belos = sublistOrEmpty(solverTypes, "Belos");
  refuseSublists(own);
  refuseOurNameBelow(belos, "\"Belos\"");

  Settings settings;
  ParameterList& list = settings.solver = inheritedFrom(belos);
  const ParameterList chosen = withoutDefaults(own, valid);
  // These two name one setting.
  if (chosen.isParameter(kImplicit)) list.remove("Residual Scaling", false);
  if (chosen.isParameter("Residual Scaling")) list.remove(kImplicit, false);
  list.setParameters(chosen);
  settings.testFrequency = list.get(kFrequency, 1);
  settings.prefersLeft = list.get(kLeft, false);
  if (settings.testFrequency < 1)
    throw Teuchos::Exceptions::InvalidParameterValue(
        prefixed('"' + std::string(kFrequency) + "\" must be positive"));
  list.remove(kFrequency);
  list.remove(kLeft);
  std::string ignored;
  merged({}, list, ignored);  // rejects a bad list now, not at the first solve

  settings.output.sublist(kOutput)
      .setParameters(sublistOrEmpty(belos, kOutput))
      .setParameters(withoutDefaults(sublistOrEmpty(own, kOutput), valid.sublist(kOutput)));
  return settings;
}

}  // namespace shim
}  // namespace pcgrr
