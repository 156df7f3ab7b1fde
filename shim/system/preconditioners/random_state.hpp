// Trilinos' set-ups seed and draw from the program's random generators.
#ifndef PCGRR_RANDOM_STATE_HPP
#define PCGRR_RANDOM_STATE_HPP

#include <functional>

namespace pcgrr {
namespace shim {

// Runs `work` on generators that always start alike, and leaves the program's as they were.
void withOwnRandomState(int rank, const std::function<void()>& work);

}  // namespace shim
}  // namespace pcgrr

#endif
