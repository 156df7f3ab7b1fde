// The shim's part of the agreement with which a solve begins, as numbers that the ranks add up.
#ifndef PCGRR_BALLOT_HPP
#define PCGRR_BALLOT_HPP

#include <algorithm>
#include <cmath>

#include "tpetra/acceleration.hpp"

namespace pcgrr {
namespace shim {

// Before the sum it holds one rank's votes, and after it those of all.
class Ballot {
 public:
  enum Flag : size_t {
    kNeedsSetUp,
    kLacksFacts,       // the method needs them, and the matrix has entries to give them
    kMayLackDiagonal,  // a matrix with entries, under a preconditioner that would not complain
    kWidths
  };
  static Flag flagOf(Role role, Widths widths) {
    return static_cast<Flag>(kWidths + role * kWidthCount + static_cast<size_t>(widths));
  }
  static Flag flagOf(Role role, Obstacle obstacle) {
    return static_cast<Flag>(kObstacles + role * kObstacleCount + static_cast<size_t>(obstacle));
  }

  void raise(Flag flag) { numbers[kFlags + flag / 2] += flag % 2 == 0 ? 1 : kSecondCount; }
  int ranksWith(Flag flag) const {
    const double both = numbers[kFlags + flag / 2];
    return static_cast<int>(flag % 2 == 0 ? std::fmod(both, kSecondCount) : both / kSecondCount);
  }

  void setSettings(uint64_t hash) {
    hash = hash * 0x9E3779B97F4A7C15U >> 32;
    for (size_t k = kSettings; k < kFlags; k += 2, hash >>= 16) {
      numbers[k] = static_cast<double>(hash & 0xFFFFU);
      numbers[k + 1] = numbers[k] * numbers[k];
    }
  }
  // Numbers are all equal if their variance is 0.
  bool haveSameSettings(int ranks) const {
    const auto whole = [this](size_t k) { return static_cast<uint64_t>(numbers[k]); };
    for (size_t k = kSettings; k < kFlags; k += 2)
      if (static_cast<uint64_t>(ranks) * whole(k + 1) != whole(k) * whole(k)) return false;
    return true;
  }

  void setAdapterVotes(const Votes& own) { std::copy(own.begin(), own.end(), numbers.begin()); }
  Votes adapterVotes() const {
    Votes own;
    std::copy_n(numbers.begin(), own.size(), own.begin());
    return own;
  }

  std::array<double, PCGRR_VOTES> numbers{};

 private:
  static constexpr size_t kWidthCount = static_cast<size_t>(Widths::kAll) + 1,
                          kObstacleCount = static_cast<size_t>(Obstacle::kCount),
                          kObstacles = kWidths + 2 * kWidthCount;
  static constexpr size_t kSettings = std::tuple_size<Votes>::value, kFlags = kSettings + 4;
  // Two counts of ranks share a number, whose sums stay exact.
  static constexpr double kSecondCount = 1 << 26;
  static_assert(kObstacles + 2 * kObstacleCount <= 2 * (PCGRR_VOTES - kFlags), "too many flags");
};

}  // namespace shim
}  // namespace pcgrr

#endif
