// What is measured of a solve beside its time: its memory, and the bytes that it moves.
#ifndef PCGRR_BENCHMARK_PROBES_HPP
#define PCGRR_BENCHMARK_PROBES_HPP

#include "benchmark/contender.hpp"

// timed() calls these around the solve.
void startProbe();
void stopProbe();

// Copies stay with a matrix, so a solve that is weighed needs a matrix that has none yet.
bool isWeighing();

// How far a solve raises the resident memory, summed over the ranks.
struct Memory {
  double peak = 0, held = 0;  // as the solve ends
};
Outcome weigh(const Contender& contender, double tolerance, int limit, Memory& memory);

// Has callgrind simulate the caches for a third solve, and write its counts to the next file.
Outcome simulateCaches(const Contender& contender, double tolerance, int limit);

#endif
