// Ours and Belos' own, on the same objects.
#include <cmath>
#include <memory>

#include "benchmark/objects.hpp"
#include "benchmark/probes.hpp"
#include "pcgrr/belos.hpp"

namespace {

using pcgrr::MultiVector;
using Teuchos::ParameterList;
using Teuchos::RCP;
using Shared = std::shared_ptr<Objects>;
using Sides = std::vector<RCP<const MultiVector>>;

const char* const kOurs = "Pipelined CG RR";
constexpr int kOurDegrees[] = {1, 3, 5, 7, 11, 15, 23, 31, 47, 63};

ParameterList named(const char* solver) { return ParameterList().set("Solver Name", solver); }

// One solver, on each of the right-hand sides in turn.
struct Solves {
  Shared objects;
  ParameterList list;
  Sides sides{objects->b};
  bool startsFromLast = false;
  RCP<pcgrr::SolverManager> kept{};

  Outcome operator()(double tolerance, int limit) {
    list.set("Convergence Tolerance", tolerance).set("Maximum Iterations", limit);
    const Mode mode = objects->system.mode;
    if (mode == Mode::kFirst || isWeighing()) objects->renew();
    const auto solver = kept.is_null() ? pcgrr::createSolver(list) : kept;
    if (mode == Mode::kKept || mode == Mode::kNewValues) kept = solver;
    const auto own = Teuchos::parameterList(list);
    own->remove("Solver Name");
    solver->setParameters(own);
    if (mode == Mode::kNewValues) objects->changeValues();
    const size_t columns = sides[0]->getNumVectors();
    const auto x =
        columns == 1 ? objects->x : Teuchos::rcp(new MultiVector(objects->x->getMap(), columns));
    Outcome outcome;
    outcome.matrixBytes = objects->matrixBytes;
    for (const auto& b : sides) {
      if (!startsFromLast || &b == sides.data()) x->putScalar(0);
      try {
        solve(*solver, b, x, outcome);
      } catch (const std::exception&) {  // a breakdown, which the stock solvers throw on every rank
        return {0, 0, HUGE_VAL};
      }
    }
    return outcome;
  }

  void solve(pcgrr::SolverManager& solver, const RCP<const MultiVector>& b,
             const RCP<MultiVector>& x, Outcome& outcome) const {
    const auto problem = Teuchos::rcp(new pcgrr::LinearProblem(objects->matrix, x, b));
    if (!objects->preconditioner.is_null()) problem->setLeftPrec(objects->preconditioner);
    problem->setProblem();
    solver.setProblem(problem);
    outcome.seconds += timed([&] { solver.solve(); });
    if (const auto* ours = dynamic_cast<const pcgrr::PipelinedCGRRSolMgr*>(&solver)) {
      const pcgrr_result& result = ours->getResult();
      outcome.classical += static_cast<int>(result.classical_iterations);
      outcome.suggestedDegree = result.suggested_degree;
      outcome.path = pcgrr_path_name(result.preconditioner_path);
    }
    outcome.iterations = startsFromLast ? outcome.iterations + solver.getNumIters()
                                        : std::max(outcome.iterations, solver.getNumIters());
    outcome.residual = std::max(outcome.residual, objects->worstResidual(*b, *x));
  }
};

// It takes the advice of a solve with no polynomial, which is not timed.
struct Advised {
  Solves plain, advised;

  Outcome operator()(double tolerance, int limit) {
    const int degree =
        static_cast<int>(largestOfRanks(std::max(1, plain(tolerance, limit).suggestedDegree)));
    advised.list.set("Polynomial Degree", degree);
    Outcome outcome = advised(tolerance, limit);
    outcome.degree = degree;
    return outcome;
  }
};

}  // namespace

void addBelosContenders(const System& system, const char* tuning,
                        std::vector<Contender>& contenders) {
  const Shared objects = std::make_shared<Objects>(system);
  const auto add = [&](const char* name, const char* solver, const char* variant,
                       std::initializer_list<const char*> switches) {
    ParameterList list = named(solver);
    if (solver == kOurs) list.set("Tuning", tuning);
    for (const char* key : switches) list.set(key, true);
    contenders.push_back({name, variant, true, Solves{objects, list}});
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

void addMemoryContenders(const System& system, std::vector<Contender>& contenders) {
  const Shared objects = std::make_shared<Objects>(system);
  contenders.push_back({"Belos CG", "", true, Solves{objects, named("CG")}});
  contenders.push_back({"pcgrr, with no copies", "", true,
                        Solves{objects, named(kOurs).set("Tuning", "tpetra product")}});
  contenders.push_back({"pcgrr", "", true, Solves{objects, named(kOurs)}});
}

void addManyRhsContenders(const System& system, std::vector<Contender>& contenders) {
  const Shared objects = std::make_shared<Objects>(system);
  MultiVector solutions(objects->b->getMap(), 8);
  solutions.randomize();
  const auto all = Teuchos::rcp(new MultiVector(objects->b->getMap(), 8));
  objects->matrix->apply(solutions, *all);
  Sides apart;
  for (size_t c = 0; c < all->getNumVectors(); ++c) apart.emplace_back(all->getVector(c));
  contenders.push_back({"pcgrr together", "", true, Solves{objects, named(kOurs), {all}}});
  contenders.push_back({"pcgrr apart", "", true, Solves{objects, named(kOurs), apart}});
}

void addBelosPolynomials(const System& system, std::vector<Contender>& contenders) {
  const Shared objects = std::make_shared<Objects>(system);
  for (const int degree : kOurDegrees)
    contenders.push_back({withDegree("pcgrr", degree), "", true,
                          Solves{objects, named(kOurs).set("Polynomial Degree", degree)}});
  const Solves plain{objects, named(kOurs)};
  contenders.push_back({"pcgrr, as suggested", "", true, Advised{plain, plain}});
  for (const int degree : kPeersDegrees) {
    const Shared theirs = std::make_shared<Objects>(*objects);
    theirs->usePolynomial(degree);
    for (const char* solver : {"CG", "TPETRA CG PIPELINE"})
      contenders.push_back({withDegree(std::string("Belos ") + solver, degree), "", true,
                            Solves{theirs, named(solver)}});
  }
}

void addBelosRuns(const System& system, const Loads& loads, std::vector<Contender>& contenders) {
  const Shared objects = std::make_shared<Objects>(system);
  Sides sides;
  for (const std::vector<double>& load : loads) sides.emplace_back(objects->vectorOf(load));
  const auto add = [&](const char* name, ParameterList list) {
    list.set("Implicit Residual Scaling", "Norm of RHS");
    contenders.push_back({name, "", true, Solves{objects, list, sides, true}});
  };
  add("pcgrr", named(kOurs));
  add("pcgrr, with a history", named(kOurs).set("Guess History", kHistory));
  add("Belos CG", named("CG"));
}
