// A system, and the solvers that race on it.
#ifndef PCGRR_CONTENDER_HPP
#define PCGRR_CONTENDER_HPP

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

// What a solver has to work with at each sample.
enum class Mode {
  kNew,       // nothing
  kKept,      // its own state from the solves before
  kNewValues  // the same, but the matrix has new values
};

// This rank's rows, with global columns from 0, and right-hand sides one after the other.
struct System {
  int64_t order = 0, firstRow = 0;
  std::vector<int64_t> offsets{0}, columns;
  std::vector<double> values, b, coordinates;  // three for each node, if a node has three rows
  Mode mode = Mode::kNew;
  std::string preconditioner;
  double iluShift = 0;

  size_t rows() const { return offsets.size() - 1; }
};

struct Outcome {
  double seconds = 0;  // of the solve call alone
  int iterations = 0;
  double residual = 0;   // true and relative
  int applications = 0;  // of a multigrid preconditioner, during that call
  int classical = 0;     // iterations in which ours fell back on classical CG
};

// One solver with one choice of settings. Variants of a solver share its name.
struct Contender {
  std::string name, variant;
  bool stopsOnResidual;  // and not on another norm
  std::function<Outcome(double tolerance, int limit)> solve;
};

// "poisson:N", "varying:N", "stencil:N" or a file. NAME.mtx may have NAME-load.mtx beside it for b,
// and NAME-nodes.txt.
System loadSystem(const std::string& name);

// Runs the call between two barriers, with the simulated latency on.
double timed(const std::function<void()>& call);

void addBelosContenders(const System& system, const char* tuning,
                        std::vector<Contender>& contenders);
// Ours on eight right-hand sides: at once, and one after the other.
void addManyRhsContenders(const System& system, std::vector<Contender>& contenders);
void addPetscContenders(const System& system, std::vector<Contender>& contenders);
void stopPetsc();

#endif
