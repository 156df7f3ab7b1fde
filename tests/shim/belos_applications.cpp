// What applications do that a shortcut could get wrong.
#include <Teuchos_TimeMonitor.hpp>
#include <Tpetra_BlockCrsMatrix.hpp>

#include "shim/belos_suite.hpp"
extern "C" {
#include "shim/traffic.h"
}

#include <Ifpack2_Experimental_RBILUK.hpp>

namespace {

// Pairs each row with another, in arrays that stay where they are.
struct Refilled {
  static constexpr int kRows = 96;
  using Local = Matrix::local_matrix_device_type;

  RCP<Matrix> matrix(int distance) {
    const auto starts = Kokkos::create_mirror_view(offsets);
    const auto indices = Kokkos::create_mirror_view(columns);
    const auto entries = Kokkos::create_mirror_view(values);
    for (int row = 0; row < kRows; ++row) {
      const int partner = row / distance % 2 == 0 ? row + distance : row - distance,
                first = 2 * row;
      starts(row + 1) = first + 2;
      indices(first) = std::min(row, partner);
      indices(first + 1) = std::max(row, partner);
      entries(first) = row < partner ? 1.1 + row : 1;
      entries(first + 1) = row < partner ? 1 : 1.1 + row;
    }
    Kokkos::deep_copy(offsets, starts);
    Kokkos::deep_copy(columns, indices);
    Kokkos::deep_copy(values, entries);
    auto made = rcp(new Matrix(map, map, offsets, columns, values));
    made->expertStaticFillComplete(map, map);
    return made;
  }

