// What a solve tells of itself.
#include <unistd.h>

#include "shim/belos_suite.hpp"
extern "C" {
#include "shim/traffic.h"
}

namespace {

// What `work` writes to standard error while PCGRR_VERBOSE is `value`, or is not set.
template <class Work>
std::string linesOf(const char* value, const Work& work) {
  static_cast<void>(value != nullptr ? setenv("PCGRR_VERBOSE", value, 1)
                                     : unsetenv("PCGRR_VERBOSE"));
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::tmpfile(), std::fclose);
  const int saved = dup(STDERR_FILENO);
  dup2(fileno(file.get()), STDERR_FILENO);
  thrownBy(work);
  dup2(saved, STDERR_FILENO);
  close(saved);
  unsetenv("PCGRR_VERBOSE");
  std::string text(2000, '\0');
  text.resize(std::max<ssize_t>(0, pread(fileno(file.get()), &text[0], text.size(), 0)));
  return text;
}

TEUCHOS_UNIT_TEST(Reports, OneLineNamesWhatAnotherRankDeclined) {
  const Objects objects = grid(12, 11);
  const auto ilu = ifpack2(objects.matrix, "RILUK");
  const auto summary = rcp(new std::ostringstream);
  const auto solver =
      solverFor(objects.problem(rank() == ranks() - 1 ? RCP<Operator>(rcp(new Wrapped(ilu))) : ilu),
                ParameterList()
                    .set("Verbosity", static_cast<int>(Belos::FinalSummary))
                    .set("Output Stream", RCP<std::ostream>(summary)));
  const auto solve = [&] { CHECK(solvesFromZero(solver, objects)); };
  CHECK_EQUAL(linesOf(nullptr, solve) + linesOf("0", solve), "");
  CHECK_EQUAL(linesOf("1", solve).empty(), rank() > 0);
  const std::string line = linesOf(rank() == 0 ? "1" : nullptr, solve);
  if (rank() > 0) return;
  const std::string start =
      "pcgrr: converged, " + std::to_string(solver->getNumIters()) + " iterations, true residual ";
  CHECK(line.find(start) == 0 && line.find('\n') == line.size() - 1);
  CHECK_CLOSE(std::stod(line.substr(start.size())), solver->achievedTol(), 1e-2);
  CHECK_MENTIONS(line, "preconditioner caller (");
  for (const std::string& text : {line, summary->str()}) {
    if (!PCGRR_WITH_ACCELERATION) CHECK_MENTIONS(text, "PCGRR_WITH_ACCELERATION=OFF");
    if (expectsShortcuts()) CHECK_MENTIONS(text, "does not know its type");
    if (expectsShortcuts() && ranks() > 1) CHECK_MENTIONS(text, "on 1 of ");
  }
}

TEUCHOS_UNIT_TEST(Reports, AReasonIsNotKeptForTheNextOperator) {
  const Objects objects = grid(12, 11);
  const auto problem = objects.problem(ifpack2(objects.matrix, "RILUK"));
  const auto solver = solverFor(problem, ParameterList().set("Maximum Iterations", 2));
  const std::string first = linesOf("1", [&] { solver->solve(); });
  problem->setOperator(rcp(new Wrapped(objects.matrix)));
  problem->setProblem();
  const std::string second = linesOf("1", [&] { solver->solve(); });
  if (rank() > 0 || !expectsShortcuts()) return;
  CHECK_MENTIONS(first, "matrix in_place (");
  CHECK_MENTIONS(second, "matrix caller (pcgrr does not know its type");
}

TEUCHOS_UNIT_TEST(Reports, AFailedSolveHasItsLineToo) {
  const Objects objects = grid(12, 11);
  const auto problem = objects.problem();
  problem->setOperator(rcp(new Wrapped(objects.matrix)));
  problem->setProblem();
  const auto solver = solverFor(problem, ParameterList().set("Check Symmetry", true));
  const std::string line = linesOf("1", [&] { solver->solve(); });
  if (rank() == 0) CHECK(line.find("pcgrr: failed") == 0 && line.find("symmetry") != line.npos);
}

TEUCHOS_UNIT_TEST(Reports, AnAcceptedFloorIsALossOfAccuracy) {
  const Objects objects = grid(30, 29);
  for (const double tolerance : {1e-16, 1e-8}) {
    const auto warnings = rcp(new std::ostringstream);
    const auto solver = solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")),
                                  ParameterList()
                                      .set("Accept Floor", true)
                                      .set("Convergence Tolerance", tolerance)
                                      .set("Verbosity", static_cast<int>(Belos::Warnings))
                                      .set("Output Stream", RCP<std::ostream>(warnings)));
    CHECK(solvesFromZero(solver, objects));
    const bool isOutOfReach = objects.residual() > tolerance;
    CHECK_EQUAL(isOutOfReach, tolerance < 1e-15);
    CHECK_EQUAL(solver->isLOADetected(), isOutOfReach);
    CHECK_CLOSE(solver->achievedTol(), objects.residual(), 0.5);
    CHECK_EQUAL(warnings->str().find("Accept Floor") != std::string::npos,
                isOutOfReach && rank() == 0);
  }
}

// The reductions are a thousand times as slow as the work, so no load on the machine hides them.
TEUCHOS_UNIT_TEST(Reports, SlowReductionsSuggestADegreeThatSavesThem) {
  if (ranks() == 1) return;
  const Objects objects = grid(12, 11);
  const auto summary = rcp(new std::ostringstream);
  const auto solver = solverFor(objects.problem(ifpack2(objects.matrix, "RELAXATION")),
                                ParameterList()
                                    .set("Verbosity", static_cast<int>(Belos::FinalSummary))
                                    .set("Output Stream", RCP<std::ostream>(summary)));
  seen = {};
  seen.wait_microseconds = 20000;
  CHECK(solvesFromZero(solver, objects));
  const long reductions = seen.started;
  int degree = resultOf(solver).suggested_degree;
  CHECK(degree >= 3 && degree % 2 == 1);
  if (rank() == 0) CHECK_MENTIONS(summary->str(), "Degree\" = " + std::to_string(degree));
  MPI_Bcast(&degree, 1, MPI_INT, 0, MPI_COMM_WORLD);
  solver->setParameters(Teuchos::parameterList(ParameterList().set("Polynomial Degree", degree)));
  seen = {};
  CHECK(solvesFromZero(solver, objects));
  CHECK_THAT(seen.started, <, reductions);
}

}  // namespace
