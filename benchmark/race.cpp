// Times the contenders in turn on one system, and prints a JSON line for each. `run` drives it.
//
//   race SYSTEM PRECONDITIONER ILU_SHIFT FIELD MODE REPEATS GOAL...
//
// FIELD is "all", "few" (those of the plots), "rivals" (ours, Belos CG and PETSc cg), "two" (ours
// and Belos CG), "device" (those two, ours on its device tier), "ours", "rhs", "polynomials",
// "memory", or "loads:PACE" for a run of solves. MODE is "first", "new", "kept" or "values": see
// Mode. With "bytes", kept solvers run under callgrind, for at most REPEATS iterations. A GOAL is
// "TARGET@MICROSECONDS", and then "+MICROSECONDS" if halo messages are slow too. TARGET is a true
// residual to reach if it is below 1, and else a number of iterations.
#include <mpi.h>

#include <Tpetra_Core.hpp>
#include <algorithm>
#include <cmath>
#include <iostream>
#include <set>
#include <sstream>

#include "benchmark/contender.hpp"
#include "benchmark/latency.h"
#include "benchmark/probes.hpp"

namespace {

constexpr int kLimit = 20000, kPilotIterations = 20;
constexpr double kNever = 1e-100;

double latencySeconds = 0, haloSeconds = 0;
reduction_counts lastCounts{};

double overRanks(double value, MPI_Op op) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, op, MPI_COMM_WORLD);
  return value;
}

// Like a solver's updates, y += a x reads two arrays and writes one of them.
double bandwidth() {
  std::vector<double> x(size_t{1} << 24, 1), y(x);
  double best = HUGE_VAL;
  for (int repeat = 0; repeat < 8; ++repeat)
    best = std::min(best, timed([&] {
                      for (size_t i = 0; i < x.size(); ++i) y[i] += 0.5 * x[i];
                    }));
  return y.back() > 1 ? overRanks(24 * static_cast<double>(x.size()), MPI_SUM) / best : 0;
}

struct Entry {
  const Contender *fastest, *onResidual;
  double pilotSeconds;
  double tolerance = kNever;
  int limit = 0;
  std::vector<double> seconds{};
  Outcome last{};
  reduction_counts counts{};
};

bool isOurs(const Contender& contender) { return contender.name.rfind("pcgrr", 0) == 0; }

// One entry for each solver, with the variant that a short trial finds fastest.
std::vector<Entry> chooseVariants(const std::vector<Contender>& contenders, bool needsTrials) {
  std::vector<Entry> entries;
  for (const Contender& contender : contenders) {
    double seconds = HUGE_VAL;
    for (int repeat = 0; needsTrials && repeat < 3 && (repeat < 2 || seconds < 0.05); ++repeat) {
      const Outcome trial = contender.solve(kNever, kPilotIterations);
      if (std::isfinite(trial.residual)) seconds = std::min(seconds, trial.seconds);
    }
    const auto known = std::find_if(entries.begin(), entries.end(), [&](const Entry& e) {
      return e.fastest->name == contender.name;
    });
    if (known == entries.end()) {
      entries.push_back({&contender, &contender, seconds});
    } else if (seconds < known->pilotSeconds) {
      known->fastest = &contender;
      known->pilotSeconds = seconds;
    }
  }
  return entries;
}

void record(Entry& entry, const Outcome& outcome) {
  entry.last = outcome;
  entry.counts = lastCounts;
  entry.seconds.push_back(outcome.seconds);
}

// Ours stops by itself. A peer is told for free how many iterations its true residual needs.
void findIterations(Entry& entry, double target, int limit, bool verifies) {
  double tolerance = target;
  Outcome outcome = entry.onResidual->solve(tolerance, limit);
  for (int tries = 0; tries < 3 && !isOurs(*entry.fastest) && outcome.residual > target &&
                      outcome.residual < 2 * target;
       ++tries)
    outcome = entry.onResidual->solve(tolerance /= 2, limit);
  record(entry, outcome);
  entry.tolerance = isOurs(*entry.fastest) ? target : kNever;
  entry.limit = outcome.residual > target ? 0
                : isOurs(*entry.fastest)  ? kLimit
                                          : outcome.iterations;
  if (entry.limit == 0 || isOurs(*entry.fastest) || !verifies) return;
  // Variants count and round differently. If the fastest stays short, the one that arrived runs.
  for (int tries = 0; tries < 12; ++tries, ++entry.limit)
    if (entry.fastest->solve(kNever, entry.limit).residual <= target) return;
  entry.fastest = entry.onResidual;
  entry.tolerance = tolerance;
}

