// The Tpetra objects that applications have: maps, views, preconditioners and operators.
#include "pcgrr/tpetra.hpp"
#include "shared/conformance.h"
#include "shim/belos_suite.hpp"
#include "tpetra/backend.hpp"

namespace {

using Index = Map::global_ordinal_type;

RCP<const Map> mapOf(Index order, Index base,
                     const std::function<int(Index row, int ranks)>& owner) {
  const auto comm = Tpetra::getDefaultComm();
  std::vector<Index> rows;
  for (Index row = order - 1; row >= 0; --row)
    if (owner(row, comm->getSize()) == comm->getRank()) rows.push_back(row + base);
  return rcp(new Map(order, Teuchos::ArrayView<const Index>(rows), base, comm));
}

TEUCHOS_UNIT_TEST(Objects, AnyMapServes) {
  const auto maps = {
      mapOf(132, 0, [](Index row, int ranks) { return static_cast<int>(row * 7 % 11 % ranks); }),
      mapOf(132, 1, [](Index /*row*/, int ranks) { return ranks - 1; }),
      mapOf(132, -40, [](Index row, int ranks) { return static_cast<int>(row % ranks); }),
      mapOf(132, 5000000000,
            [](Index row, int ranks) { return static_cast<int>(row * ranks / 132); })};
  for (const auto& map : maps) {
    for (const char* tuning : {"full", "tpetra product", "plain", "device"}) {
      const Objects objects = grid(12, 11, 2, map);
      CHECK_SOLVES(solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")),
                             ParameterList().set("Tuning", tuning)),
                   objects);
    }
  }
}

TEUCHOS_UNIT_TEST(Objects, AColumnMapMayBeInAnyOrder) {
  Objects objects = grid(12, 11);
  const auto everything = rcp(new Map(
      Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
      [] {
        Teuchos::Array<Index> columns;
        for (Index k = 0; k < 132; ++k) columns.push_back(k * 25 % 132);
        return columns;
      }(),
      0, Tpetra::getDefaultComm()));
  const auto shuffled = rcp(new Matrix(objects.matrix->getRowMap(), everything, 5));
  shuffled->doImport(*objects.matrix,
                     Tpetra::Import<>(objects.matrix->getRowMap(), objects.matrix->getRowMap()),
                     Tpetra::INSERT);
  shuffled->fillComplete();
  objects.matrix = shuffled;
  CHECK_SOLVES(solverFor(objects.problem()), objects);
}

TEUCHOS_UNIT_TEST(Objects, ViewsOfColumnsWithZerosAmongThem) {
  const Objects all = grid(12, 11, 6);
  all.b->getVectorNonConst(2)->putScalar(0);
  Objects some = all;
  some.b = all.b->subViewNonConst(Teuchos::tuple<size_t>(5, 2, 0));
  some.x = all.x->subViewNonConst(Teuchos::tuple<size_t>(1, 4, 3));
  pcgrr::PipelinedCGRRSolMgr solver(some.problem(), Teuchos::null);
  CHECK_SOLVES(&solver, some);
  CHECK_EQUAL(solver.getResult(1).iterations, 0);
  for (const size_t untouched : {0, 2, 4, 5}) CHECK_EQUAL(all.x->getVector(untouched)->norm2(), 0);
  some.x = all.b->subViewNonConst(Teuchos::tuple<size_t>(1, 3, 0));
  const auto wanted = rcp(new MultiVector(*some.b, Teuchos::Copy));
  CHECK_EQUAL(
      solverFor(some.problem(), ParameterList().set("Residual Scaling", "Norm of RHS"))->solve(),
      Belos::Converged);
  some.b = wanted;  // of which x has overwritten a column
  CHECK_THAT(some.residual(), <=, 1e-8);
}

TEUCHOS_UNIT_TEST(Objects, OneManagerFollowsEveryChange) {
  const Objects small = grid(5, 4), large = grid(16, 15, 3);
  const auto solver = solverFor(small.problem());
  CHECK_SOLVES(solver, small);
  const auto problem = large.problem();
  solver->setProblem(problem);
  CHECK_SOLVES(solver, large);
  const int unpreconditioned = solver->getNumIters();

  large.matrix->resumeFill();
  large.matrix->scale(3);
  large.matrix->fillComplete();
  large.x->putScalar(0);
  solver->reset(Belos::Problem);
  problem->setRightPrec(ifpack2(large.matrix, "RILUK"));
  problem->setProblem();
  CHECK_SOLVES(solver, large);
  CHECK_THAT(2 * solver->getNumIters(), <, unpreconditioned);
}

TEUCHOS_UNIT_TEST(Preconditioners, TakeTheStepsOfBelosOnEitherSide) {
  const Objects objects = grid(16, 15);
  const auto relaxation = [&](const ParameterList& list) {
    return ifpack2(objects.matrix, "RELAXATION", list);
  };
  const std::vector<RCP<Operator>> all = {
      relaxation(ParameterList().set("relaxation: damping factor", 0.7)),
      relaxation(
          ParameterList().set("relaxation: sweeps", 3).set("relaxation: damping factor", 0.7)),
      relaxation(ParameterList().set("relaxation: type", "Symmetric Gauss-Seidel")),
      ifpack2(objects.matrix, "RILUK"),
      ifpack2(objects.matrix, "RILUK", ParameterList().set("fact: iluk level-of-fill", 2)),
      ifpack2(objects.matrix, "CHEBYSHEV",
              ParameterList().set("chebyshev: degree", 3).set("chebyshev: max eigenvalue", 2.0)),
      rcp(new Wrapped(relaxation({})))};
  for (const auto& preconditioner : all) {
    objects.x->putScalar(0);
    const auto stock = solverFor(objects.problem(preconditioner), {}, "CG");
    stock->solve();
    for (const bool left : {true, false}) {
      objects.x->putScalar(0);
      const auto problem = objects.problem(left ? preconditioner : Teuchos::null);
      if (!left) problem->setRightPrec(preconditioner);
      problem->setProblem();
      const auto solver = solverFor(problem);
      CHECK_SOLVES(solver, objects);
      CHECK_THAT(std::abs(solver->getNumIters() - stock->getNumIters()), <=, 2);
    }
  }
}

