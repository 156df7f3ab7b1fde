#include "driver/results.h"

#include <math.h>

#include "kernels/kernels.h"
#include "support.h"

const char *pcgrr_status_name(pcgrr_status status) {
  static const char *const NAMES[] = {
      "running",    "converged", "stagnated",         "max_iterations",
      "stopped",    "singular",  "indefinite_matrix", "indefinite_preconditioner",
      "not_finite", "failed"};
  return (unsigned)status <= PCGRR_FAILED ? NAMES[status] : "unknown";
}

const char *pcgrr_test_name(pcgrr_test test) {
  static const char *const NAMES[] = {"none", "residual", "floor", "error"};
  return (unsigned)test <= PCGRR_TEST_ERROR ? NAMES[test] : "unknown";
}

const char *pcgrr_path_name(pcgrr_path path) {
  static const char *const NAMES[] = {"caller", "diagonal", "in_place",
                                      "packed", "smoother", "multigrid"};
  return (unsigned)path <= PCGRR_PATH_MULTIGRID ? NAMES[path] : "unknown";
}

const char *pcgrr_version(void) { return PCGRR_VERSION; }

const char *pcgrr_simd(void) {
  return pcgrr_check_simd(NULL) ? NULL : pcgrr_kernels_in_use()->name;
}

void pcgrr_result_init(pcgrr_result *result, pcgrr_status status, const char *message) {
  if (!result) return;
  pcgrr_result blank = {.status = status,
                        .residual_norm = NAN,
                        .relative_residual = NAN,
                        .recursive_residual = NAN,
                        .estimated_gap = NAN,
                        .true_gap = NAN,
                        .reference_norm = NAN,
                        .condition_estimate = NAN,
                        .error_estimate = NAN,
                        .null_space_share = NAN};
  pcgrr_fail(blank.message, PCGRR_OK, "%s", message ? message : "");
  *result = blank;
}

/* An unknown figure is worse than any. */
static double worse(double a, double b) { return isnan(a) || a > b ? a : b; }

void pcgrr_summarize(const pcgrr_result *results, int count, pcgrr_result *summary) {
  int worst = 0;
  *summary = results[0];
  for (int c = 1; c < count; ++c) {
    const pcgrr_result *one = &results[c];
    if (one->status > results[worst].status) worst = c;
    if (one->iterations > summary->iterations) summary->iterations = one->iterations;
    if (one->replacements > summary->replacements) summary->replacements = one->replacements;
    if (one->classical_iterations > summary->classical_iterations)
      summary->classical_iterations = one->classical_iterations;
    summary->residual_norm = worse(summary->residual_norm, one->residual_norm);
    summary->relative_residual = worse(summary->relative_residual, one->relative_residual);
    summary->recursive_residual = worse(summary->recursive_residual, one->recursive_residual);
    summary->estimated_gap = worse(summary->estimated_gap, one->estimated_gap);
    summary->true_gap = worse(summary->true_gap, one->true_gap);
    summary->reference_norm = worse(summary->reference_norm, one->reference_norm);
    summary->condition_estimate = fmax(summary->condition_estimate, one->condition_estimate);
    summary->error_estimate = fmax(summary->error_estimate, one->error_estimate);
    summary->null_space_share = fmax(summary->null_space_share, one->null_space_share);
    if (one->products > summary->products) summary->products = one->products;
    if (one->converged_by > summary->converged_by) summary->converged_by = one->converged_by;
    if (one->suggested_degree > summary->suggested_degree)
      summary->suggested_degree = one->suggested_degree;
  }
  summary->status = results[worst].status;
  if (summary->status != PCGRR_CONVERGED) summary->converged_by = PCGRR_TEST_NONE;
  if (count > 1 && summary->status != PCGRR_CONVERGED && summary->status != PCGRR_FAILED)
    pcgrr_fail(summary->message, PCGRR_OK, "right-hand side %d of %d: %s", worst + 1, count,
               results[worst].message);
}
