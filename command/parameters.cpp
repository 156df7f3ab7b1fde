#include "command/parameters.h"

#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <climits>
#include <cstring>
#include <map>
#include <sstream>

#include "command/list_file.hpp"
#include "pcgrr/belos.hpp"

namespace {

using Teuchos::ParameterList;

constexpr const char* kOurName = "Pipelined CG RR";

bool blame(job* run, const char* path, const std::exception& error) {
  return job_fail(run, "%.4096s: %.400s", path, command::causeOf(error).c_str());
}

std::string stringOr(const ParameterList& list, const char* key, const char* fallback) {
  return list.isParameter(key) ? list.get<std::string>(key) : fallback;
}

// YAML has no types of its own: there 2e3 is a double, and 1.0D-10 is a string.
Teuchos::ParameterEntry inTypeOf(const Teuchos::ParameterEntry& model, const std::string& key,
                                 const Teuchos::ParameterEntry& entry) {
  if (!entry.isType<std::string>() && !entry.isType<double>()) return entry;
  const std::string text = entry.isType<double>()
                               ? command::textOf(Teuchos::getValue<double>(entry))
                               : Teuchos::getValue<std::string>(entry);
  if (model.isType<double>()) return Teuchos::ParameterEntry(command::realFrom(key, text));
  if (!model.isType<int>()) return entry;
  return Teuchos::ParameterEntry(
      static_cast<int>(command::integerFrom(key, text, INT_MIN, INT_MAX)));
}

// An application's input has its Stratimikos list at any depth.
std::vector<const ParameterList*> stratimikosListsIn(const ParameterList& file) {
  std::vector<const ParameterList*> found;
  for (std::vector<const ParameterList*> open = {&file}; !open.empty();) {
    const ParameterList& list = *open.back();
    open.pop_back();
    if (list.isParameter("Linear Solver Type") || list.isSublist("Linear Solver Types")) {
      found.push_back(&list);
      continue;
    }
    for (auto item = list.begin(); item != list.end(); ++item)
      if (list.isSublist(list.name(item))) open.push_back(&list.sublist(list.name(item)));
  }
  return found;
}

// Gathers the solver's settings from a file's lists, and names all that it passes over.
class Settings {
 public:
  explicit Settings(const ParameterList& file) {
    const std::vector<const ParameterList*> decks = stratimikosListsIn(file);
    if (decks.size() > 1)
      throw std::invalid_argument("it has " + std::to_string(decks.size()) +
                                  " Stratimikos lists; give a file with one of them");
    if (decks.size() == 1) {
      if (decks[0] != &file)
        unused_.push_back("only its Stratimikos list, \"" + decks[0]->name() + "\", is used");
      takeStratimikos(*decks[0]);
    } else if (file.isSublist("Solver Types")) {
      takeBelosChoice(file);
    } else {
      takeKeys(file);
    }
  }

  const ParameterList& list() const { return list_; }
  const std::vector<std::string>& unused() const { return unused_; }

 private:
  void passOver(const ParameterList& list, const std::string& key) {
    unused_.push_back((list.isSublist(key) ? "the sublist \"" : "the key \"") + key +
                      "\" is not used" +
                      (key.rfind("Preconditioner Type", 0) == 0
                           ? "; choose the preconditioner with --precond and --precond-params"
                           : ""));
  }

  void passOverAllBut(const ParameterList& list, const std::vector<std::string>& used) {
    for (auto item = list.begin(); item != list.end(); ++item)
      if (std::find(used.begin(), used.end(), list.name(item)) == used.end())
        passOver(list, list.name(item));
  }

  // An unknown key goes on too, so that the library can refuse a misspelt one.
  void takeKeys(const ParameterList& list) {
    for (auto item = list.begin(); item != list.end(); ++item) {
      const std::string& key = list.name(item);
      const bool isKnown = valid_->isParameter(key);
      if (!isKnown) passOver(list, key);
      if (isKnown || !list.isSublist(key))
        list_.setEntry(key, isKnown ? inTypeOf(valid_->getEntry(key), key, list.entry(item))
                                    : list.entry(item));
    }
  }

  void takeBelosChoice(const ParameterList& belos) {
    passOverAllBut(belos, {"Solver Type", "Solver Types", "VerboseObject"});
    if (!belos.isSublist("Solver Types")) return;
    const ParameterList& solvers = belos.sublist("Solver Types");
    const std::string chosen = stringOr(belos, "Solver Type", "Pseudo Block GMRES");
    if (solvers.isSublist(chosen)) {
      takeKeys(solvers.sublist(chosen));
    } else {
      passOverAllBut(solvers, {});
    }
  }

  void takeAztec(const ParameterList& aztec) {
    static const std::map<std::string, std::string> ours = {
        {"Tolerance", "Convergence Tolerance"}, {"Max Iterations", "Maximum Iterations"}};
    passOverAllBut(aztec, {"Forward Solve", "VerboseObject"});
    if (!aztec.isSublist("Forward Solve")) return;
    const ParameterList& solve = aztec.sublist("Forward Solve");
    passOverAllBut(solve, {"Tolerance", "Max Iterations"});
    for (const auto& [key, ourKey] : ours)
      if (solve.isParameter(key))
        list_.setEntry(ourKey, inTypeOf(valid_->getEntry(ourKey), key, solve.getEntry(key)));
  }

  // As in an application, our own sublist overrides the settings of the chosen Belos solver.
  void takeStratimikos(const ParameterList& deck) {
    passOverAllBut(deck, {"Linear Solver Type", "Linear Solver Types"});
    if (!deck.isSublist("Linear Solver Types")) return;
    const ParameterList& solvers = deck.sublist("Linear Solver Types");
    const std::string chosen = stringOr(deck, "Linear Solver Type", kOurName);
    const bool isOurs = chosen == kOurName, usesBelos = isOurs || chosen == "Belos",
               isAztec = chosen == "AztecOO";
    passOverAllBut(solvers,
                   {isOurs ? kOurName : "", usesBelos ? "Belos" : "", isAztec ? "AztecOO" : ""});
    if (isAztec && solvers.isSublist("AztecOO")) takeAztec(solvers.sublist("AztecOO"));
    if (usesBelos && solvers.isSublist("Belos")) takeBelosChoice(solvers.sublist("Belos"));
    if (isOurs && solvers.isSublist(kOurName)) takeKeys(solvers.sublist(kOurName));
  }

  Teuchos::RCP<const ParameterList> valid_ = pcgrr::PipelinedCGRRSolMgr().getValidParameters();
  ParameterList list_;
  std::vector<std::string> unused_;
};

}  // namespace

bool read_parameter_file(job* run, const char* path, pcgrr_options* options) {
  try {
    const Settings settings(command::readList(path));
    pcgrr::applyParameters(settings.list(), *options);
    for (const std::string& warning : settings.unused())
      job_warn(run, "%s: %s", path, warning.c_str());
    return true;
  } catch (const std::exception& error) {
    return blame(run, path, error);
  }
}

char* read_list_as_xml(job* run, const char* path) {
  try {
    std::ostringstream text;
    Teuchos::writeParameterListToXmlOStream(command::readList(path), text);
    char* copy = strdup(text.str().c_str());
    if (copy == nullptr) throw std::bad_alloc();
    return copy;
  } catch (const std::exception& error) {
    blame(run, path, error);
    return nullptr;
  }
}
