// The preconditioners that run on pcgrr's kernels, and how long their copies live.
#include <malloc.h>

#include "shim/belos_suite.hpp"
#include "shim/multigrid.hpp"

#include <Ifpack2_Preconditioner.hpp>

namespace {

// A new solver, as applications make for each solve.
pcgrr_result solveAnew(const Objects& objects, const RCP<const Operator>& preconditioner,
                       const ParameterList& list = {}) {
  objects.x->putScalar(0);
  const auto solver = solverFor(objects.problem(preconditioner), list);
  solver->solve();
  return resultOf(solver);
}

// So short that it makes no copy, and can only find one.
ParameterList oneIteration() { return ParameterList().set("Maximum Iterations", 1); }

// The same preconditioner, by its own apply(), must take the same steps.
void checkRunsAs(pcgrr_path path, const Objects& objects, const RCP<const Operator>& preconditioner,
                 Teuchos::FancyOStream& out, bool& success) {
  const pcgrr_result wanted = solveAnew(objects, rcp(new Wrapped(preconditioner)));
  const pcgrr_result result = solveAnew(objects, preconditioner);
  CHECK(result.status == PCGRR_CONVERGED && objects.residual() <= 1e-8);
  CHECK_THAT(std::abs(result.iterations - wanted.iterations), <=, 1 + wanted.iterations / 30);
  CHECK_EQUAL(result.preconditioner_path, expectsShortcuts() ? path : PCGRR_PATH_CALLER);
}

// Negative where the C library does not tell.
double bytesInUse() {
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks > 0 ? static_cast<double>(heap.uordblks + heap.hblkhd) : -1;
#else
  return -1;
#endif
}

RCP<Matrix> onSameGraph(const Matrix& matrix, double scale) {
  const auto made = rcp(new Matrix(matrix.getCrsGraph()));
  made->doImport(matrix, Tpetra::Import<>(matrix.getRowMap(), matrix.getRowMap()), Tpetra::REPLACE);
  made->scale(scale);
  made->fillComplete();
  return made;
}

TEUCHOS_UNIT_TEST(Copies, AreFoundByANewSolverThroughAnyHandle) {
  if (!expectsShortcuts()) return;
  for (const bool sharesGraph : {false, true}) {
    const Objects first = grid(70, 69);
    const RCP<Matrix> matrix = sharesGraph ? onSameGraph(*first.matrix, 1) : first.matrix;
    const auto ilu = ifpack2(matrix, "RILUK");
    const auto solve = [&](const ParameterList& list) {
      Objects borrowed = first;
      borrowed.matrix = Teuchos::rcpFromRef(*matrix);
      return solveAnew(borrowed, Teuchos::rcpFromRef(*ilu), list);
    };
    CHECK_EQUAL(solve(oneIteration()).matrix_path, PCGRR_PATH_IN_PLACE);
    CHECK(solve({}).status == PCGRR_CONVERGED && first.residual() <= 1e-8);
    const pcgrr_result again = solve(oneIteration());
    CHECK(again.matrix_path == PCGRR_PATH_PACKED && again.preconditioner_path == PCGRR_PATH_PACKED);
  }
}

TEUCHOS_UNIT_TEST(Copies, OutliveANewSetUpWithTheSameValues) {
  if (!expectsShortcuts()) return;
  const Objects objects = grid(70, 69);
  const auto sweeps = ParameterList().set("relaxation: type", "Symmetric Gauss-Seidel");
  for (const auto& op :
       {ifpack2(objects.matrix, "RILUK"), ifpack2(objects.matrix, "RELAXATION", sweeps)}) {
    const pcgrr_path path = solveAnew(objects, op).preconditioner_path;
    CHECK(path == PCGRR_PATH_PACKED || path == PCGRR_PATH_SMOOTHER);
    dynamic_cast<Ifpack2::Preconditioner<double>&>(*op).initialize();
    recompute(*op);
    CHECK_EQUAL(solveAnew(objects, op, oneIteration()).preconditioner_path, path);
  }
}

TEUCHOS_UNIT_TEST(Copies, OfMatricesOnOneGraphAreKeptApart) {
  Objects objects = grid(40, 39);
  const RCP<Matrix> original = objects.matrix;
  std::vector<RCP<Matrix>> matrices;
  for (int k = 1; k <= 6; ++k) matrices.push_back(onSameGraph(*original, k));
  for (int round = 0; round < 2; ++round) {
    for (const auto& matrix : matrices) {
      objects.matrix = round == 0 ? matrix : Teuchos::rcpFromRef(*matrix);
      CHECK(solveAnew(objects, Teuchos::null).status == PCGRR_CONVERGED &&
            objects.residual() <= 1e-8);
    }
  }
}

TEUCHOS_UNIT_TEST(Copies, ServeASolverInsideAnother) {
  const Objects objects = grid(40, 39);
  Objects inner = objects;
  inner.x = rcp(new MultiVector(objects.x->getMap(), 1));
  int calls = 0;
  const auto nesting = rcp(new Wrapped(ifpack2(objects.matrix, "RILUK"), [&] {
    if (++calls % 20 == 0)
      CHECK(solveAnew(inner, Teuchos::null).status == PCGRR_CONVERGED && inner.residual() <= 1e-8);
  }));
  CHECK(solveAnew(objects, nesting).status == PCGRR_CONVERGED && objects.residual() <= 1e-8);
  CHECK_THAT(calls, >, 20);
}

// On one rank each, so that MPI allocates nothing meanwhile.
TEUCHOS_UNIT_TEST(Copies, AreFreedWithTheirMatrixAndNotMadeForTpetrasProduct) {
  if (!expectsShortcuts() || bytesInUse() < 0 || ranks() > 1) return;
  Objects objects = grid(100, 100, 1, ownMap(10000));
  const RCP<Matrix> original = objects.matrix;
  const double values = 5e4 * sizeof(double);
  solveAnew(objects, Teuchos::null);
  onSameGraph(*original, 2);  // makes the map list its indices, for good
  const double before = bytesInUse();
  objects.matrix = onSameGraph(*original, 2);
  objects.residual();  // Tpetra may keep something of its own from the first product
  const double withMatrix = bytesInUse();
  solveAnew(objects, Teuchos::null, ParameterList().set("Tuning", "tpetra product"));
  CHECK_THAT(bytesInUse() - withMatrix, <, values / 20);
  solveAnew(objects, Teuchos::null);
  CHECK_THAT(bytesInUse() - withMatrix, >, values / 10);
  objects.matrix = original;
  CHECK_THAT(bytesInUse() - before, <, values / 20);
}

TEUCHOS_UNIT_TEST(Copies, DoNotGrowOverManySolversMatricesAndPreconditioners) {
  if (bytesInUse() < 0 || ranks() > 1) return;
  Objects objects = grid(20, 20, 1, ownMap(400));
  const RCP<Matrix> original = objects.matrix;
  std::vector<RCP<Matrix>> matrices(60);  // alive, so that each has another address
  for (int k = 0; k < 60; ++k) matrices[k] = onSameGraph(*original, 1 + k);
  double early = 0;
  for (int k = 0; k < 60; ++k) {
    if (k == 20) early = bytesInUse();
    objects.matrix = Teuchos::rcpFromRef(*matrices[k]);
    RCP<Operator> preconditioner = ifpack2(objects.matrix, "RILUK");
#ifdef HAS_MUELU
    if (k % 2 == 0) preconditioner = muelu(objects.matrix);
#endif
    for (int repeat = 0; repeat < 5; ++repeat)
      CHECK_EQUAL(solveAnew(objects, preconditioner).status, PCGRR_CONVERGED);
  }
  // The harness itself keeps a line of text for each check.
  CHECK_THAT(bytesInUse() - early, <, 100000);
}

TEUCHOS_UNIT_TEST(Schwarz, AroundRilukRunsOnOurKernelsUnlessItDoesMore) {
  const Objects objects = grid(70, 69, 2);
  const auto plain = ParameterList().set("inner preconditioner name", "RILUK");
  const auto check = [&](pcgrr_path path, const ParameterList& list) {
    out << list;
    const auto schwarz = ifpack2(objects.matrix, "SCHWARZ", list);
    checkRunsAs(path, objects, schwarz, out, success);
    return schwarz;
  };
  const auto schwarz = check(PCGRR_PATH_PACKED, plain);
  stiffen(*objects.matrix, 4001, 1e6);
  recompute(*schwarz);
  checkRunsAs(PCGRR_PATH_PACKED, objects, schwarz, out, success);

  auto filled = plain, reordered = plain;
  filled.sublist("inner preconditioner parameters").set("fact: iluk level-of-fill", 1);
  check(PCGRR_PATH_PACKED, filled);
#if defined(HAVE_IFPACK2_XPETRA) && defined(HAVE_IFPACK2_ZOLTAN2)
  check(PCGRR_PATH_PACKED, reordered.set("schwarz: use reordering", true));
#endif
  check(PCGRR_PATH_CALLER, ParameterList(plain).set("schwarz: update damping", 0.5));
  check(PCGRR_PATH_CALLER, ParameterList(plain).set("schwarz: num iterations", 3));
  check(ranks() > 1 ? PCGRR_PATH_CALLER : PCGRR_PATH_PACKED,
        ParameterList(plain).set("schwarz: overlap level", 1).set("schwarz: combine mode", "ADD"));
}

#if __has_include(<Ifpack2_Details_Chebyshev_Weights.hpp>)
TEUCHOS_UNIT_TEST(Chebyshev, OfTheFourthKindRunsOnOurKernels) {
  const Objects objects = grid(70, 69);
  for (const char* algorithm : {"fourth", "opt_fourth"}) {
    for (const int degree : {1, 4}) {
      const auto list =
          ParameterList().set("chebyshev: algorithm", algorithm).set("chebyshev: degree", degree);
      checkRunsAs(PCGRR_PATH_SMOOTHER, objects, ifpack2(objects.matrix, "CHEBYSHEV", list), out,
                  success);
#ifdef HAS_MUELU
      const auto cycle = muelu(objects.matrix, chebyshevSmoother().set("smoother: params", list));
      checkRunsAs(PCGRR_PATH_MULTIGRID, objects, cycle, out, success);
#endif
    }
  }
}
#endif

#ifdef HAS_MUELU
TEUCHOS_UNIT_TEST(MueLu, IsCopiedForItsFirstSolveAndFoundThroughNewWrappers) {
  const Objects objects = grid(70, 69);
  const auto multigrid = muelu(objects.matrix, chebyshevSmoother());
  CHECK_EQUAL(solveAnew(objects, rewrapped(*multigrid), oneIteration()).preconditioner_path,
              PCGRR_PATH_CALLER);
  checkRunsAs(PCGRR_PATH_MULTIGRID, objects, rewrapped(*multigrid), out, success);
  if (!expectsShortcuts()) return;
  CHECK_EQUAL(solveAnew(objects, rewrapped(*multigrid), oneIteration()).preconditioner_path,
              PCGRR_PATH_MULTIGRID);
  const std::string summary = solveThroughXpetra(objects, *multigrid, oneIteration());
  if (rank() == 0) CHECK_MENTIONS(summary, "preconditioner path multigrid");
}

TEUCHOS_UNIT_TEST(MueLu, MaySweepForwardBeforeAndBackwardAfter) {
  const Objects objects = grid(70, 69, 2);
  for (const int sweeps : {1, 2}) {
    ParameterList list;
    for (const std::string side : {"pre", "post"})
      list.set("smoother: " + side + " type", "RELAXATION")
          .sublist("smoother: " + side + " params")
          .set("relaxation: type", "Gauss-Seidel")
          .set("relaxation: backward mode", side == "post")
          .set("relaxation: sweeps", sweeps)
          .set("relaxation: damping factor", sweeps == 1 ? 1.0 : 0.9);
    checkRunsAs(PCGRR_PATH_MULTIGRID, objects, muelu(objects.matrix, list), out, success);
  }
}

// A direct solver magnifies the rounding in which the two cycles differ, if the coarse level is
// fine enough to keep the stiff patches apart.
TEUCHOS_UNIT_TEST(MueLu, MayHaveADirectCoarseSolverAndAHighContrast) {
  for (const double contrast : {1e5, 1e6}) {
    seed_random(3);
    test_system system = grid_system(70, 69, false, contrast);
    // In Debian's 13.2, KLU on several ranks stalls Belos CG too.
    const Objects objects(system, KOKKOS_VERSION >= 40000 ? blockMap(system.n) : ownMap(70 * 69));
    free_system(&system);
    objects.x->putScalar(1);
    objects.matrix->apply(*objects.x, *objects.b);
    const auto direct = chebyshevSmoother()
                            .set("coarse: type", "KLU")
                            .set("coarse: max size", 2000)
                            .set("aggregation: drop tol", 0.02);
    checkRunsAs(PCGRR_PATH_MULTIGRID, objects, muelu(objects.matrix, direct), out, success);
  }
}

TEUCHOS_UNIT_TEST(MueLu, TakesColumnsInGroupsWithAChebyshevSmoother) {
  const Objects objects = grid(40, 39, 5);
  objects.b->getVectorNonConst(2)->putScalar(0);
  const auto multigrid = muelu(objects.matrix, chebyshevSmoother());
  for (const char* tuning : {"tpetra product", "full"}) {
    const auto list = ParameterList().set("Tuning", tuning).set("Columns At Once", 3);
    CHECK(solveAnew(objects, multigrid, list).status == PCGRR_CONVERGED &&
          objects.residual() <= 1e-8);
  }
}
#endif

}  // namespace