std::string toJson(const Entry& entry, double target, Memory memory = {}) {
  std::ostringstream line;
  line << R"({"solver": ")" << entry.fastest->name << R"(", "variant": ")" << entry.fastest->variant
       << R"(", "target": )" << target << ", \"latency\": " << latencySeconds * 1e6
       << ", \"halo\": " << haloSeconds * 1e6 << ", \"iterations\": " << entry.last.iterations
       << ", \"residual\": " << std::min(entry.last.residual, 1e300)
       << ", \"degree\": " << entry.last.degree << R"(, "path": ")" << entry.last.path
       << R"(", "matrix_bytes": )" << entry.last.matrixBytes
       << ", \"classical\": " << entry.last.classical << ", \"blocking\": " << entry.counts.blocking
       << ", \"nonblocking\": " << entry.counts.nonblocking << ", \"peak_bytes\": " << memory.peak
       << ", \"held_bytes\": " << memory.held << ", \"seconds\": [";
  for (size_t k = 0; k < entry.seconds.size(); ++k) line << (k > 0 ? ", " : "") << entry.seconds[k];
  return line.str() + "]}";
}

// With no repeats, the search for a residual is itself the one sample.
void race(const std::vector<Contender>& contenders, double target, int repeats, std::ostream& out) {
  // Two contenders have no variants, and the search for a residual warms them up.
  std::vector<Entry> entries = chooseVariants(contenders, contenders.size() > 2 || target >= 1);
  for (Entry& entry : entries) {
    entry.limit = static_cast<int>(target);
    // Ours comes first. A peer that needs half as many iterations again has stalled.
    const int limit =
        isOurs(*entry.fastest) ? kLimit : entries.front().last.iterations * 3 / 2 + 50;
    if (target < 1) findIterations(entry, target, limit, repeats > 0 && contenders.size() > 2);
    if (repeats > 0 && entry.limit > 0) entry.seconds.clear();
  }
  for (int repeat = 0; repeat < repeats; ++repeat)
    for (Entry& entry : entries)
      if (entry.limit > 0) record(entry, entry.fastest->solve(entry.tolerance, entry.limit));
  for (const Entry& entry : entries) {
    Memory memory;
    if (target >= 1 && latencySeconds == 0 && entry.fastest->name == "pcgrr")
      weigh(*entry.fastest, kNever, entry.limit, memory);
    out << toJson(entry, target, memory) << std::endl;
  }
}

void weighEach(const std::vector<Contender>& contenders, double target, int /*repeats*/,
               std::ostream& out) {
  for (const Contender& contender : contenders) {
    Entry entry{&contender, &contender, 0};
    Memory memory;
    record(entry, weigh(contender, kNever, static_cast<int>(target), memory));
    out << toJson(entry, target, memory) << std::endl;
  }
}

// Of a solver's variants, the first.
void simulateEach(const std::vector<Contender>& contenders, double target, int limit,
                  std::ostream& out) {
  std::set<std::string> done;
  for (const Contender& contender : contenders) {
    if (!done.insert(contender.name).second) continue;
    Entry entry{&contender, &contender, 0};
    record(entry, simulateCaches(contender, target, limit));
    out << toJson(entry, target) << std::endl;
  }
}

// In a run of solves, each contender stops by its own test.
void raceRuns(const std::vector<Contender>& contenders, double target, int repeats,
              std::ostream& out) {
  std::vector<Entry> entries;
  entries.reserve(contenders.size());
  for (const Contender& contender : contenders) entries.push_back({&contender, &contender, 0});
  for (int repeat = 0; repeat < repeats; ++repeat)
    for (Entry& entry : entries) record(entry, entry.fastest->solve(target, kLimit));
  for (const Entry& entry : entries) out << toJson(entry, target) << std::endl;
}

bool isRun(const std::string& field) { return field.rfind("loads:", 0) == 0; }