  RCP<const Map> map = rcp(new Map(kRows, 0, rcp(new Teuchos::MpiComm<int>(MPI_COMM_SELF))));
  Local::row_map_type::non_const_type offsets{"offsets", kRows + 1};
  Local::index_type columns{"columns", size_t{2} * kRows};
  Local::values_type values{"values", size_t{2} * kRows};
};

TEUCHOS_UNIT_TEST(Changes, ANewPatternInOldArraysIsSeen) {
  Refilled arrays;
  Objects objects = grid(Refilled::kRows, 1, 1, arrays.map);
  const auto solver = solverFor(objects.problem());
  for (const int distance : {1, 48, 3, 4}) {
    objects.matrix = arrays.matrix(distance);
    objects.x->putScalar(0);
    solver->setProblem(objects.problem());
    CHECK_SOLVES(solver, objects);
  }
}

TEUCHOS_UNIT_TEST(Changes, OneNewValueIsSeenAtNoCostInIterations) {
  const Objects objects = grid(40, 39);
  const auto solver = solverFor(objects.problem());
  for (int row = 0; row < 3; ++row) {
    objects.matrix->resumeFill();
    objects.matrix->sumIntoLocalValues(row + 50, Teuchos::tuple(row + 50), Teuchos::tuple(7.0));
    objects.matrix->fillComplete();
    const auto stock = solverFor(objects.problem(), {}, "CG");
    for (const auto& each : {stock, solver}) {
      objects.x->putScalar(0);
      each->setProblem(objects.problem());
      CHECK_EQUAL(each->solve(), Belos::Converged);
    }
    CHECK_THAT(objects.residual(), <=, 1e-8);
    CHECK_THAT(solver->getNumIters(), <=, 1.05 * stock->getNumIters());
  }
}

TEUCHOS_UNIT_TEST(Problems, OverriddenAppliesAreHonoured) {
  struct Shifted : pcgrr::LinearProblem {
    using pcgrr::LinearProblem::LinearProblem;
    void applyOp(const MultiVector& x, MultiVector& y) const override {
      pcgrr::LinearProblem::applyOp(x, y);
      y.update(3, x, 1);
    }
    void applyRightPrec(const MultiVector& x, MultiVector& y) const override {
      ++calls;
      pcgrr::LinearProblem::applyRightPrec(x, y);
    }
    mutable int calls = 0;
  };
  const Objects objects = grid(12, 11, 2);
  const auto problem = rcp(new Shifted(objects.matrix, objects.x, objects.b));
  problem->setRightPrec(ifpack2(objects.matrix, "RELAXATION"));
  problem->setProblem();
  const auto solver = solverFor(problem);
  CHECK_EQUAL(solver->solve(), Belos::Converged);
  CHECK_THAT(problem->calls, >=, solver->getNumIters());
  objects.b->update(-3, *objects.x, 1);
  CHECK_THAT(objects.residual(), <=, 1e-7);
}

TEUCHOS_UNIT_TEST(Problems, TheirTimersCount) {
  const Objects objects = grid(12, 11);
  const auto problem = objects.problem(ifpack2(objects.matrix, "RILUK"));
  const auto timers = problem->getTimers();
  const int before[] = {timers[0]->numCalls(), timers[1]->numCalls()};
  const auto solver = solverFor(problem);
  CHECK_SOLVES(solver, objects);
  for (const int k : {0, 1})
    CHECK_THAT(timers[k]->numCalls() - before[k], >=, solver->getNumIters());
}

TEUCHOS_UNIT_TEST(Guesses, AnExactOneEndsAtOnceAndAGoodOneNeverFails) {
  const Objects objects = grid(30, 29, 3);
  objects.x->randomize();
  objects.matrix->apply(*objects.x, *objects.b);
  objects.x->getVectorNonConst(1)->putScalar(0);
  pcgrr::PipelinedCGRRSolMgr solver(
      objects.problem(), Teuchos::parameterList(ParameterList().set("Tuning", defaultTuning)));
  for (int call = 0; call < 4; ++call) {
    CHECK_SOLVES(&solver, objects);
    CHECK(solver.getResult(0).iterations == 0 && solver.getResult(2).iterations == 0);
    CHECK_THAT(solver.achievedTol(), <=, 1e-8);
    solver.reset(Belos::Problem);
  }
}

TEUCHOS_UNIT_TEST(Guesses, MayBeTheRightHandSideItself) {
  const Objects objects = grid(14, 9, 2);
  objects.x->assign(*objects.b);
  const auto problem = objects.problem();
  problem->setProblem(objects.x, objects.x);
  CHECK_SOLVES(solverFor(problem, ParameterList().set("Implicit Residual Scaling", "Norm of RHS")),
               objects);
}

TEUCHOS_UNIT_TEST(Operators, MayTakeAMultivectorAsOneArray) {
  const Objects objects = grid(13, 11, 3);
  struct Halving : Wrapped {
    using Wrapped::Wrapped;
    void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp /*mode*/, double /*alpha*/,
               double /*beta*/) const override {
      const auto from = x.get1dView();
      const auto to = y.get1dViewNonConst();
      for (size_t k = 0; k < x.getLocalLength() * x.getNumVectors(); ++k)
        to.get()[k] = from.get()[k] / 2;
    }
  };
  const std::vector<RCP<Operator>> all = {
      rcp(new Halving(objects.matrix)),
      ifpack2(objects.matrix, "RELAXATION",
              ParameterList().set("relaxation: type", "MT Symmetric Gauss-Seidel")),
      ifpack2(objects.matrix, "RELAXATION",
              ParameterList().set("relaxation: type", "Two-stage Symmetric Gauss-Seidel"))};
  for (const auto& preconditioner : all) {
    objects.x->putScalar(0);
    CHECK_SOLVES(solverFor(objects.problem(preconditioner)), objects);
  }
}

