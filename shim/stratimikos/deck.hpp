// Reads our settings from a Stratimikos deck: our own sublist, and what it leaves to "Belos".
#ifndef PCGRR_DECK_HPP
#define PCGRR_DECK_HPP

#include "belos/parameters.hpp"

namespace pcgrr {
namespace shim {

struct Settings {
  ParameterList solver;  // for the Belos manager
  ParameterList output;  // holds the "VerboseObject" sublist
  int testFrequency = 1;
  bool prefersLeft = false;  // for a preconditioner that names no side
};

// The entries are marked as defaults, so that a list which was filled from them still inherits.
RCP<const ParameterList> validSublist();

// The list that holds `sublist`, if Teuchos::sublist() made that pointer, as a builder does.
RCP<const ParameterList> parentOf(const RCP<ParameterList>& sublist);

// `solverTypes` is the deck's "Linear Solver Types". Throws on a bad value or a misplaced list.
Settings readSettings(const ParameterList& own, const ParameterList& solverTypes);

}  // namespace shim
}  // namespace pcgrr

#endif
