#include "tpetra/report.hpp"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <iomanip>
#include <sstream>

namespace pcgrr {
namespace shim {

const char* textOf(Obstacle obstacle) {
  switch (obstacle) {
    case Obstacle::kLeftOut: return "pcgrr was built with PCGRR_WITH_ACCELERATION=OFF";
    case Obstacle::kTuning: return "the tuning is not \"full\"";
    case Obstacle::kDevice: return "the vectors are on a device";
    case Obstacle::kReplicated: return "every rank has all rows";
    case Obstacle::kUnknownType:
      return "pcgrr does not know its type, or a wrapper or a subclass hides that";
    case Obstacle::kMaps:
      return "the row, column, domain and range maps of a matrix do not fit pcgrr's kernels";
    case Obstacle::kSmoother: return "pcgrr has no kernel for this smoother with these settings";
    case Obstacle::kFactors: return "its factors are not stored as one L, one D and one U";
    case Obstacle::kSchwarz:
      return "additive Schwarz must be one undamped step of RILUK from 0, without overlap or a "
             "filter for singletons";
    case Obstacle::kCycle: return "the cycle is not a V-cycle";
    case Obstacle::kLevelOperator: return "a level has an operator that is not a CrsMatrix";
    case Obstacle::kLevelSolver:
      return "a level has a direct solver, or a smoother for which pcgrr has no kernel";
    case Obstacle::kRepartitioned: return "a level is repartitioned";
    default: return "";
  }
}

std::string pathWithReasons(pcgrr_path path, const std::string& reasons) {
  const std::string name = pcgrr_path_name(path);
  return reasons.empty() || path == PCGRR_PATH_DIAGONAL ? name : name + " (" + reasons + ")";
}

bool isVerbose() {
  const char* asked = std::getenv("PCGRR_VERBOSE");
  return asked != nullptr && *asked != '\0' && std::strcmp(asked, "0") != 0;
}

// It is written at once, so that the lines of threads and communicators do not mix.
void printSolve(const pcgrr_result& result, double seconds, double setUpSeconds,
                const std::string& paths) {
  std::ostringstream line;
  line << std::setprecision(3) << "pcgrr: " << pcgrr_status_name(result.status);
  if (result.status == PCGRR_CONVERGED && result.converged_by == PCGRR_TEST_FLOOR)
    line << " at the floor";
  line << ", " << result.iterations << " iterations, true residual " << result.relative_residual
       << ", " << seconds << " s";
  if (setUpSeconds > 0) line << " after a set-up of " << setUpSeconds << " s";
  line << ", " << (paths.empty() ? result.message : paths) << '\n';
  static_cast<void>(std::fputs(line.str().c_str(), stderr));
}

}  // namespace shim
}  // namespace pcgrr
