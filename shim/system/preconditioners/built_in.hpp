// The preconditioner that pcgrr builds for a system, from one solve to the next.
#ifndef PCGRR_BUILT_IN_HPP
#define PCGRR_BUILT_IN_HPP

#include "policy/legs.h"
#include "system/preconditioners/recipe.hpp"

namespace pcgrr {
namespace shim {

// Its state is the same on all ranks, but for the coordinates in the recipe.
class BuiltIn {
 public:
  const Recipe& recipe() const { return recipe_; }
  // Drops all that was built or learnt.
  void setRecipe(Recipe recipe);
  void noteNewValues();
  // A solve has broken down, whatever was tried.
  void noteFailure();

  // Local.
  bool needsUpdate(const pcgrr_options& options) const;
  // Collective. Makes it fit for a solve, and is true if that took a set-up.
  bool update(const RCP<const CrsMatrix>& matrix, const Facts& facts, const pcgrr_options& options);

  // What can be done if it fails in a solve. Doing it is collective, and takes a set-up.
  pcgrr_remedy remedy() const;
  void applyRemedy(const RCP<const CrsMatrix>& matrix, const Facts& facts);

  const RCP<const Operator>& op() const { return built_.op; }  // null if it needs none
  double shift() const { return built_.shift; }
  // Null unless it is one to keep.
  pcgrr_upkeep* upkeep(const pcgrr_options& options);

 private:
  // Outdated means that there are new values, and kept that it has been renewed for them.
  enum class State { kMissing, kFresh, kOutdated, kKept };

  bool pays(const pcgrr_options& options) const;
  bool renew(const RCP<const CrsMatrix>& matrix, const Facts& facts);
  void build(const RCP<const CrsMatrix>& matrix, const Facts& facts);

  Recipe recipe_;
  Built built_;
  State state_ = State::kMissing;
  int caution_ = 0;
  pcgrr_upkeep upkeep_{};
};

}  // namespace shim
}  // namespace pcgrr

#endif