void keep(const std::set<std::string>& names, std::vector<Contender>& contenders) {
  const auto isLeftOut = [&](const Contender& one) { return names.count(one.name) == 0; };
  contenders.erase(std::remove_if(contenders.begin(), contenders.end(), isLeftOut),
                   contenders.end());
}

std::vector<Contender> field(const System& system, const std::string& name) {
  std::vector<Contender> contenders;
  const Loads loads = isRun(name) ? movingLoads(system, name.substr(6)) : Loads();
  if (isRun(name)) addBelosRuns(system, loads, contenders);
  if (name == "polynomials") addBelosPolynomials(system, contenders);
  if (name == "memory") addMemoryContenders(system, contenders);
  if (name == "rhs") addManyRhsContenders(system, contenders);
#ifdef PCGRR_HAS_PETSC
  if (isRun(name)) addPetscRuns(system, loads, contenders);
  if (name == "polynomials") addPetscPolynomials(system, contenders);
#endif
  if (!contenders.empty()) return contenders;
  addBelosContenders(system, name == "device" ? "device" : "full", contenders);
  if (name != "all" && name != "few") contenders.resize(name == "ours" ? 1 : 2);
#ifdef PCGRR_HAS_PETSC
  if (name == "all" || name == "few" || name == "rivals") addPetscContenders(system, contenders);
#endif
  if (name == "rivals") keep({"pcgrr", "Belos CG", "PETSc cg"}, contenders);
  if (name == "few")
    keep({"pcgrr", "Belos CG", "Belos TPETRA CG PIPELINE", "PETSc cg", "PETSc pipecgrr"},
         contenders);
  return contenders;
}

Mode modeOf(const std::string& name) {
  if (name == "first") return Mode::kFirst;
  if (name == "new") return Mode::kNew;
  return name == "values" ? Mode::kNewValues : Mode::kKept;
}

void runAll(const std::vector<std::string>& words) {
  std::ostringstream discarded;
  std::ostream& out = Tpetra::getDefaultComm()->getRank() == 0 ? std::cout : discarded;
  System system = loadSystem(words.at(1));
  system.preconditioner = words.at(2);
  system.iluShift = std::stod(words.at(3));
  system.mode = modeOf(words.at(5));
  system.entries = overRanks(static_cast<double>(system.values.size()), MPI_SUM);
  const double rate = system.order >= 1000000 ? bandwidth() : 0;
  out << "{\"ranks\": " << Tpetra::getDefaultComm()->getSize() << ", \"rows\": " << system.order
      << ", \"entries\": " << static_cast<int64_t>(system.entries) << ", \"bandwidth\": " << rate
      << "}\n";
  const std::vector<Contender> contenders = field(system, words.at(4));
  for (size_t k = 7; k < words.size(); ++k) {
    latencySeconds = 1e-6 * std::stod(words[k].substr(words[k].find('@') + 1));
    const size_t plus = words[k].find('+', words[k].find('@'));
    haloSeconds = plus == std::string::npos ? 0 : 1e-6 * std::stod(words[k].substr(plus + 1));
    const auto measure = words[5] == "bytes"    ? simulateEach
                         : words[4] == "memory" ? weighEach
                         : isRun(words[4])      ? raceRuns
                                                : race;
    measure(contenders, std::stod(words[k]), std::stoi(words[6]), out);
  }
#ifdef PCGRR_HAS_PETSC
  stopPetsc();
#endif
}

}  // namespace

double largestOfRanks(double value) { return overRanks(value, MPI_MAX); }

double sumOfRanks(double value) { return overRanks(value, MPI_SUM); }

double timed(const std::function<void()>& call) {
  startProbe();
  MPI_Barrier(MPI_COMM_WORLD);
  latency_set(latencySeconds, haloSeconds);
  latency_take_counts();
  const double start = MPI_Wtime();
  call();
  const double seconds = MPI_Wtime() - start;
  lastCounts = latency_take_counts();
  latency_set(0, 0);
  stopProbe();
  return overRanks(seconds, MPI_MAX);
}

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  runAll({argv, argv + argc});
  return 0;
} catch (const std::exception& error) {
  std::cerr << "race: " << error.what() << '\n';
  return 2;
}
