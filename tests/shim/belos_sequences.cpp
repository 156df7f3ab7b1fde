// One solver through seeded changes of the mesh, the values, the columns and the preconditioner.
#include <numeric>
#include <random>

#include "shim/belos_suite.hpp"
#include "shim/multigrid.hpp"

namespace {

// y = A x + mean(x) / 10, which is wrong on a vector whose map is out of date.
struct WithMean : Wrapped {
  using Wrapped::Wrapped;
  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    Wrapped::apply(x, y, mode, alpha, beta);
    Tpetra::Vector<double> ones(y.getMap());
    ones.putScalar(1);
    for (size_t c = 0; c < x.getNumVectors(); ++c)
      y.getVectorNonConst(c)->update(alpha * x.getVector(c)->meanValue() / 10, ones, 1);
  }
};

// All ranks draw the same numbers.
class Simulation {
 public:
  explicit Simulation(unsigned seed) : random_(seed), lines_(ranks(), 8), objects_(mesh()) {
    precondition();
  }

  // Returns what it has changed.
  std::string change() {
    switch (draw(7)) {
      case 0:
      case 1:
        // The ranks before that one keep their rows.
        lines_[draw(2) == 0 ? ranks() - 1 : draw(ranks())] = 3 + draw(20);
        objects_ = mesh();
        precondition();
        return "the mesh";
      case 2: stiffen(); return "the values alone";
      case 3:
        stiffen();
        if (kind_ == kNone || kind_ >= kMultigrid) precondition();
        if (kind_ != kNone && kind_ < kMultigrid) recompute(*preconditioner_);
        return "the values and the preconditioner's";
      case 4:
        columns_ = 1 + draw(5);
        // Only shim/accelerate can tell that MueLu may hold a Chebyshev smoother.
        if (!PCGRR_WITH_ACCELERATION) precondition();
        return "the columns";
      case 5: hasMean_ = !hasMean_; return "the operator";
      default:
        kind_ = draw(kHasMueLu ? kKinds : kMultigrid);
        precondition();
        return "the preconditioner, to kind " + std::to_string(kind_);
    }
  }

  // A column may be 0, so that the columns end apart. The preconditioner is on the right, where
  // Belos' own setProblem() does not apply it.
  RCP<pcgrr::LinearProblem> problem() {
    const auto b = rcp(new MultiVector(objects_.b->getMap(), columns_));
    const int zero = columns_ > 2 ? draw(columns_) : -1;
    for (int c = 0; c < columns_; ++c) {
      const double frequency = 1 + draw(1000);
      for (int row = 0; c != zero && row < static_cast<int>(b->getLocalLength()); ++row)
        b->replaceLocalValue(row, c, 0.3 + std::sin(frequency * row * row + rank()));
    }
    return problemFor(b);
  }

  RCP<pcgrr::LinearProblem> problemFor(const RCP<const MultiVector>& b) const {
    RCP<const Operator> op = objects_.matrix;
    if (hasMean_) op = rcp(new WithMean(op));
    const auto made =
        rcp(new pcgrr::LinearProblem(op, rcp(new MultiVector(b->getMap(), b->getNumVectors())), b));
    if (!preconditioner_.is_null()) made->setRightPrec(preconditioner_);
    made->setProblem();
    return made;
  }

 private:
  enum { kNone, kJacobi, kGaussSeidel, kChebyshev, kIlu, kSchwarz, kMultigrid, kKinds = 8 };
  static constexpr int kLine = 14;

  int draw(int count) { return static_cast<int>(random_() % count); }

  Objects mesh() const {
    const int all = std::accumulate(lines_.begin(), lines_.end(), 0);
    const int rows = all * kLine, own = lines_[rank()] * kLine;
    return grid(kLine, all, 1, rcp(new Map(rows, own, 0, Tpetra::getDefaultComm())));
  }

  // By so little that a preconditioner for the old values stays definite.
  void stiffen() {
    const int owner = draw(ranks()), row = draw(3 * kLine);
    objects_.matrix->resumeFill();
    if (rank() == owner)
      objects_.matrix->sumIntoLocalValues(row, Teuchos::tuple(row), Teuchos::tuple(0.05));
    objects_.matrix->fillComplete();
  }

  void precondition() {
    const RCP<Matrix> matrix = objects_.matrix;
    preconditioner_ = Teuchos::null;
    if (kind_ == kJacobi) preconditioner_ = ifpack2(matrix, "RELAXATION");
    if (kind_ == kGaussSeidel)
      preconditioner_ = ifpack2(matrix, "RELAXATION",
                                ParameterList().set("relaxation: type", "Symmetric Gauss-Seidel"));
    if (kind_ == kChebyshev)
      preconditioner_ = ifpack2(
          matrix, "CHEBYSHEV",
          ParameterList().set("chebyshev: degree", 3).set("chebyshev: max eigenvalue", 2.0));
    if (kind_ == kIlu) preconditioner_ = ifpack2(matrix, "RILUK");
    if (kind_ == kSchwarz)
      preconditioner_ =
          ifpack2(matrix, "SCHWARZ", ParameterList().set("inner preconditioner name", "RILUK"));
#ifdef HAS_MUELU
    if (kind_ >= kMultigrid)
      preconditioner_ = muelu(matrix, kind_ == kMultigrid ? ParameterList() : chebyshevSmoother());
#endif
  }

  std::mt19937 random_;
  std::vector<int> lines_;  // of the grid, on each rank
  Objects objects_;
  RCP<Operator> preconditioner_;
  int kind_ = kChebyshev, columns_ = 1;
  bool hasMean_ = false;
};

TEUCHOS_UNIT_TEST(Sequences, AKeptSolverDoesAsWellAsANewBelosCG) {
  for (unsigned seed = 1; seed <= 3; ++seed) {
    Simulation simulation(seed + 10 * ranks());
    const auto solver = solverFor(simulation.problem());
    for (int step = 0; step < 14; ++step) {
      out << "seed " << seed << " changes " << simulation.change() << '\n';
      const auto problem = simulation.problem();
      solver->setProblem(problem);
      CHECK_EQUAL(solver->solve(), Belos::Converged);
      // Belos CG gets one column at a time, as Chebyshev may not take the widths that it would
      // give.
      int most = 0;
      for (size_t c = 0; c < problem->getRHS()->getNumVectors(); ++c) {
        const auto b = problem->getRHS()->getVector(c);
        Tpetra::Vector<double> r(b->getMap());
        problem->getOperator()->apply(*problem->getLHS()->getVector(c), r);
        r.update(1, *b, -1);
        CHECK_THAT(r.norm2(), <=, 1.001e-8 * b->norm2());
        if (b->norm2() == 0) continue;
        const auto stock = solverFor(simulation.problemFor(b), {}, "CG");
        CHECK_EQUAL(stock->solve(), Belos::Converged);
        most = std::max(most, stock->getNumIters());
      }
      CHECK_THAT(solver->getNumIters(), <=, 1.1 * most + 2);
    }
  }
}

}  // namespace
