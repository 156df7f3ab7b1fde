// The part of recognition.cpp for Ifpack2's RILUK, alone or inside additive Schwarz.
#ifndef PCGRR_FACTORS_HPP
#define PCGRR_FACTORS_HPP

#include "accelerate/recognition.hpp"

#include <Ifpack2_AdditiveSchwarz.hpp>
#include <Ifpack2_Details_LinearSolver.hpp>
#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_ReorderFilter.hpp>
#if __has_include(<Ifpack2_Details_AdditiveSchwarzFilter.hpp>)
#include <Ifpack2_Details_AdditiveSchwarzFilter.hpp>
#define PCGRR_HAS_SCHWARZ_FILTER
#endif

namespace pcgrr {
namespace shim {

inline IncompleteFactors factorsOfRiluk(const Operator* op) try {
  const auto* ilu = exactly<Ifpack2::RILUK<RowMatrix>>(op);
  if (ilu == nullptr) return {};
  if (!ilu->isComputed()) return {Obstacle::kFactors};
  for (const CrsMatrix* factor : {&ilu->getL(), &ilu->getU()})
    if (!factor->isFillComplete() || !factor->getColMap()->locallySameAs(*factor->getRowMap()))
      return {Obstacle::kFactors};
  return {Obstacle::kNone, &ilu->getL(), &ilu->getU(), &ilu->getD()};
} catch (const std::runtime_error&) {  // with streams, a later RILUK has no single L and U
  return {Obstacle::kFactors};
}

// The overloads that take an int go first, and exist only if the members do.
template <class Filter>
auto orderIn(const Filter* filter, int /*first*/) -> decltype(filter->reverseperm_.getRawPtr()) {
  return filter != nullptr ? filter->reverseperm_.getRawPtr() : nullptr;
}

// The factors are only read on a host, where the two sides of a DualView are one.
template <class Filter>
auto orderIn(const Filter* filter, int /*first*/)
    -> decltype(filter->reverseperm_.view_device().data()) {
  return filter != nullptr ? filter->reverseperm_.view_device().data() : nullptr;
}

template <class Filter>
const LocalOrdinal* orderIn(const Filter* /*filter*/, long /*second*/) {
  return nullptr;
}

inline const LocalOrdinal* orderOf(const RowMatrix* reordered) {
#ifdef PCGRR_HAS_SCHWARZ_FILTER
  if (const auto* filter = exactly<Ifpack2::Details::AdditiveSchwarzFilter<RowMatrix>>(reordered))
    return orderIn(filter, 0);
#endif
  return orderIn(exactly<Ifpack2::ReorderFilter<RowMatrix>>(reordered), 0);
}

template <class Schwarz,
          class Inner = Ifpack2::Details::LinearSolver<double, LocalOrdinal, GlobalOrdinal, Node>>
auto factorsOfSchwarz(const Schwarz& op, int /*first*/)
    -> decltype(void(std::tie(op.IsOverlapping_, op.FilterSingletons_, op.NumIterations_,
                              op.ZeroStartingSolution_, op.UpdateDamping_, op.UseReordering_,
                              op.innerMatrix_, op.Inverse_)),
                void(std::declval<Inner&>().solver_), IncompleteFactors()) {
  const Inner* inner = exactly<Inner>(op.Inverse_.get());
  if (!op.isComputed() || inner == nullptr || op.IsOverlapping_ || op.FilterSingletons_ ||
      op.NumIterations_ != 1 || !op.ZeroStartingSolution_ || op.UpdateDamping_ != 1)
    return {Obstacle::kSchwarz};
  if (!op.getMatrix()->getRowMap()->locallySameAs(*op.getMatrix()->getDomainMap()))
    return {Obstacle::kMaps};
  IncompleteFactors found = factorsOfRiluk(inner->solver_.get());
  if (found.obstacle == Obstacle::kUnknownType) return {Obstacle::kSchwarz};
  if (found.obstacle != Obstacle::kNone || !op.UseReordering_) return found;
  found.order = orderOf(op.innerMatrix_.get());
  const bool isKnown = found.order != nullptr || found.inverseDiagonal->getLocalLength() == 0;
  return isKnown ? found : IncompleteFactors{Obstacle::kSchwarz};
}

template <class Schwarz>
IncompleteFactors factorsOfSchwarz(const Schwarz& /*op*/, long /*second*/) {
  return {};
}

}  // namespace shim
}  // namespace pcgrr

#endif
