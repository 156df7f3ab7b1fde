#include "system/preconditioners/random_state.hpp"

#include <cstdlib>
#include <mutex>
#include <utility>

#include "compat.hpp"

#if __has_include(<Tpetra_Details_Random.hpp>)
#include <Tpetra_Details_Random.hpp>
#define PCGRR_TPETRA_HAS_POOL
#endif

namespace pcgrr {
namespace shim {
namespace {

// In glibc rand() draws from the state of random(), which can be exchanged. Set-ups on several
// threads share one such state: a lock around a whole set-up could deadlock with other ranks.
class OwnRand {
 public:
  OwnRand() {
    const std::lock_guard<std::mutex> lock(shared().mutex);
    if (shared().users++ == 0) shared().programs = initstate(1, shared().own, sizeof shared().own);
  }
  OwnRand(const OwnRand&) = delete;
  ~OwnRand() {
    const std::lock_guard<std::mutex> lock(shared().mutex);
    if (--shared().users == 0) setstate(shared().programs);
  }

 private:
  struct Shared {
    std::mutex mutex;
    int users = 0;
    char* programs = nullptr;
    alignas(int64_t) char own[128] = {};
  };
  static Shared& shared() {
    static Shared one;
    return one;
  }
};

#ifdef PCGRR_TPETRA_HAS_POOL
// Later releases of Tpetra seed one pool from rand(), and keep it for the whole program.
class OwnPool {
 public:
  explicit OwnPool(int rank)
      : programs_(std::exchange(Pools::pool_, new Pool(static_cast<uint64_t>(rank) + 1))) {}
  OwnPool(const OwnPool&) = delete;
  ~OwnPool() { delete std::exchange(Pools::pool_, programs_); }

 private:
  using Pools = Tpetra::Details::Static_Random_XorShift64_Pool<Node::execution_space>;
  using Pool = Kokkos::Random_XorShift64_Pool<Node::execution_space>;
  Pool* programs_;
};
#else
struct OwnPool {
  explicit OwnPool(int /*rank*/) {}
};
#endif

}  // namespace

void withOwnRandomState(int rank, const std::function<void()>& work) {
  const OwnRand generator;
  const OwnPool pool(rank);
  work();
}

}  // namespace shim
}  // namespace pcgrr
