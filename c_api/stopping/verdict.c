#include "stopping/verdict.h"

#include <math.h>

static const pcgrr_verdict
    RUNNING = {PCGRR_RUNNING, PCGRR_TEST_NONE, ""},
    STAGNATED = {PCGRR_STAGNATED, PCGRR_TEST_NONE,
                 "rounding allows no smaller residual; x is the best iterate"},
    UNCONFIRMED = {PCGRR_STAGNATED, PCGRR_TEST_NONE,
                   "the tolerance is met, but the caller's own test has not passed"},
    INCONSISTENT = {PCGRR_SINGULAR, PCGRR_TEST_NONE,
                    "the matrix is singular and b is outside its range: it does not sum to 0; name "
                    "the constants as the null space"};

/* Of the endings that are no success in themselves. */
static const pcgrr_verdict FAILURES[OUTCOMES] = {
    [OUTCOME_STUCK] = {PCGRR_SINGULAR, PCGRR_TEST_NONE,
                       "the iteration diverged: the matrix is singular and b is outside its range, "
                       "or it is so badly scaled that it needs a preconditioner, or an operator is "
                       "not symmetric"},
    [OUTCOME_NOT_SYMMETRIC] = {PCGRR_SINGULAR, PCGRR_TEST_NONE, "the matrix is not symmetric"},
    [OUTCOME_BAD_INPUT] = {PCGRR_NOT_FINITE, PCGRR_TEST_NONE, "the input holds NaN or Inf"},
    [OUTCOME_NOT_FINITE] = {PCGRR_NOT_FINITE, PCGRR_TEST_NONE,
                            "the operator or the preconditioner gave NaN or Inf, or x overflowed"},
    [OUTCOME_INDEFINITE_MATRIX] = {PCGRR_INDEFINITE_MATRIX, PCGRR_TEST_NONE,
                                   "the matrix is not positive definite: (p, Ap) <= 0; check its "
                                   "signs, or use MINRES or GMRES"},
    [OUTCOME_INDEFINITE_PRECONDITIONER] = {PCGRR_INDEFINITE_PRECONDITIONER, PCGRR_TEST_NONE,
                                           "the preconditioner is not positive definite: (r, M^-1 "
                                           "r) <= 0; give ILU a diagonal shift such as 0.1, or use "
                                           "Jacobi"},
    [OUTCOME_ITERATION_LIMIT] = {PCGRR_MAX_ITERATIONS, PCGRR_TEST_NONE,
                                 "the iteration limit was reached; raise it, or use a stronger "
                                 "preconditioner"},
    [OUTCOME_STOP_REQUESTED] = {PCGRR_STOPPED, PCGRR_TEST_NONE,
                                "stopped on request; x can serve as the next guess"}};

/* The assembly of b explains a part outside the matrix' range up to this share, and no more. */
static const double ASSEMBLY = 1e-10;

static pcgrr_test test_that_is_met(const pcgrr_findings *found) {
  const pcgrr_goal goal = found->goal;
  if (found->residual <= goal.limit) return PCGRR_TEST_RESIDUAL;
  /* A residual that was met, and has been measured again, may have moved by its rounding. */
  const bool r_has_met_target =
      found->ending == OUTCOME_MET_AT_FLOOR || found->ending == OUTCOME_RESIDUAL_MET;
  const bool has_solution =
      found->inconsistent <= fmax(fmax(goal.limit, goal.at_floor), ASSEMBLY * goal.rhs);
  if (r_has_met_target && has_solution && found->residual <= found->floor) return PCGRR_TEST_FLOOR;
  /* The error of a system with no solution means nothing. */
  if (found->ending == OUTCOME_ERROR_MET && found->error <= goal.error &&
      isfinite(found->residual) && found->inconsistent <= fmax(goal.limit, goal.error * goal.rhs))
    return PCGRR_TEST_ERROR;
  return PCGRR_TEST_NONE;
}

pcgrr_verdict pcgrr_verdict_of(const pcgrr_findings *findings) {
  if (findings->ending == OUTCOME_PROGRESS || findings->ending == OUTCOME_PAUSED ||
      findings->ending == OUTCOME_NULL_SPACE_FOUND)
    return RUNNING;
  const pcgrr_test test = test_that_is_met(findings);
  if (test != PCGRR_TEST_NONE && findings->is_confirmed)
    return (pcgrr_verdict){PCGRR_CONVERGED, test, ""};
  pcgrr_verdict verdict = FAILURES[findings->ending];
  if (!verdict.message) {
    const bool is_inconsistent = findings->inconsistent > findings->goal.limit &&
                                 2 * findings->inconsistent > findings->residual &&
                                 findings->inconsistent > pcgrr_rounding_of_b(findings->goal);
    verdict = test != PCGRR_TEST_NONE ? UNCONFIRMED : is_inconsistent ? INCONSISTENT : STAGNATED;
  }
  if (findings->cause) verdict.message = findings->cause;
  return verdict;
}
