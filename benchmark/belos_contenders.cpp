// Ours and Belos' own, on one plain CrsMatrix and one preconditioner.
#include <Tpetra_Core.hpp>
#include <cmath>

#include "benchmark/contender.hpp"
#include "benchmark/multigrid.hpp"
#include "pcgrr/belos.hpp"

#include <Ifpack2_RILUK.hpp>
#include <Ifpack2_Relaxation.hpp>

namespace {

using pcgrr::MultiVector;
using Teuchos::RCP;
using Matrix = Tpetra::CrsMatrix<double>;
using RowMatrix = Tpetra::RowMatrix<double>;

const char* const kOurs = "Pipelined CG RR";

struct Objects {
  Mode mode;
  RCP<Matrix> matrix;
  RCP<const pcgrr::Operator> preconditioner;
  RCP<MultiVector> b, x;
  RCP<int> applications = Teuchos::rcp(new int(0));
};

// Only a preconditioner that nobody has a shortcut for can be counted without changing the race.
class Counted : public pcgrr::Operator {
 public:
  Counted(const RCP<const pcgrr::Operator>& inner, const RCP<int>& count)
      : inner_(inner), count_(count) {}
  RCP<const Tpetra::Map<>> getDomainMap() const override { return inner_->getDomainMap(); }
  RCP<const Tpetra::Map<>> getRangeMap() const override { return inner_->getRangeMap(); }
  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    ++*count_;
    inner_->apply(x, y, mode, alpha, beta);
  }

 private:
  RCP<const pcgrr::Operator> inner_;
  RCP<int> count_;
};

RCP<Matrix> assemble(const System& system) {
  const auto map = Teuchos::rcp(new Tpetra::Map<>(static_cast<size_t>(system.order), system.rows(),
                                                  0, Tpetra::getDefaultComm()));
  std::vector<size_t> lengths(system.rows());
  for (size_t row = 0; row < system.rows(); ++row)
    lengths[row] = static_cast<size_t>(system.offsets[row + 1] - system.offsets[row]);
  auto matrix = Teuchos::rcp(new Matrix(map, Teuchos::ArrayView<const size_t>(lengths)));
  std::vector<Matrix::global_ordinal_type> columns;
  for (size_t row = 0; row < system.rows(); ++row) {
    columns.assign(system.columns.begin() + system.offsets[row],
                   system.columns.begin() + system.offsets[row + 1]);
    matrix->insertGlobalValues(system.firstRow + static_cast<int64_t>(row),
                               static_cast<int>(columns.size()),
                               system.values.data() + system.offsets[row], columns.data());
  }
  matrix->fillComplete();
  return matrix;
}

Objects makeObjects(const System& system) {
  Objects made{system.mode, assemble(system), Teuchos::null, Teuchos::null, Teuchos::null};
  made.b = Teuchos::rcp(new MultiVector(
      made.matrix->getRowMap(), Teuchos::ArrayView<const double>(system.b), system.rows(), 1));
  made.x = Teuchos::rcp(new MultiVector(made.b->getMap(), 1));
  if (system.preconditioner == "muelu")
    made.preconditioner =
        Teuchos::rcp(new Counted(multigrid(made.matrix, system.coordinates), made.applications));
  if (system.preconditioner == "none" || system.preconditioner == "muelu") return made;
  const RCP<const RowMatrix> rows = made.matrix;
  RCP<Ifpack2::Preconditioner<double>> preconditioner;
  if (system.preconditioner == "jacobi") {
    preconditioner = Teuchos::rcp(new Ifpack2::Relaxation<RowMatrix>(rows));
  } else {
    preconditioner = Teuchos::rcp(new Ifpack2::RILUK<RowMatrix>(rows));
    preconditioner->setParameters(
        Teuchos::ParameterList().set("fact: relative threshold", 1 + system.iluShift));
  }
  preconditioner->initialize();
  preconditioner->compute();
  made.preconditioner = preconditioner;
  return made;
}

// So little that the iterations stay the same.
void changeValues(const Objects& objects) {
  objects.matrix->resumeFill();
  objects.matrix->scale(1 + 1e-9);
  objects.matrix->fillComplete();
  const auto* preconditioner =
      dynamic_cast<const Ifpack2::Preconditioner<double>*>(objects.preconditioner.get());
  if (preconditioner != nullptr)
    const_cast<Ifpack2::Preconditioner<double>*>(preconditioner)->compute();
}

