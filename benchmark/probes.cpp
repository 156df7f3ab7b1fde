#include "benchmark/probes.hpp"

#include <malloc.h>

#include <fstream>
#include <stdexcept>

#if __has_include(<valgrind/callgrind.h>)
#include <valgrind/callgrind.h>
#else
#define RUNNING_ON_VALGRIND 0
#define CALLGRIND_START_INSTRUMENTATION
#define CALLGRIND_STOP_INSTRUMENTATION
#define CALLGRIND_ZERO_STATS
#define CALLGRIND_DUMP_STATS
#endif

namespace {

enum class Probe { kNone, kMemory, kCaches } probe = Probe::kNone;
double residentBefore = 0;
Memory raised;

double statusBytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);)
    if (line.rfind(key, 0) == 0) return 1024 * std::stod(line.substr(key.size()));
  return 0;
}

Outcome solveUnder(Probe chosen, const Contender& contender, double tolerance, int limit) {
  probe = chosen;
  const Outcome outcome = contender.solve(tolerance, limit);
  probe = Probe::kNone;
  return outcome;
}

}  // namespace

void startProbe() {
  if (probe == Probe::kMemory) {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << "5";  // resets the peak
    residentBefore = statusBytes("VmRSS:");
  }
  if (probe == Probe::kCaches) {
    CALLGRIND_START_INSTRUMENTATION;
    CALLGRIND_ZERO_STATS;
  }
}

void stopProbe() {
  if (probe == Probe::kMemory) {
    malloc_trim(0);
    raised = {statusBytes("VmHWM:") - residentBefore, statusBytes("VmRSS:") - residentBefore};
  }
  if (probe == Probe::kCaches) {
    CALLGRIND_DUMP_STATS;
    CALLGRIND_STOP_INSTRUMENTATION;
  }
}

bool isWeighing() { return probe == Probe::kMemory; }

Outcome weigh(const Contender& contender, double tolerance, int limit, Memory& memory) {
  const Outcome outcome = solveUnder(Probe::kMemory, contender, tolerance, limit);
  memory = {sumOfRanks(raised.peak), sumOfRanks(raised.held)};
  return outcome;
}

Outcome simulateCaches(const Contender& contender, double tolerance, int limit) {
  if (RUNNING_ON_VALGRIND == 0)
    throw std::runtime_error("the mode \"bytes\" needs callgrind, and a build with its header");
  for (int earlier = 0; earlier < 2; ++earlier) contender.solve(tolerance, limit);
  return solveUnder(Probe::kCaches, contender, tolerance, limit);
}
