// A system, and the solvers that race on it.
#ifndef PCGRR_CONTENDER_HPP
#define PCGRR_CONTENDER_HPP

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

// This rank's rows, with global columns from 0, and right-hand sides one after the other.
struct System {
  int64_t order = 0, firstRow = 0;
  std::vector<int64_t> offsets{0}, columns;
  std::vector<double> values, b;
  std::string preconditioner;
  double iluShift = 0;

  size_t rows() const { return offsets.size() - 1; }
};

struct Outcome {
  double seconds = 0;  // of the solve call alone, on a solver that has never run
  int iterations = 0;
  double residual = 0;  // true and relative
};

// One solver with one choice of settings. Variants of a solver share its name.
struct Contender {
  std::string name, variant;
  bool stopsOnResidual;  // and not on another norm
  std::function<Outcome(double tolerance, int limit)> solve;
};

// "poisson:N", "stencil:N" or a file.
System loadSystem(const std::string& name);

// Runs the call between two barriers, with the simulated latency on.
double timed(const std::function<void()>& call);

void addBelosContenders(const System& system, std::vector<Contender>& contenders);
// Ours on eight right-hand sides: at once, and one after the other.
void addManyRhsContenders(const System& system, std::vector<Contender>& contenders);
void addPetscContenders(const System& system, std::vector<Contender>& contenders);
void stopPetsc();

#endif