double worstResidual(const Matrix& matrix, const MultiVector& b, const MultiVector& x) {
  MultiVector r(b, Teuchos::Copy);
  matrix.apply(x, r, Teuchos::NO_TRANS, -1, 1);
  double worst = 0;
  for (size_t c = 0; c < b.getNumVectors(); ++c) {
    const double residual = r.getVector(c)->norm2() / b.getVector(c)->norm2();
    worst = std::isnan(residual) ? HUGE_VAL : std::max(worst, residual);
  }
  return worst;
}

// One solver, on each of the right-hand sides in turn.
Outcome solveEach(const Objects& objects, const std::vector<RCP<const MultiVector>>& sides,
                  Teuchos::ParameterList list, RCP<pcgrr::SolverManager>& kept, double tolerance,
                  int limit) {
  list.set("Convergence Tolerance", tolerance).set("Maximum Iterations", limit);
  const auto solver = kept.is_null() ? pcgrr::createSolver(list) : kept;
  if (objects.mode != Mode::kNew) kept = solver;
  list.remove("Solver Name");
  solver->setParameters(Teuchos::parameterList(list));
  if (objects.mode == Mode::kNewValues) changeValues(objects);
  Outcome outcome;
  for (const auto& b : sides) {
    const auto x = b->getNumVectors() == 1
                       ? objects.x
                       : Teuchos::rcp(new MultiVector(b->getMap(), b->getNumVectors()));
    x->putScalar(0);
    const auto problem = Teuchos::rcp(new pcgrr::LinearProblem(objects.matrix, x, b));
    if (!objects.preconditioner.is_null()) problem->setLeftPrec(objects.preconditioner);
    problem->setProblem();
    solver->setProblem(problem);
    *objects.applications = 0;
    try {
      outcome.seconds += timed([&] { solver->solve(); });
    } catch (const std::exception&) {  // a breakdown, which the stock solvers throw on every rank
      return {0, 0, HUGE_VAL};
    }
    outcome.applications = *objects.applications;
    if (const auto* ours = dynamic_cast<const pcgrr::PipelinedCGRRSolMgr*>(solver.get()))
      outcome.classical = static_cast<int>(ours->getResult().classical_iterations);
    outcome.iterations = std::max(outcome.iterations, solver->getNumIters());
    outcome.residual = std::max(outcome.residual, worstResidual(*objects.matrix, *b, *x));
  }
  return outcome;
}

}  // namespace

void addBelosContenders(const System& system, const char* tuning,
                        std::vector<Contender>& contenders) {
  const Objects objects = makeObjects(system);
  const auto add = [&](const char* name, const char* solver, const char* variant,
                       std::initializer_list<const char*> switches) {
    Teuchos::ParameterList list;
    list.set("Solver Name", solver);
    if (solver == kOurs) list.set("Tuning", tuning);
    RCP<pcgrr::SolverManager> kept;
    for (const char* key : switches) list.set(key, true);
    contenders.push_back({name, variant, true, [=](double tolerance, int limit) mutable {
                            return solveEach(objects, {objects.b}, list, kept, tolerance, limit);
                          }});
  };
  const char *const fold = "Fold Convergence Detection Into Allreduce", *const single =
                                                                            "Use Single Reduction";
  add("pcgrr", kOurs, "", {});
  add("Belos CG", "CG", "", {});
  add("Belos CG, folded check", "CG", "", {fold});
  add("Belos Block CG", "Block CG", "", {});
  add("Belos Block CG", "Block CG", "folded check", {fold});
  add("Belos Block CG, single reduction", "Block CG", "", {single});
  add("Belos Block CG, single reduction", "Block CG", "folded check", {single, fold});
  add("Belos TPETRA CG PIPELINE", "TPETRA CG PIPELINE", "", {});
  add("Belos TPETRA CG SINGLE REDUCE", "TPETRA CG SINGLE REDUCE", "", {});
}

void addManyRhsContenders(const System& system, std::vector<Contender>& contenders) {
  const Objects objects = makeObjects(system);
  MultiVector solutions(objects.b->getMap(), 8);
  solutions.randomize();
  const auto all = Teuchos::rcp(new MultiVector(objects.b->getMap(), 8));
  objects.matrix->apply(solutions, *all);
  std::vector<RCP<const MultiVector>> apart;
  for (size_t c = 0; c < all->getNumVectors(); ++c) apart.emplace_back(all->getVector(c));
  const Teuchos::ParameterList list = Teuchos::ParameterList().set("Solver Name", kOurs);
  RCP<pcgrr::SolverManager> kept;
  contenders.push_back({"pcgrr together", "", true, [=](double tolerance, int limit) mutable {
                          return solveEach(objects, {all}, list, kept, tolerance, limit);
                        }});
  contenders.push_back({"pcgrr apart", "", true, [=](double tolerance, int limit) mutable {
                          return solveEach(objects, apart, list, kept, tolerance, limit);
                        }});
}
