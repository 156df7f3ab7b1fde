// What the device tier asks of Kokkos, counted through its profiling hooks.
#include "shim/belos_suite.hpp"
#include "tpetra/vector.hpp"

namespace {

struct Launches {
  int loops, reductions, vectorCopies;
} counted;

TEUCHOS_UNIT_TEST(DeviceTier, TakesOneLaunchForAnIteration) {
  namespace tools = Kokkos::Tools::Experimental;
  enum Columns { kOne, kTogether, kApart };
  for (const Columns columns : {kOne, kTogether, kApart}) {
    // On one rank, as Tpetra's halo exchange has launches of its own.
    const Objects objects = grid(70, 69, columns == kOne ? 1 : 5, ownMap(4830));
    for (size_t c = 1; c < objects.b->getNumVectors(); ++c)
      objects.b->getVectorNonConst(c)->update(1 << c, *objects.b->getVector(0), 0);
    // The middle column ends at once, and leaves two ranges of columns with a product each.
    if (columns == kApart) objects.b->getVectorNonConst(2)->putScalar(0);
    const double products = columns == kApart ? 2 : 1;
    const auto solver =
        solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")),
                  ParameterList().set("Tuning", "device").set("Convergence Tolerance", 1e-11));
    solver->solve();  // clears its new vectors
    counted = {};
    tools::set_begin_parallel_for_callback(
        [](const char*, uint32_t, uint64_t*) { ++counted.loops; });
    tools::set_begin_parallel_reduce_callback(
        [](const char*, uint32_t, uint64_t*) { ++counted.reductions; });
    tools::set_begin_deep_copy_callback(
        [](Kokkos_Profiling_SpaceHandle, const char*, const void*, Kokkos_Profiling_SpaceHandle,
           const char*, const void*, uint64_t bytes) { counted.vectorCopies += bytes >= 4830; });
    objects.matrix->apply(*objects.b, *objects.x, Teuchos::NO_TRANS, 1, 0);
    const double forProduct = counted.loops;  // which depends on the release of Tpetra
    objects.x->putScalar(0);
    counted = {};
    const Belos::ReturnType status = solver->solve();
    tools::set_callbacks({});
    const double iterations = solver->getNumIters();
    std::cout << (counted.loops + counted.reductions) / iterations << " launches and "
              << counted.reductions / iterations << " reductions an iteration\n";
    CHECK(status == Belos::Converged && objects.residual() <= 1e-11 && iterations > 300);
    CHECK_THAT(counted.reductions, >=, iterations);
    CHECK_THAT(counted.loops + counted.reductions, <=,
               (1.5 + 1.1 * products * forProduct) * iterations);
    CHECK_THAT(counted.reductions, <=, 1.15 * iterations);
    CHECK_EQUAL(counted.vectorCopies, 0);
  }
}

TEUCHOS_UNIT_TEST(DeviceTier, ShowsAMissingCopyAndAStaleViewOnAHost) {
  if (!pcgrr::shim::kOnHost) return;
  const pcgrr::shim::Vector vector(blockMap(8), 1, 0, pcgrr::shim::Tier::kDevice);
  double* const held = vector.lend().getLocalViewHost(Tpetra::Access::ReadWrite).data();
  *held = 5;
  CHECK_EQUAL(vector.columns()[0][0], 0);
  vector.reclaim();
  CHECK(vector.columns()[0][0] == 5 && std::isnan(*held));
}

TEUCHOS_UNIT_TEST(DeviceTier, TakesMoreColumnsThanOneLaunchHolds) {
  Objects objects = grid(12, 11);
  objects.b = rcp(new MultiVector(objects.b->getMap(), 37));
  objects.x = rcp(new MultiVector(objects.b->getMap(), 37));
  objects.b->randomize();
  CHECK_SOLVES(solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")),
                         ParameterList().set("Tuning", "device")),
               objects);
}

}  // namespace
