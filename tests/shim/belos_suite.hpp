// What the files of the Belos suite share.
#ifndef PCGRR_TEST_BELOS_SUITE_HPP
#define PCGRR_TEST_BELOS_SUITE_HPP

#include <Teuchos_UnitTestHarness.hpp>
#include <functional>

#include "shim/objects.hpp"

constexpr const char* kOurs = "Pipelined CG RR";

// A five-point system with jumping coefficients, on the map if one is given.
Objects grid(int nx, int ny, int sides = 1, const RCP<const Map>& map = Teuchos::null);

// Each solver takes this "Tuning" unless its list has one. The suite's option --tuning sets it.
extern std::string defaultTuning;

// Whether the operators that pcgrr knows are to run on its own kernels.
inline bool expectsShortcuts() {
  return PCGRR_WITH_ACCELERATION && defaultTuning == "full" &&
         std::is_same<MultiVector::node_type::memory_space, Kokkos::HostSpace>::value;
}

RCP<pcgrr::SolverManager> solverFor(const RCP<pcgrr::LinearProblem>& problem,
                                    ParameterList list = {}, const char* name = kOurs);

inline const pcgrr_result& resultOf(const RCP<pcgrr::SolverManager>& solver) {
  return dynamic_cast<const pcgrr::PipelinedCGRRSolMgr&>(*solver).getResult();
}

inline bool solvesFromZero(const RCP<pcgrr::SolverManager>& solver, const Objects& objects) {
  objects.x->putScalar(0);
  solver->reset(Belos::Problem);
  return solver->solve() == Belos::Converged && objects.residual() <= 1e-8;
}

inline void stiffen(Matrix& matrix, Map::global_ordinal_type row, double value) {
  matrix.resumeFill();
  if (matrix.getRowMap()->isNodeGlobalElement(row))
    matrix.sumIntoGlobalValues(row, Teuchos::tuple(row), Teuchos::tuple(value));
  matrix.fillComplete();
}

inline int rank() { return Tpetra::getDefaultComm()->getRank(); }
inline int ranks() { return Tpetra::getDefaultComm()->getSize(); }

// For a system that each rank has to itself.
inline RCP<const Map> ownMap(int rows) {
  return rcp(new Map(rows, 0, rcp(new Teuchos::MpiComm<int>(MPI_COMM_SELF))));
}

class Wrapped : public Operator {
 public:
  explicit Wrapped(
      const RCP<const Operator>& inner, std::function<void()> after = [] {})
      : inner_(inner), after_(std::move(after)) {}
  RCP<const Map> getDomainMap() const override { return inner_->getDomainMap(); }
  RCP<const Map> getRangeMap() const override { return inner_->getRangeMap(); }
  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    inner_->apply(x, y, mode, alpha, beta);
    after_();
  }

 private:
  RCP<const Operator> inner_;
  std::function<void()> after_;
};

// The message of what `work` throws; empty if it does not.
template <class Work>
std::string thrownBy(const Work& work) {
  try {
    work();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

// Teuchos' own macros evaluate their arguments twice, which would solve twice.
#define CHECK_THAT(left, relation, right)  \
  do {                                     \
    const auto left_ = (left);             \
    const auto right_ = (right);           \
    TEST_COMPARE(left_, relation, right_); \
  } while (false)

#define CHECK_EQUAL(left, right) CHECK_THAT(left, ==, right)
#define CHECK(condition) CHECK_EQUAL(static_cast<bool>(condition), true)
#define CHECK_CLOSE(left, right, share) CHECK_THAT(std::abs((left) / (right)-1), <=, share)
#define CHECK_MENTIONS(text, part) CHECK_THAT(std::string(text).find(part), !=, std::string::npos)

#define CHECK_SOLVES(solver, objects)               \
  CHECK_EQUAL((solver)->solve(), Belos::Converged); \
  CHECK_THAT((objects).residual(), <=, 1e-8)

#endif
