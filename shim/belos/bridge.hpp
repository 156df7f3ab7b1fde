// Shows a Belos problem on any vectors that are made of Tpetra's as one Tpetra problem.
#ifndef PCGRR_BRIDGE_HPP
#define PCGRR_BRIDGE_HPP

#include <BelosLinearProblem.hpp>

#include "tpetra/engine.hpp"

namespace pcgrr {
namespace shim {

using Pieces = std::vector<RCP<MultiVector>>;

// An Adapter has the types MV and OP, and four static functions:
//   void addPieces(const MV&, Pieces&)                 the Tpetra vectors that it consists of
//   RCP<MV> wrap(MultiVector&, const MV& like)         without a copy; null if `like` has blocks
//   RCP<const Operator> unwrap(const OP*)              null unless applying the two is the same
//   shared_ptr<Hierarchy> hierarchy(const OP*)         null unless it is known to be one
// Tpetra's own needs no unwrap().
template <class Adapter>
class Bridge {
 public:
  using MV = typename Adapter::MV;
  using OP = typename Adapter::OP;
  using Problem = Belos::LinearProblem<double, MV, OP>;

  explicit Bridge(const Problem& problem)
      : problem_(problem), model_(piecesOf(*problem.getRHS())), map_(model_[0]->getMap()) {
    if (!Adapter::wrap(*model_[0], *problem.getRHS()).is_null()) return;
    size_t rows = 0;
    for (const auto& piece : model_) rows += piece->getLocalLength();
    map_ = Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), rows, 0,
                                map_->getComm()));
    in_ = clone(columns());
    out_ = clone(columns());
  }

  RCP<MV> clone(int count) const {
    return Belos::MultiVecTraits<double, MV>::Clone(*problem_.getRHS(), count);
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
    identify(made.matrix, problem_.getOperator());
    if (!onBothSides) {
      const auto preconditioner =
          problem_.isLeftPrec() ? problem_.getLeftPrec() : problem_.getRightPrec();
      identify(made.preconditioner, preconditioner);
      made.hierarchy = Adapter::hierarchy(preconditioner.get());
    }
    made.matrix.timer = problem_.getTimers()[0];
    made.preconditioner.timer = problem_.getTimers()[1];
    return made;
  }

 private:
  using Apply = decltype(Action::apply);

  static RCP<const Operator> unwrapped(const RCP<const Operator>& op) { return op; }
  template <class Wrapper>
  static RCP<const Operator> unwrapped(const RCP<const Wrapper>& op) {
    return Adapter::unwrap(op.get());
  }

  static void identify(Action& action, const RCP<const OP>& op) {
    action.owner = unwrapped(op);
    action.known = action.owner.get();
  }

  static Pieces piecesOf(const MV& vector) {
    Pieces pieces;
    Adapter::addPieces(vector, pieces);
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
        return (problem_.*apply)(*Adapter::wrap(from, *problem_.getRHS()),
                                 *Adapter::wrap(y, *problem_.getRHS()));
      const int count = static_cast<int>(x.getNumVectors());
      if (Belos::MultiVecTraits<double, MV>::GetNumberVecs(*in_) != count) {
        out_ = clone(count);
        in_ = clone(count);
      }
      store(from, *in_);
      (problem_.*apply)(*in_, *out_);
      transfer(y, *out_, false);
    };
  }

  // Belos' CG applies a left preconditioner and then a right one.
  static Apply inTurn(const Apply& first, const Apply& second) {
    return [=, between = RCP<MultiVector>()](const MultiVector& x, MultiVector& y) mutable {
      if (between.is_null() || between->getNumVectors() != x.getNumVectors())
        between = Teuchos::rcp(new MultiVector(x.getMap(), x.getNumVectors()));
      std::exception_ptr thrown;
      try {
        first(x, *between);
      } catch (...) {
        thrown = std::current_exception();
      }
      second(*between, y);  // the other ranks are waiting in it
      if (thrown) std::rethrow_exception(thrown);
    };
  }

  const Problem& problem_;
  Pieces model_;
  RCP<const Map> map_;
  mutable RCP<MV> in_, out_;  // only for vectors with blocks
};

}  // namespace shim
}  // namespace pcgrr

#endif
