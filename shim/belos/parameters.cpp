#include "belos/parameters.hpp"

#include <Teuchos_FancyOStream.hpp>
#include <algorithm>
#include <cctype>
#include <climits>
#include <cmath>
#include <iostream>
#include <numeric>
#include <vector>

#include "pcgrr/parameters.hpp"

namespace pcgrr {
namespace shim {
namespace {

using Teuchos::ParameterEntry;
using Names = std::vector<const char*>;

constexpr const char* kIgnored = "Accepted for lists written for other solvers, and ignored.";
constexpr const char* kNullVectors = "Null Space Vectors";
constexpr const char* kScaling = "Implicit Residual Scaling";
constexpr const char* kOldScaling = "Residual Scaling";

std::string upperCase(std::string text) {
  for (char& letter : text)
    letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  return text;
}

// The values that a key allows, in the order of its enum; none if it is free.
Names choicesOf(const std::string& key) {
  if (key == "Method") return {"p-cg-rr", "p-cg", "cg-cg", "cg"};
  if (key == "Replacement Criterion") return {"calibrated", "published"};
  if (key == "Tuning") return {"full", "tpetra product", "plain", "device"};
  if (key == "Residual Norm") return {"OneNorm", "TwoNorm", "InfNorm"};
  if (key == kScaling || key == kOldScaling)
    return {"Norm of RHS", "Norm of Initial Residual", "Norm of Preconditioned Initial Residual",
            "None", "User Provided"};
  return {};
}

int choice(const std::string& key, const std::string& value) {
  const Names names = choicesOf(key);
  std::string all;
  for (size_t k = 0; k < names.size(); ++k) {
    if (upperCase(value) == upperCase(names[k])) return static_cast<int>(k);
    all += std::string(k > 0 ? ", " : "") + '"' + names[k] + '"';
  }
  throw Teuchos::Exceptions::InvalidParameterValue(
      prefixed('"' + key + "\" is \"" + value + "\"; it must be one of " + all));
}

template <class Enum>
void readChoice(const ParameterList& list, const char* key, Enum& value) {
  if (list.isParameter(key)) value = static_cast<Enum>(choice(key, list.get<std::string>(key)));
}

template <class Stored, class Field>
void read(const ParameterList& list, const char* key, Field& value) {
  if (list.isParameter(key)) value = list.get<Stored>(key);
}

template <class From>
bool readNumber(const ParameterEntry& entry, double& value) {
  if (entry.isType<From>()) value = static_cast<double>(Teuchos::getValue<From>(entry));
  return entry.isType<From>();
}

bool readInteger(const ParameterEntry& entry, double& value) {
  return readNumber<int>(entry, value) || readNumber<long>(entry, value) ||
         readNumber<long long>(entry, value) || readNumber<unsigned>(entry, value) ||
         readNumber<unsigned long>(entry, value) || readNumber<Belos::MsgType>(entry, value) ||
         readNumber<Belos::OutputType>(entry, value);
}

// The entry in the type of `model`.
ParameterEntry converted(const std::string& key, const ParameterEntry& entry,
                         const ParameterEntry& model) {
  using Stream = Teuchos::RCP<std::ostream>;
  using Fancy = Teuchos::RCP<Teuchos::FancyOStream>;
  double number = 0;
  if (entry.getAny().type() == model.getAny().type()) return entry;
  if (model.isType<double>() && (readInteger(entry, number) || readNumber<float>(entry, number)))
    return ParameterEntry(number);
  if (model.isType<int>() && readInteger(entry, number))
    return ParameterEntry(
        static_cast<int>(std::max<double>(INT_MIN, std::min<double>(INT_MAX, number))));
  if (key == kNullVectors && entry.isType<RCP<MultiVector>>())
    return ParameterEntry(RCP<const MultiVector>(Teuchos::getValue<RCP<MultiVector>>(entry)));
  if (model.isType<Stream>() && entry.isType<Fancy>())
    return ParameterEntry(Stream(Teuchos::getValue<Fancy>(entry)));
  throw Teuchos::Exceptions::InvalidParameterType(
      prefixed('"' + key + "\" has the type " + entry.getAny(false).typeName() + "; it must be " +
               model.getAny(false).typeName()));
}

void checkValue(const std::string& key, const ParameterEntry& entry) {
  if (!choicesOf(key).empty()) choice(key, Teuchos::getValue<std::string>(entry));
  const Names notNegative = {"Convergence Tolerance", "Absolute Tolerance", "Maximum Iterations",
                             "Replacement Threshold", "Error Tolerance",    "Guess History",
                             "Polynomial Degree",     "Columns At Once"};
  double number = 0;
  const bool bounded = std::find(notNegative.begin(), notNegative.end(), key) != notNegative.end();
  const char* complaint = nullptr;
  if (bounded && (readNumber<double>(entry, number) || readInteger(entry, number)) &&
      (!std::isfinite(number) || number < 0))
    complaint = "must be finite and not negative";
  if (key == "Polynomial Degree" && number > 0 && std::fmod(number, 2) == 0)
    complaint = "must be odd";
  static const std::string tooHigh = "must be at most " + std::to_string(PCGRR_MAX_DEGREE);
  if (key == "Polynomial Degree" && number > PCGRR_MAX_DEGREE) complaint = tooHigh.c_str();
  if (key == "Output Style" && readInteger(entry, number) &&
      (number < int{Belos::General} || number > int{Belos::User}))
    complaint = "must be a Belos::OutputType";
  if (key == "Output Stream" && Teuchos::getValue<Teuchos::RCP<std::ostream>>(entry).is_null())
    complaint = "is null";
  if (complaint != nullptr)
    throw Teuchos::Exceptions::InvalidParameterValue(prefixed('"' + key + "\" " + complaint));
}

void addBelosKeys(ParameterList& list) {
  list.set("Convergence Tolerance", 1e-8,
           "The scaled norm of b - Ax to reach. With 0 the solve goes on to the floor.");
  list.set("Maximum Iterations", 1000, "The most iterations in one solve.");
  list.set(kScaling, "Norm of Initial Residual", "What the residual norm is divided by.");
  list.set(kOldScaling, "Norm of Initial Residual",
           "The older name of \"Implicit Residual Scaling\".");
  list.set("Residual Norm", "TwoNorm",
           "Another norm must meet the tolerance as well as the 2-norm.");
  list.set("Assert Positive Definiteness", true,
           "Throw on negative curvature. If false, go on through it.");
  list.set("Estimate Condition Number", false, "Estimate that of the preconditioned operator.");
  list.set("Verbosity", static_cast<int>(Belos::Errors), "A sum of Belos::MsgType values.");
  list.set("Output Style", static_cast<int>(Belos::General), "A Belos::OutputType.");
  list.set("Output Frequency", -1,
           "Iterations between two reports, with Belos::StatusTestDetails.");
  list.set("Output Stream", Teuchos::RCP<std::ostream>(Teuchos::rcpFromRef(std::cout)),
           "Where reports go.");
  list.set("Show Maximum Residual Norm Only", false, "Report only the worst right-hand side.");
  list.set("Timer Label", "Belos", "The prefix of the timer's name.");
}

void addOwnKeys(ParameterList& list) {
  list.set("Solver Name", kSolverName, "Read by pcgrr::createSolver() alone.");
  list.set("Absolute Tolerance", 0.0, "A norm of b - Ax that is also enough.");
  list.set(kAcceptFloor, false,
           "Also converged if the recursive residual meets the tolerance, and rounding keeps "
           "b - Ax from it.");
  list.set("Method", "p-cg-rr",
           "\"p-cg-rr\", or one of the paper's references: \"p-cg\", \"cg-cg\", \"cg\".");
  list.set("Replacement Criterion", "calibrated",
           "\"calibrated\", or the paper's own: \"published\".");
  list.set("Replacement Threshold", pcgrr_default_options().tau, "The published criterion's tau.");
  list.set("Tuning", "full",
           "\"full\"; \"tpetra product\" makes no copy of the matrix; \"plain\" uses only Tpetra's "
           "operations; \"device\" makes each pass one Kokkos launch.");
  list.set("Polynomial Degree", 1,
           "Products in an iteration, an odd number. More of them save reductions.");
  list.set("Guess History", 0,
           "Earlier solutions to start from. reset(Belos::RecycleSubspace) clears them.");
  list.set("Error Tolerance", 0.0,
           "An estimated relative error in the energy norm that is also enough.");
  list.set("Constant Null Space", false, "The matrix maps the constants to 0.");
  list.set(kNullVectors, RCP<const MultiVector>(), "Vectors that the matrix maps to 0.");
  list.set("Columns At Once", 0,
           "Right-hand sides that iterate together; 0 lets the solver choose.");
  list.set("Check Symmetry", false,
           "Compare the matrix with its transpose first, and throw if they differ.");
}

void addIgnoredKeys(ParameterList& list) {
  for (const char* key :
       {"Block Size", "Deflation Quorum", "Num Blocks", "Maximum Restarts", "Max Size For Condest"})
    list.set(key, 1, kIgnored);
  for (const char* key :
       {"Adaptive Block Size", "Use Single Reduction", "Fold Convergence Detection Into Allreduce"})
    list.set(key, false, kIgnored);
  list.set("Orthogonalization", "ICGS", kIgnored);
  list.set("Orthogonalization Constant", -1.0, kIgnored);
  list.set("Explicit Residual Scaling", "Norm of Initial Residual", kIgnored);
}

// But for their case, one letter apart; or two, if they are long.
bool isNearMiss(const std::string& key, const std::string& ours) {
  const std::string a = upperCase(key), b = upperCase(ours);
  std::vector<size_t> edits(b.size() + 1);
  std::iota(edits.begin(), edits.end(), 0);
  for (const char letter : a) {
    size_t before = edits[0]++;
    for (size_t k = 1; k <= b.size(); ++k)
      before = std::exchange(
          edits[k], std::min({edits[k] + 1, edits[k - 1] + 1, before + (letter != b[k - 1])}));
  }
  return edits.back() <= (b.size() < 9 ? 1U : 2U);
}

void refuseNearMiss(const std::string& key, const ParameterList& valid) {
  for (auto item = valid.begin(); item != valid.end(); ++item)
    if (valid.entry(item).docString() != kIgnored && isNearMiss(key, valid.name(item)))
      throw Teuchos::Exceptions::InvalidParameterName(
          prefixed("there is no parameter \"" + key + "\"; is it \"" + valid.name(item) + "\"?"));
}

}  // namespace

bool isOurName(const std::string& name) { return upperCase(name) == upperCase(kSolverName); }

Teuchos::RCP<const ParameterList> validParameters() {
  const auto list = Teuchos::parameterList(kSolverName);
  addBelosKeys(*list);
  addOwnKeys(*list);
  addIgnoredKeys(*list);
  return list;
}

ParameterList merged(ParameterList current, const ParameterList& given, std::string& ignored) {
  static const ParameterList valid = *validParameters();
  const std::string scalingBefore =
      (current.isParameter(kScaling) ? current : valid).get<std::string>(kScaling);
  for (auto item = given.begin(); item != given.end(); ++item) {
    const std::string& key = given.name(item);
    if (!valid.isParameter(key)) {
      if (!given.isSublist(key)) refuseNearMiss(key, valid);
      ignored += " \"" + key + '"';
      continue;
    }
    if (valid.getEntry(key).docString() == kIgnored) {
      current.setEntry(key, given.getEntry(key));
      continue;
    }
    const ParameterEntry entry = converted(key, given.getEntry(key), valid.getEntry(key));
    checkValue(key, entry);
    current.setEntry(key, entry);
  }
  // The two names are one setting. A list that has both was mostly copied, and then one was
  // changed.
  const bool oldNameWins =
      given.isParameter(kOldScaling) &&
      (!given.isParameter(kScaling) || given.get<std::string>(kOldScaling) != scalingBefore);
  if (oldNameWins) current.set(kScaling, given.get<std::string>(kOldScaling));
  if (current.isParameter(kScaling)) current.set(kOldScaling, current.get<std::string>(kScaling));
  return current;
}

bool isReadByBelosCG(const std::string& key) {
  ParameterList keys;
  addBelosKeys(keys);
  return keys.isParameter(key);
}

ParameterList withoutRefusedExtras(const ParameterList& given, std::string& refusals) {
  ParameterList kept = given;
  for (auto item = given.begin(); item != given.end(); ++item) {
    const std::string& key = given.name(item);
    try {
      std::string ignored;
      merged({}, ParameterList().setEntry(key, given.entry(item)), ignored);
    } catch (const Teuchos::Exceptions::InvalidParameter& refusal) {
      if (isReadByBelosCG(key)) throw;
      kept.remove(key);
      refusals += refusal.what() + std::string(" (ignored, as by Belos CG)\n");
    }
  }
  return kept;
}

void writeOptions(const ParameterList& list, pcgrr_options& options) {
  read<double>(list, "Convergence Tolerance", options.tolerance);
  read<double>(list, "Absolute Tolerance", options.absolute_tolerance);
  read<int>(list, "Maximum Iterations", options.max_iterations);
  read<double>(list, "Replacement Threshold", options.tau);
  read<bool>(list, "Estimate Condition Number", options.estimate_condition);
  read<int>(list, "Polynomial Degree", options.polynomial_degree);
  read<int>(list, "Guess History", options.guess_history);
  read<double>(list, "Error Tolerance", options.error_tolerance);
  read<bool>(list, "Constant Null Space", options.constant_null_space);
  read<int>(list, "Columns At Once", options.columns_at_once);
  read<bool>(list, kAcceptFloor, options.accept_floor);
  read<bool>(list, "Check Symmetry", options.check_symmetry);
  if (list.isParameter("Assert Positive Definiteness"))
    options.allow_indefinite = !list.get<bool>("Assert Positive Definiteness");
  readChoice(list, "Method", options.method);
  readChoice(list, "Replacement Criterion", options.criterion);
  readChoice(list, "Tuning", options.tuning);
  // Belos' CG managers have no way to provide a scale, so "User Provided" is "None".
  if (list.isParameter(kScaling))
    options.reference = static_cast<pcgrr_reference>(
        std::min<int>(choice(kScaling, list.get<std::string>(kScaling)), PCGRR_REFERENCE_ONE));
}

RCP<const MultiVector> nullVectorsIn(const ParameterList& list) {
  return list.get<RCP<const MultiVector>>(kNullVectors);
}

Belos::ScaleType scaleType(const ParameterList& list) {
  return Belos::convertStringToScaleType(
      choicesOf(kScaling)[static_cast<size_t>(choice(kScaling, list.get<std::string>(kScaling)))]);
}

Belos::NormType normType(const ParameterList& list) {
  const Belos::NormType types[] = {Belos::OneNorm, Belos::TwoNorm, Belos::InfNorm};
  return types[choice("Residual Norm", list.get<std::string>("Residual Norm"))];
}

}  // namespace shim

void applyParameters(const Teuchos::ParameterList& parameters, pcgrr_options& options) {
  std::string ignored;
  const Teuchos::ParameterList list = shim::merged({}, parameters, ignored);
  if (list.isParameter("Solver Name") && !shim::isOurName(list.get<std::string>("Solver Name")))
    throw std::invalid_argument("\"Solver Name\" is \"" + list.get<std::string>("Solver Name") +
                                "\", not \"" + shim::kSolverName + "\"");
  shim::writeOptions(list, options);
}

}  // namespace pcgrr
