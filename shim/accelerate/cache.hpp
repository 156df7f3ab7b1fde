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

// The cache for `user`, which is freed when the last copy of `holder` is. The caller's own handles
// will not do as holders: wrappers are new for each solve, and so is each rcpFromRef(). If a new
// user has the address of a dead one, the core's check of the entries tells them apart.
template <class Object>
Cache cacheWith(RCP<Object> holder, const void* user = nullptr) {
  using Shelf = std::vector<std::pair<const void*, Cache>>;  // the one used last is last
  constexpr size_t kMostUsers = 4;
  const std::string name = "pcgrr " PCGRR_VERSION;
  static std::mutex shelves;
  const std::lock_guard<std::mutex> lock(shelves);
  if (Teuchos::get_optional_extra_data<Shelf>(holder, name).get() == nullptr)
    Teuchos::set_extra_data(Shelf(), name, Teuchos::inOutArg(holder));
  Shelf& shelf = Teuchos::get_nonconst_extra_data<Shelf>(holder, name);
  const auto found = std::find_if(shelf.begin(), shelf.end(),
                                  [user](const auto& entry) { return entry.first == user; });
  if (found != shelf.end()) {
    std::rotate(found, found + 1, shelf.end());
    return shelf.back().second;
  }
  Cache made(pcgrr_cache_create(), pcgrr_cache_release);
  if (!made) return made;
  if (shelf.size() == kMostUsers) shelf.erase(shelf.begin());
  shelf.emplace_back(user, made);
  return made;
}

// A matrix owns its graph, unless it was built on one that others may share. `owner` may be null.
inline Cache cacheOf(const CrsMatrix& matrix, const RCP<const Operator>& owner) {
  if (matrix.isStaticGraph() && owner.has_ownership()) return cacheWith(owner, &matrix);
  return cacheWith(matrix.getCrsGraph(), &matrix);
}

}  // namespace shim
}  // namespace pcgrr

#endif
