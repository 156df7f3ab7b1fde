// A system, and the solvers that race on it.
#ifndef PCGRR_CONTENDER_HPP
#define PCGRR_CONTENDER_HPP

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

// What a solver has to work with at each sample.
enum class Mode {
  kFirst,     // nothing: the matrix and the preconditioner are new too
  kNew,       // what earlier solvers left with the matrix and the preconditioner
  kKept,      // its own state from the solves before
  kNewValues  // the same, but the matrix has new values, and the preconditioner is made anew
};

// This rank's rows, with global columns from 0, and right-hand sides one after the other.
struct System {
  int64_t order = 0, firstRow = 0;
  std::vector<int64_t> offsets{0}, columns;
  std::vector<double> values, b, coordinates;  // three for each node, if a node has three rows
  std::vector<double> points;                  // three for each row, if a node has one
  Mode mode = Mode::kNew;
  std::string preconditioner;
  double iluShift = 0;
  double entries = 0;  // over all ranks

  size_t rows() const { return offsets.size() - 1; }
};

struct Outcome {
  double seconds = 0;  // of the solve call alone
  int iterations = 0;
  double residual = 0;  // true and relative
  int classical = 0;    // iterations in which ours fell back on classical CG
  int degree = 0, suggestedDegree = 0;
  const char* path = "";   // on which ours ran the preconditioner
  double matrixBytes = 0;  // of A and of a multigrid hierarchy, as CSR
};

// One solver with one choice of settings. Variants of a solver share its name.
struct Contender {
  std::string name, variant;
  bool stopsOnResidual;  // and not on another norm
  std::function<Outcome(double tolerance, int limit)> solve;
};

// "poisson:N", "varying:N", "stencil:N" or a file. NAME.mtx may have NAME-load.mtx beside it for b,
// and NAME-nodes.txt or NAME-points.txt.
System loadSystem(const std::string& name);

// This rank's rows of b, for each step of a simulation. `pace` is "slow", "fast" or "unrelated".
using Loads = std::vector<std::vector<double>>;
Loads movingLoads(const System& system, const std::string& pace);

double largestOfRanks(double value);
double sumOfRanks(double value);

// Runs the call between two barriers, with the simulated latency on.
double timed(const std::function<void()>& call);

void addBelosContenders(const System& system, const char* tuning,
                        std::vector<Contender>& contenders);
// Ours, Belos CG, and ours with no copies.
void addMemoryContenders(const System& system, std::vector<Contender>& contenders);
// Ours on eight right-hand sides: at once, and one after the other.
void addManyRhsContenders(const System& system, std::vector<Contender>& contenders);
void addPetscContenders(const System& system, std::vector<Contender>& contenders);

// Ours with a polynomial of each degree, and the peers with and without a Chebyshev preconditioner.
inline constexpr int kPeersDegrees[] = {1, 3, 7, 15};
void addBelosPolynomials(const System& system, std::vector<Contender>& contenders);
void addPetscPolynomials(const System& system, std::vector<Contender>& contenders);
// The peers take the interval that ours does: down to the top of the spectrum over this.
inline double eigenvalueRatio(int degree) { return std::min(3.0 * degree, 20.0) * degree; }
inline std::string withDegree(const std::string& name, int degree) {
  return degree > 1 ? name + ", degree " + std::to_string(degree) : name;
}

// Each solves all the loads in turn, with one new solver: from the last x, and with a history.
inline constexpr int kHistory = 8;
void addBelosRuns(const System& system, const Loads& loads, std::vector<Contender>& contenders);
void addPetscRuns(const System& system, const Loads& loads, std::vector<Contender>& contenders);

void stopPetsc();

#endif
