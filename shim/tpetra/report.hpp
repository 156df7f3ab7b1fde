// Tells the user what applied each operator, and why nothing faster did.
#ifndef PCGRR_REPORT_HPP
#define PCGRR_REPORT_HPP

#include <string>

#include "pcgrr/pcgrr.h"

namespace pcgrr {
namespace shim {

// What keeps a rank from running an operator, or the lower levels of one, on the core's kernels.
enum class Obstacle {
  kNone,
  kLeftOut,
  kTuning,
  kDevice,
  kReplicated,
  kUnknownType,
  kMaps,
  kSmoother,
  kFactors,
  kSchwarz,
  kCycle,
  kLevelOperator,
  kLevelSolver,
  kRepartitioned,
  kCount
};

const char* textOf(Obstacle obstacle);

// As in "caller (it is applied on a device)". The reasons may be empty.
std::string pathWithReasons(pcgrr_path path, const std::string& reasons);

// Whether PCGRR_VERBOSE asks for a line about each solve.
bool isVerbose();
// `paths` is empty for a solve that failed.
void printSolve(const pcgrr_result& result, double seconds, double setUpSeconds,
                const std::string& paths);

}  // namespace shim
}  // namespace pcgrr

#endif
