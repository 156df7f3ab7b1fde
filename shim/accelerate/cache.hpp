// Keeps the core's copies with the caller's objects, so that the next solver finds them.
#ifndef PCGRR_CACHE_HPP
#define PCGRR_CACHE_HPP

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include "compat.hpp"
#include "sparse/sparse.h"

namespace pcgrr {
namespace shim {

// It holds nothing of Kokkos' or MPI's, so it may be freed after they have ended.
using Cache = std::shared_ptr<pcgrr_cache>;

// The place for the cache of `user`, which is freed when the last copy of `holder` is. If a new
// user has the address of a dead one, the core's check of the entries tells them apart.
template <class Object>
Cache& placeWith(RCP<Object> holder, const void* user) {
  using Shelf = std::vector<std::pair<const void*, Cache>>;  // the one used last is last
  constexpr size_t kMostUsers = 4;
  const std::string name = "pcgrr " PCGRR_VERSION;
  Shelf* shelf = Teuchos::get_optional_nonconst_extra_data<Shelf>(holder, name).get();
  if (shelf == nullptr) {
    Teuchos::set_extra_data(Shelf(), name, Teuchos::inOutArg(holder));
    shelf = &Teuchos::get_nonconst_extra_data<Shelf>(holder, name);
  }
  const auto found = std::find_if(shelf->begin(), shelf->end(),
                                  [user](const auto& entry) { return entry.first == user; });
  if (found != shelf->end()) {
    std::rotate(found, found + 1, shelf->end());
  } else {
    if (shelf->size() == kMostUsers) shelf->erase(shelf->begin());
    shelf->emplace_back(user, nullptr);
  }
  return shelf->back().second;
}

inline std::mutex& placesMutex() {
  static std::mutex mutex;
  return mutex;
}

// The caller's handle to an object is not enough, as wrappers and each rcpFromRef() are new for
// each solve. So the cache goes with a `part` that the object holds itself. An `owner` of the
// object, if there is one, carries it over when the object replaces that part.
template <class Part>
Cache cacheWith(const RCP<Part>& part, const RCP<const Operator>& owner = Teuchos::null,
                const void* user = nullptr) {
  const std::lock_guard<std::mutex> lock(placesMutex());
  Cache& cache = placeWith(part, user);
  Cache* carried = owner.has_ownership() ? &placeWith(owner, owner.get()) : nullptr;
  if (!cache && carried != nullptr) cache = *carried;
  if (!cache) cache.reset(pcgrr_cache_create(), pcgrr_cache_release);
  if (carried != nullptr) *carried = cache;
  return cache;
}

// A matrix owns its graph, unless it was built on one that others may share. `owner` may be null.
inline Cache cacheOf(const CrsMatrix& matrix, const RCP<const Operator>& owner) {
  if (matrix.isStaticGraph() && owner.has_ownership())
    return cacheWith(owner, Teuchos::null, &matrix);
  return cacheWith(matrix.getCrsGraph(), Teuchos::null, &matrix);
}

}  // namespace shim
}  // namespace pcgrr

#endif
