// The list that MueLu gets: pcgrr's defaults, and what the caller's list leaves of them.
#ifndef PCGRR_MUELU_LIST_HPP
#define PCGRR_MUELU_LIST_HPP

#include <MueLu_ConfigDefs.hpp>
#include <algorithm>

#include "policy/modes.h"
#include "system/preconditioners/recipe.hpp"

namespace pcgrr {
namespace shim {

inline bool setsAny(const ParameterList& list, std::initializer_list<const char*> keys) {
  return std::any_of(keys.begin(), keys.end(),
                     [&](const char* key) { return list.isParameter(key); });
}

template <class Value>
bool hasValue(const ParameterList& list, const char* key, const Value& value) {
  return list.isType<Value>(key) && list.get<Value>(key) == value;
}

inline bool choosesSmoother(const ParameterList& list) {
  return setsAny(list, {"smoother: type", "smoother: pre type", "smoother: post type"});
}

inline bool mayNameFactories(const ParameterList& list) {
  return setsAny(list, {"Hierarchy", "Factories", "xml parameter file"});
}

// Such a list goes to an interpreter that knows none of the usual keys.
inline bool hasOtherSyntax(const ParameterList& list) {
  return mayNameFactories(list) || hasValue<std::string>(list, "parameterlist: syntax", "ml");
}

inline void addSmoothers(ParameterList& settings, const ParameterList& given) {
  if (!choosesSmoother(given)) {
    settings.set("smoother: type", "CHEBYSHEV")
        .sublist("smoother: params")
        .setParameters(chebyshevDefaults(SMOOTHER_DEGREE))
        .set("chebyshev: ratio eigenvalue", SMOOTHER_EIGENVALUE_RATIO);
    // A level with a smoother of its own must not inherit those.
    for (auto item = given.begin(); item != given.end(); ++item)
      if (given.entry(item).isList() && choosesSmoother(given.sublist(given.name(item))))
        settings.sublist(given.name(item)).sublist("smoother: params");
  }
  if (!given.isParameter("coarse: type")) {
    settings.set("coarse: type", "RELAXATION")
        .sublist("coarse: params")
        .set("relaxation: type", "Symmetric Gauss-Seidel")
        .set("relaxation: sweeps", COARSEST_SWEEPS)
        .set("relaxation: use l1", true);
  }
}

inline ParameterList withDefaults(const ParameterList& given, const pcgrr_nodes& nodes, int ranks,
                                  double leastDiagonal) {
  ParameterList settings;
  settings.set("coarse: max size", pcgrr_coarsest_rows(&nodes, ranks))
      .set("max levels", MOST_LEVELS)
      .set("aggregation: drop tol", WEAK_LINK)
      .set("rap: fix zero diagonals", true)
      .set("rap: fix zero diagonals threshold", FLOATING_DIAGONAL * leastDiagonal)
      .set("rap: fix zero diagonals replacement", leastDiagonal);
  // To add a dropped link to the diagonal preserves a constant, but no other mode.
  if (nodes.block_size > 1) settings.set("filtered matrix: use lumping", false);
#ifdef HAVE_MUELU_ZOLTAN2
  if (ranks >= RANKS_TO_REPARTITION)
    settings.set("repartition: enable", true)
        .set("repartition: start level", 1)
        .set("repartition: min rows per proc", LEAST_ROWS_OF_A_RANK)
        .set("repartition: max imbalance", MOST_IMBALANCE);
#endif
  addSmoothers(settings, given);
  return settings.setParameters(given);
}

// A smoother that pcgrr can make again, on another matrix or with another bound.
struct KnownSmoother {
  std::string type;  // empty if the list asks for any other
  ParameterList settings;
};

inline KnownSmoother smootherOf(const ParameterList& list, int level, bool isCoarsest) {
  const std::string prefix = isCoarsest ? "coarse: " : "smoother: ";
  if (hasOtherSyntax(list) || list.isSublist("level " + std::to_string(level)) ||
      !list.isSublist(prefix + "params") ||
      setsAny(list, {"smoother: pre type", "smoother: post type", "smoother: pre params",
                     "smoother: post params"}))
    return {};
  for (const char* type : {"CHEBYSHEV", "RELAXATION"})
    if (hasValue<std::string>(list, (prefix + "type").c_str(), type))
      return {type, list.sublist(prefix + "params")};
  return {};
}

}  // namespace shim
}  // namespace pcgrr

#endif