TEUCHOS_UNIT_TEST(Preconditioners, MayBeOnBothSides) {
  const Objects objects = grid(12, 11);
  const auto problem = objects.problem(ifpack2(objects.matrix, "RELAXATION"));
  problem->setRightPrec(problem->getLeftPrec());
  problem->setProblem();
  CHECK_SOLVES(solverFor(problem), objects);
}

TEUCHOS_UNIT_TEST(Preconditioners, ThatAreNotSymmetricGiveNoFalseSuccess) {
  const Objects objects = grid(12, 11);
  const auto forward = ifpack2(objects.matrix, "RELAXATION",
                               ParameterList().set("relaxation: type", "Gauss-Seidel"));
  pcgrr::PipelinedCGRRSolMgr solver(
      objects.problem(forward),
      Teuchos::parameterList(ParameterList().set("Maximum Iterations", 300)));
  thrownBy([&] { solver.solve(); });
  CHECK_EQUAL(solver.getResult().status == PCGRR_CONVERGED, objects.residual() <= 1e-8);
  CHECK_CLOSE(solver.achievedTol(), objects.residual(), 1e-3);
}

TEUCHOS_UNIT_TEST(Operators, MayBeMatrixFreeAndMayThrowOnOneRank) {
  const Objects objects = grid(12, 11);
  int callsLeft = Tpetra::getDefaultComm()->getRank() == 0 ? 30 : -1;
  const auto problem = objects.problem();
  problem->setOperator(rcp(new Wrapped(objects.matrix, [&] {
    if (--callsLeft == 0) throw std::runtime_error("the mesh is gone");
  })));
  problem->setProblem();
  const auto solver = solverFor(problem, ParameterList().set("Residual Scaling", "Norm of RHS"));
  CHECK_MENTIONS(thrownBy([&] { solver->solve(); }), "the mesh is gone");
  CHECK_THAT(objects.residual(), <=, 1);
  CHECK_SOLVES(solver, objects);
}

TEUCHOS_UNIT_TEST(Handles, GiveTpetraObjectsToC) {
  const Objects objects = grid(12, 11, 2);
  pcgrr_system* system = nullptr;
  pcgrr_result result;
  CHECK_EQUAL(pcgrr_system_create(MPI_COMM_WORLD, &system, nullptr), PCGRR_OK);
  for (const RCP<Operator>& preconditioner : {RCP<Operator>(), ifpack2(objects.matrix, "RILUK")}) {
    CHECK_EQUAL(pcgrr::setOperators(system, objects.matrix, preconditioner), PCGRR_OK);
    for (int step = 0; step < 2; ++step) {
      objects.matrix->resumeFill();
      objects.matrix->scale(2);
      objects.matrix->fillComplete();
      CHECK_EQUAL(pcgrr_system_solve_multivector(system, pcgrr::handle(*objects.b),
                                                 pcgrr::handle(*objects.x), nullptr, &result),
                  PCGRR_OK);
      CHECK_THAT(objects.residual(), <=, 1e-8);
    }
  }
  const Objects other = grid(30, 11, 2);
  CHECK_EQUAL(pcgrr_system_solve_multivector(system, pcgrr::handle(*other.b),
                                             pcgrr::handle(*other.x), nullptr, &result),
              PCGRR_ERROR_ARGUMENT);
  CHECK_MENTIONS(result.message, "local rows");
  pcgrr_system_destroy(system);
}

// Each run has a matrix of its own, as a matrix keeps the copy that an earlier solve has made.
TEUCHOS_UNIT_TEST(Threads, GiveTheSameBitsOnEveryRun) {
  const auto run = [](const char* tuning) {
    const Objects objects = grid(130, 120);
    solverFor(objects.problem(),
              ParameterList().set("Maximum Iterations", 40).set("Tuning", tuning))
        ->solve();
    return objects.x;
  };
  const auto first = run("full");
  for (const char* tuning : {"full", "plain", "device"}) {
    const auto x = run(tuning);
    x->update(-1, *first, 1);
    CHECK_THAT(x->getVector(0)->normInf(), <=, std::string(tuning) == "full" ? 0 : 1e-6);
  }
}

TEUCHOS_UNIT_TEST(Backend, Conforms) {
  using pcgrr::shim::Vector;
  const auto get = [](const void* vector, int column, int64_t row) {
    const Vector& own = *static_cast<const Vector*>(vector);
    return own.lend().getLocalViewHost(Tpetra::Access::ReadOnly)(row, column);
  };
  const auto set = [](void* vector, int column, int64_t row, double value) {
    static_cast<Vector*>(vector)->lend().replaceLocalValue(static_cast<int>(row), column, value);
    static_cast<Vector*>(vector)->reclaim();
  };
  using pcgrr::shim::Tier;
  for (const Tier tier : {Tier::kRequired, Tier::kHost, Tier::kDevice}) {
    if (tier == Tier::kHost && !pcgrr::shim::kOnHost) continue;
    pcgrr::shim::Backend backend(MPI_COMM_WORLD, tier);
    backend.moveTo(blockMap(37));
    const Vector like(backend.map(), 2, 0, tier);
    CHECK_EQUAL(run_conformance({&backend.vtable(), &like, get, set}), 0);
  }
}

}  // namespace
