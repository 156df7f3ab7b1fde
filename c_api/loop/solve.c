#include "loop/solve.h"

#include <math.h>

#include "passes/pass.h"
#include "support.h"

void pcgrr_record_init(pcgrr_record *record) {
  *record = (pcgrr_record){.guess_norm = NAN,
                           .guess_residual = NAN,
                           .guess_preconditioned = NAN,
                           .findings = {.residual = NAN, .error = NAN},
                           .reference = NAN,
                           .recursive = NAN,
                           .estimated_gap = NAN,
                           .true_gap = NAN,
                           .condition = NAN,
                           .null_space_share = NAN};
}

static double share(double norm, double reference) { return norm == 0 ? 0 : norm / reference; }

void pcgrr_publish(const pcgrr_solve *solve, int c) {
  const pcgrr_record *record = &solve->records[c];
  const pcgrr_findings *found = &record->findings;
  const pcgrr_verdict verdict = pcgrr_verdict_of(found);
  const bool was_met_for_b =
      verdict.test == PCGRR_TEST_FLOOR && found->residual <= found->goal.at_floor;
  const double reference = was_met_for_b ? found->goal.rhs : record->reference;
  pcgrr_result *result = &solve->results[c];
  if (verdict.status != PCGRR_RUNNING || result->status != PCGRR_RUNNING)
    pcgrr_fail(result->message, PCGRR_OK, "%s", verdict.message);
  result->status = verdict.status;
  result->converged_by = verdict.test;
  result->iterations = record->iterations;
  result->replacements = record->replacements;
  result->classical_iterations = record->classical_iterations;
  result->products = solve->products[c];
  result->residual_norm = ldexp(found->residual, -record->exponent);
  result->reference_norm = ldexp(reference, -record->exponent);
  result->relative_residual = share(found->residual, reference);
  result->recursive_residual = share(record->recursive, reference);
  result->estimated_gap = share(record->estimated_gap, reference);
  result->true_gap = share(record->true_gap, reference);
  result->condition_estimate = record->condition;
  result->error_estimate = found->error;
  result->null_space_share = record->null_space_share;
}

pcgrr_action pcgrr_call_monitor(pcgrr_solve *solve, pcgrr_selection changed, int64_t iteration) {
  const pcgrr_options *options = &solve->options;
  if (!options->monitor || solve->comm.halted) return PCGRR_CONTINUE;
  pcgrr_run_pass(&solve->space);
  FOR_SELECTED (c, changed) {
    pcgrr_publish(solve, c);
  }
  solve->in_callback = true;
  const pcgrr_action action = options->monitor(options->monitor_context, iteration,
                                               solve->space.column_count, solve->results);
  solve->in_callback = false;
  return action;
}

bool pcgrr_is_confirmed(pcgrr_solve *solve, int64_t iteration) {
  if (!solve->options.confirm || solve->comm.halted) return true;
  if (solve->confirmed_at == iteration) return solve->is_confirmed;
  pcgrr_run_pass(&solve->space);
  solve->in_callback = true;
  solve->is_confirmed = solve->options.confirm(solve->options.monitor_context, iteration);
  solve->in_callback = false;
  solve->confirmed_at = iteration;
  return solve->is_confirmed;
}

int64_t pcgrr_iterations_of(const pcgrr_solve *solve, pcgrr_selection columns) {
  int64_t most = 0;
  FOR_SELECTED (c, columns) {
    if (solve->records[c].iterations > most) most = solve->records[c].iterations;
  }
  return most;
}

bool pcgrr_has_broken_down(const pcgrr_record *record) {
  const pcgrr_outcome ending = record->findings.ending;
  return ending == OUTCOME_STUCK || ending == OUTCOME_NOT_FINITE ||
         ending == OUTCOME_INDEFINITE_MATRIX || ending == OUTCOME_INDEFINITE_PRECONDITIONER;
}

bool pcgrr_reopen(pcgrr_solve *solve, pcgrr_selection columns,
                  bool (*wants)(const pcgrr_record *record)) {
  const bool may_go_on = pcgrr_iterations_of(solve, columns) < solve->options.max_iterations;
  bool is_any_open = false;
  FOR_SELECTED (c, columns) {
    pcgrr_record *record = &solve->records[c];
    if (may_go_on && wants(record)) record->findings.ending = OUTCOME_PAUSED;
    is_any_open |= pcgrr_is_open(record);
  }
  return is_any_open && !solve->comm.halted;
}
