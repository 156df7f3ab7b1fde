// What the files of the Belos suite share.
#ifndef PCGRR_TEST_BELOS_SUITE_HPP
#define PCGRR_TEST_BELOS_SUITE_HPP

#include <Teuchos_UnitTestHarness.hpp>

#include "shim/objects.hpp"

constexpr const char* kOurs = "Pipelined CG RR";

// A five-point system with jumping coefficients, on the map if one is given.
Objects grid(int nx, int ny, int sides = 1, const RCP<const Map>& map = Teuchos::null);

RCP<pcgrr::SolverManager> solverFor(const RCP<pcgrr::LinearProblem>& problem,
                                    ParameterList list = {}, const char* name = kOurs);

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

#define TEST_MENTIONS(text, part) TEST_INEQUALITY(std::string(text).find(part), std::string::npos)

#define TEST_SOLVES(solver, objects)                  \
  TEST_EQUALITY((solver)->solve(), Belos::Converged); \
  TEST_COMPARE((objects).residual(), <=, 1e-8)

#endif
