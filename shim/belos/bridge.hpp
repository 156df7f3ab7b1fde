// Shows a Belos problem on any vectors that are made of Tpetra's as one Tpetra problem.
#ifndef PCGRR_BRIDGE_HPP
#define PCGRR_BRIDGE_HPP

#include <BelosLinearProblem.hpp>

#include "tpetra/engine.hpp"

namespace pcgrr {
namespace shim {

using Pieces = std::vector<RCP<MultiVector>>;

// A Door has the types MV and OP, and three static functions:
//   void addPieces(const MV&, Pieces&)                 the Tpetra vectors that it consists of
//   RCP<MV> wrap(MultiVector&, const MV& like)         without a copy; null if `like` has blocks
//   const Operator* unwrap(const OP*)                  null unless applying the two is the same
template <class Door>
class Bridge {
 public:
  using MV = typename Door::MV;
  using Problem = Belos::LinearProblem<double, MV, typename Door::OP>;

  explicit Bridge(const Problem& problem)
      : problem_(problem), model_(piecesOf(*problem.getRHS())), map_(model_[0]->getMap()) {
    if (!Door::wrap(*model_[0], *problem.getRHS()).is_null()) return;
    size_t rows = 0;
    for (const auto& piece : model_) rows += piece->getLocalLength();
    map_ = Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), rows, 0,
                                map_->getComm()));
    in_ = clone();
    out_ = clone();
  }

  RCP<MV> clone() const {
    return Belos::MultiVecTraits<double, MV>::Clone(*problem_.getRHS(), columns());
  }
  int columns() const { return static_cast<int>(model_[0]->getNumVectors()); }
  const RCP<const Map>& map() const { return map_; }

  // The vector's own piece, or a copy of all its pieces end to end.
  RCP<MultiVector> flat(const MV& vector, bool copies = false) const {
    const Pieces pieces = piecesOf(vector);
    if (in_.is_null())
      return copies ? Teuchos::rcp(new MultiVector(*pieces[0], Teuchos::Copy)) : pieces[0];
    const auto whole = Teuchos::rcp(new MultiVector(map_, pieces[0]->getNumVectors()));
    transfer(*whole, vector, false);
    return whole;
  }

  void store(MultiVector& whole, MV& vector) const { transfer(whole, vector, true); }

  // Everything goes through the problem, which a subclass may have changed.
  Task task() const {
    Task made;
    made.matrix.apply = through(&Problem::applyOp);
    if (problem_.isLeftPrec() || problem_.isRightPrec())
      made.preconditioner.apply =
          through(problem_.isLeftPrec() ? &Problem::applyLeftPrec : &Problem::applyRightPrec);
    const bool onBothSides = problem_.isLeftPrec() && problem_.isRightPrec();
    if (onBothSides)
      made.preconditioner.apply =
          inTurn(made.preconditioner.apply, through(&Problem::applyRightPrec));
    if (exactly<Problem>(&problem_) == nullptr) return made;
    made.matrix.known = Door::unwrap(problem_.getOperator().get());
    if (!onBothSides)
      made.preconditioner.known = Door::unwrap(
          (problem_.isLeftPrec() ? problem_.getLeftPrec() : problem_.getRightPrec()).get());
    made.matrix.timer = problem_.getTimers()[0];
    made.preconditioner.timer = problem_.getTimers()[1];
    return made;
  }

 private:
  using Apply = decltype(Action::apply);

  static Pieces piecesOf(const MV& vector) {
    Pieces pieces;
    Door::addPieces(vector, pieces);
    return pieces;
  }

  static void transfer(MultiVector& whole, const MV& vector, bool toPieces) {
    LocalOrdinal offset = 0;
    for (const auto& piece : piecesOf(vector)) {
      if (piece.get() == &whole) return;
      MultiVector part(whole, piece->getMap(), offset);
      Tpetra::deep_copy(toPieces ? *piece : part, toPieces ? part : *piece);
      offset += static_cast<LocalOrdinal>(piece->getLocalLength());
    }
  }

  Apply through(void (Problem::*apply)(const MV&, MV&) const) const {
    return [this, apply](const MultiVector& x, MultiVector& y) {
      auto& from = const_cast<MultiVector&>(x);
      if (in_.is_null())
        return (problem_.*apply)(*Door::wrap(from, *problem_.getRHS()),
                                 *Door::wrap(y, *problem_.getRHS()));
      store(from, *in_);
      (problem_.*apply)(*in_, *out_);
      transfer(y, *out_, false);
    };
  }

  // Belos' CG applies a left preconditioner and then a right one.
  Apply inTurn(const Apply& first, const Apply& second) const {
    const auto between = Teuchos::rcp(new MultiVector(map_, model_[0]->getNumVectors()));
    return [=](const MultiVector& x, MultiVector& y) {
      const Failure failure = attempt([&] { first(x, *between); });
      second(*between, y);  // the other ranks are waiting in it
      if (failure.code != PCGRR_OK) throw Failure(failure);
    };
  }

  const Problem& problem_;
  Pieces model_;
  RCP<const Map> map_;
  RCP<MV> in_, out_;  // only for vectors with blocks
};

}  // namespace shim
}  // namespace pcgrr

#endif
