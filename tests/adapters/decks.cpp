// Stratimikos decks that were written for Belos, in which only "Linear Solver Type" was changed.
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultDiagonalLinearOp.hpp>
#include <Thyra_DefaultProductVector.hpp>
#include <Thyra_DefaultProductVectorSpace.hpp>
#include <Thyra_DefaultSpmdVectorSpace.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorStdOps.hpp>

#include "adapters/poisson.hpp"
#include "pcgrr/stratimikos.hpp"

namespace {

using Builder = Stratimikos::DefaultLinearSolverBuilder;
using Strategy = RCP<Thyra::LinearOpWithSolveFactoryBase<double>>;

ParameterList& ownOf(ParameterList& deck) {
  return deck.sublist("Linear Solver Types").sublist(kOurs);
}
ParameterList& belosOf(ParameterList& deck) {
  return deck.sublist("Linear Solver Types").sublist("Belos");
}
ParameterList& solverOf(ParameterList& deck, const char* type = "Pseudo Block CG") {
  return belosOf(deck).sublist("Solver Types").sublist(type);
}

RCP<ParameterList> deckFor(const char* type = "Pseudo Block CG") {
  const auto deck = Teuchos::parameterList();
  deck->set("Linear Solver Type", kOurs).set("Preconditioner Type", "None");
  belosOf(*deck).set("Solver Type", type);
  solverOf(*deck, "MINRES").set("Convergence Tolerance", 1e-2);
  solverOf(*deck, type).set("Convergence Tolerance", 1e-12);
  return deck;
}

// The builder is gone by the time the strategy is used.
Strategy strategyOf(const RCP<ParameterList>& deck) {
  Builder builder;
  pcgrr::enablePipelinedCGRR(builder);
  builder.setParameterList(deck);
  return builder.createLinearSolveStrategy("");
}

struct Run {
  Thyra::SolveStatus<double> status;
  double residual;
  int iterations() const { return status.extraParameters->get<int>("Iteration Count"); }
};

Run run(const Strategy& strategy, const Thyra::SolveCriteria<double>* criteria = nullptr,
        double guess = 0) {
  const Objects objects = poisson(24);
  objects.x->putScalar(guess);
  const auto solver = Thyra::linearOpWithSolve(
      *strategy, Thyra::createConstLinearOp(RCP<const Operator>(objects.matrix)));
  const auto status =
      solver->solve(Thyra::NOTRANS, *Thyra::createConstMultiVector(objects.b.getConst()),
                    Thyra::createMultiVector(objects.x).ptr(), Teuchos::ptr(criteria));
  return {status, objects.residual()};
}

// CG gains less than two digits in a step on this system, so the residual shows the tolerance.
#define CHECK_STOPS_AT(strategy, tolerance)                         \
  do {                                                              \
    const Run ran = run(strategy);                                  \
    CHECK(ran.status.solveStatus == Thyra::SOLVE_STATUS_CONVERGED); \
    CHECK_MENTIONS(ran.status.message, kOurs);                      \
    CHECK_THAT(ran.residual, <=, tolerance);                        \
    CHECK_THAT(ran.residual, >, (tolerance) / 100);                 \
  } while (false)

TEUCHOS_UNIT_TEST(Deck, GivesTheSelectedSolversList) {
  for (const char* type : {"Pseudo Block CG", "Block CG", "Block GMRES", "RCG", "TFQMR"})
    CHECK_STOPS_AT(strategyOf(deckFor(type)), 1e-12);
  const auto deck = deckFor("Pseudo Block GMRES");  // which Belos selects by default
  belosOf(*deck).remove("Solver Type");
  solverOf(*deck, "Pseudo Block GMRES").set("Num Blocks", 3).set("Flexible Gmres", false);
  CHECK_STOPS_AT(strategyOf(deck), 1e-12);
}

TEUCHOS_UNIT_TEST(Deck, YieldsToOurSublistKeyByKey) {
  const auto deck = deckFor();
  ownOf(*deck).set("Convergence Tolerance", 1e-8);  // our default, but chosen
  CHECK_STOPS_AT(strategyOf(deck), 1e-8);
  solverOf(*deck).set("Maximum Iterations", 7);
  CHECK_EQUAL(run(strategyOf(deck)).iterations(), 7);
  ownOf(*deck).get("Maximum Iterations", 9);
  CHECK_EQUAL(run(strategyOf(deck)).iterations(), 9);
}

// The guess makes the initial residual far larger than b.
TEUCHOS_UNIT_TEST(Deck, GivesTheScalingOfTheTrueResidual) {
  const auto deck = deckFor("Block GMRES");
  solverOf(*deck, "Block GMRES")
      .set("Convergence Tolerance", 1e-5)
      .set("Implicit Residual Scaling", "Norm of Preconditioned Initial Residual")
      .set("Explicit Residual Scaling", "Norm of RHS");
  CHECK_THAT(run(strategyOf(deck), nullptr, 1e4).residual, <=, 1e-5);
  ownOf(*deck).set("Residual Scaling", "Norm of Initial Residual");
  CHECK_THAT(run(strategyOf(deck), nullptr, 1e4).residual, >, 1e-4);
}

TEUCHOS_UNIT_TEST(Deck, IsReadWheneverItIsSetOrChanged) {
  Builder builder;
  const auto deck = deckFor();
  builder.setParameterList(Teuchos::rcpFromRef(deck->set("Linear Solver Type", "Belos")));
  builder.createLinearSolveStrategy("");  // fills Belos' sublist with its defaults
  pcgrr::enablePipelinedCGRR(builder);
  pcgrr::enablePipelinedCGRR(builder);
  const Strategy first = builder.createLinearSolveStrategy(kOurs);
  CHECK_STOPS_AT(first, 1e-12);
  solverOf(*deck).set("Convergence Tolerance", 1e-4);
  CHECK_STOPS_AT(first, 1e-4);

  Builder copy = builder;
  copy.setParameterList(deckFor());
  CHECK_STOPS_AT(copy.createLinearSolveStrategy(""), 1e-12);
  CHECK_STOPS_AT(builder.createLinearSolveStrategy(kOurs), 1e-4);
}

TEUCHOS_UNIT_TEST(Deck, IsInheritedAfterDefaultsWereFilledIn) {
  Builder builder;
  pcgrr::enablePipelinedCGRR(builder);
  const auto deck = deckFor();
  deck->validateParametersAndSetDefaults(*builder.getValidParameters());
  // Trilinos 17 has turned these into numbers, which its own builder cannot read.
  deck->setParameters(
      ParameterList().set("Linear Solver Type", kOurs).set("Preconditioner Type", "None"));
  CHECK(ownOf(*deck).isParameter("Convergence Tolerance"));
  CHECK_STOPS_AT(strategyOf(deck), 1e-12);

  const auto full = Teuchos::parameterList(*builder.getValidParameters());
  full->setParameters(*deckFor()).set("Enable Delayed Solver Construction", true);
  CHECK_STOPS_AT(strategyOf(full), 1e-12);
}

TEUCHOS_UNIT_TEST(Deck, IsReadFromXml) {
  std::ostringstream xml;
  Teuchos::writeParameterListToXmlOStream(*deckFor(), xml);
  Builder builder("", xml.str());
  pcgrr::enablePipelinedCGRR(builder);
  builder.readParameters(nullptr);
  CHECK_STOPS_AT(builder.createLinearSolveStrategy(""), 1e-12);
}

TEUCHOS_UNIT_TEST(Deck, GivesItsVerboseObject) {
  const auto deck = deckFor();
  belosOf(*deck).sublist("VerboseObject").set("Verbosity Level", "high");
  CHECK(strategyOf(deck)->getVerbLevel() == Teuchos::VERB_HIGH);
  ownOf(*deck).sublist("VerboseObject").set("Verbosity Level", "none");
  CHECK(strategyOf(deck)->getVerbLevel() == Teuchos::VERB_NONE);
}

struct LargestEntry : Thyra::ReductionFunctional<double> {
  double reduceImpl(const Thyra::VectorBase<double>& v) const override {
    return Thyra::norm_inf(v);
  }
  bool isCompatibleImpl(const Thyra::VectorBase<double>& /*v*/) const override { return true; }
};

TEUCHOS_UNIT_TEST(Deck, GivesItsTestFrequency) {
  Thyra::SolveCriteria<double> general(
      {Thyra::SOLVE_MEASURE_NORM_RESIDUAL, Thyra::SOLVE_MEASURE_NORM_SOLUTION}, 1e-3);
  general.numeratorReductionFunc = rcp(new LargestEntry);
  const auto deck = deckFor();
  const int often = run(strategyOf(deck), &general).iterations();
  belosOf(*deck).set("Convergence Test Frequency", often + 5);
  CHECK_EQUAL(run(strategyOf(deck), &general).iterations(), often + 5);
}

TEUCHOS_UNIT_TEST(Deck, WithAMisplacedListIsRefused) {
  const auto list = ParameterList().set("Convergence Tolerance", 1e-12);
  const std::vector<RCP<ParameterList>> decks = {deckFor(), deckFor(), deckFor(), deckFor(),
                                                 deckFor()};
  ownOf(*decks[0]).sublist("Solver Types").sublist("Pseudo Block CG") = list;
  ownOf(*decks[1]).sublist(kOurs) = list;
  solverOf(*decks[2], kOurs) = list;
  belosOf(*decks[3]).sublist(kOurs) = list;
  solverOf(*decks[4]).sublist(kOurs) = list;
  for (const auto& deck : decks)
    CHECK_MENTIONS(thrownBy([&] { strategyOf(deck); }),
                   R"(directly in "Linear Solver Types" -> "Pipelined CG RR")");
  CHECK_MENTIONS(thrownBy([] { strategyOf(deckFor("Pseudoblock CG")); }), "Pseudoblock CG");
}

TEUCHOS_UNIT_TEST(Deck, WithAMisspeltToleranceIsRefused) {
  for (const char* type : {"Pseudo Block CG", "Block CG", "Block GMRES"}) {
    const auto deck = deckFor(type);
    solverOf(*deck, type) = ParameterList().set("Convergence tolerance", 1e-12);
    CHECK_MENTIONS(thrownBy([&] { strategyOf(deck); }), R"(is it "Convergence Tolerance"?)");
  }
}

TEUCHOS_UNIT_TEST(Thyra, TakesAConstRightHandSideInBlocks) {
  const Objects objects = poisson(9);
  const auto block = Thyra::createConstLinearOp(RCP<const Operator>(objects.matrix));
  const auto matrix = Thyra::block2x2<double>(block, Teuchos::null, Teuchos::null, block);
  const auto piece = Thyra::createConstVector(objects.b->getVector(0));
  const RCP<const Thyra::VectorBase<double>> b = Thyra::defaultProductVector<double>(
      Teuchos::rcp_dynamic_cast<const Thyra::DefaultProductVectorSpace<double>>(matrix->range()),
      Teuchos::tuple(piece, piece)().getConst());
  const auto x = Thyra::createMember(matrix->domain()), r = Thyra::createMember(matrix->range());
  Thyra::assign(x.ptr(), 0.0);
  Thyra::linearOpWithSolve(*strategyOf(deckFor()), matrix)->solve(Thyra::NOTRANS, *b, x.ptr());
  Thyra::copy<double>(*b, r.ptr());
  matrix->apply(Thyra::NOTRANS, *x, r.ptr(), -1, 1);
  CHECK_THAT(Thyra::norm_2(*r), <=, 1e-12 * Thyra::norm_2(*b));
}

TEUCHOS_UNIT_TEST(Thyra, NamesTheVectorsThatItServes) {
  const auto b = Thyra::createMember<double>(Thyra::defaultSpmdVectorSpace<double>(3));
  Thyra::assign(b.ptr(), 1.0);
  const auto solver = Thyra::linearOpWithSolve<double>(*strategyOf(deckFor()), Thyra::diagonal(b));
  CHECK_MENTIONS(thrownBy([&] { solver->solve(Thyra::NOTRANS, *b, b->clone_v().ptr()); }),
                 "default node and index types");
}

}  // namespace