TEUCHOS_UNIT_TEST(Operators, MayHaveBlocks) {
  const Objects scalar = grid(9, 8);
  const auto blocks = rcp(new Tpetra::BlockCrsMatrix<>(*scalar.matrix->getCrsGraph(), 3));
  for (int row = 0; row < static_cast<int>(scalar.b->getLocalLength()); ++row) {
    Matrix::local_inds_host_view_type columns;
    Matrix::values_host_view_type values;
    scalar.matrix->getLocalRowView(row, columns, values);
    for (size_t k = 0; k < columns.size(); ++k) {
      const double v = values(k), block[] = {4 * v, v, 0, v, 3 * v, v, 0, v, 5 * v};
      blocks->replaceLocalValues(row, &columns(k), block, 1);
    }
  }
  const auto ilu = rcp(new Ifpack2::Experimental::RBILUK<Tpetra::RowMatrix<>>(
      RCP<const Tpetra::BlockCrsMatrix<>>(blocks)));
  ilu->setParameters({});
  ilu->initialize();
  ilu->compute();
  const auto x = rcp(new MultiVector(blocks->getDomainMap(), 1)),
             b = rcp(new MultiVector(blocks->getRangeMap(), 1));
  b->putScalar(1);
  const auto problem = rcp(new pcgrr::LinearProblem(blocks, x, b));
  problem->setLeftPrec(ilu);
  problem->setProblem();
  CHECK_EQUAL(solverFor(problem)->solve(), Belos::Converged);
  const double size = b->getVector(0)->norm2();
  blocks->apply(*x, *b, Teuchos::NO_TRANS, -1, 1);
  CHECK_THAT(b->getVector(0)->norm2(), <=, 1e-8 * size);
}

TEUCHOS_UNIT_TEST(Objects, MayLackGlobalConstantsAndHaveColumnsThatNobodyOwns) {
  for (const bool hasStrays : {false, true}) {
    Objects objects = grid(30, 11);
    const auto rows = objects.matrix->getRowMap();
    const auto used = objects.matrix->getColMap()->getMyGlobalIndices();
    Teuchos::Array<Map::global_ordinal_type> columns(used.data(), used.data() + used.size());
    if (hasStrays)
      columns.insert(columns.begin() + static_cast<int>(objects.b->getLocalLength()), 9999);
    const auto copy =
        rcp(new Matrix(rows,
                       rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                   columns(), 0, rows->getComm())),
                       5));
    copy->doImport(*objects.matrix, Tpetra::Import<>(rows, rows), Tpetra::INSERT);
    copy->fillComplete(
        Teuchos::parameterList(ParameterList().set("compute global constants", false)));
    objects.matrix = copy;
    CHECK_SOLVES(solverFor(objects.problem(ifpack2(copy, "RELAXATION"))), objects);
  }
}

TEUCHOS_UNIT_TEST(Messages, NeverMeetTheCallers) {
  const Objects objects = grid(12, 11);
  const auto solver = solverFor(objects.problem(), ParameterList().set("Tuning", "full"));
  seen = {};
  CHECK_EQUAL(solver->solve(), Belos::Converged);
  // Tpetra's own, to each of two neighbours, for the last residual.
  if (expectsShortcuts()) CHECK_THAT(seen.sends_on_world, <=, 2);
  CHECK_THAT(objects.residual(), <=, 1e-8);
}

TEUCHOS_UNIT_TEST(Parameters, OfOtherSolversAreNamedAndIgnored) {
  const Objects objects = grid(12, 11);
  const auto text = rcp(new std::ostringstream);
  ParameterList list;
  list.set("Flexible Gmres", true)
      .set("Time Step", 0.1)
      .set("Timing", true)
      .set("Block Size", size_t{4});
  list.set("Verbosity", Belos::Warnings)
      .set("Output Stream", RCP<std::ostream>(text))
      .sublist("VerboseObject");
  CHECK_SOLVES(solverFor(objects.problem(), list), objects);
  if (Tpetra::getDefaultComm()->getRank() == 0)
    CHECK_MENTIONS(text->str(), R"("Flexible Gmres" "Time Step" "Timing" "VerboseObject")");
  for (const char* miss :
       {"maximum iterations", "Maximum Iteration", "Convergance Tolerence", "Tunning"})
    CHECK_MENTIONS(thrownBy([&] { solverFor(objects.problem(), ParameterList().set(miss, 1)); }),
                   miss);
}

}  // namespace
