#include "policy/legs.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "policy/defaults.h"

void pcgrr_legs_free(pcgrr_legs *legs) {
  free(legs->totals);
  free(legs->shown);
  free(legs->digits);
  *legs = (pcgrr_legs){0};
}

bool pcgrr_legs_begin(pcgrr_legs *legs, const pcgrr_options *options, int columns) {
  if (columns > legs->capacity) {
    pcgrr_legs_free(legs);
    legs->totals = calloc((size_t)columns, sizeof *legs->totals);
    legs->shown = calloc((size_t)columns, sizeof *legs->shown);
    legs->digits = calloc((size_t)columns, sizeof *legs->digits);
    if (!legs->totals || !legs->shown || !legs->digits) return false;
    legs->capacity = columns;
  }
  legs->given = *options;
  legs->columns = columns;
  legs->count = 0;
  legs->iterations = 0;
  legs->has_called_monitor = false;
  legs->request = PCGRR_CONTINUE;
  return true;
}

/* Whether the preconditioner may be to blame for this status, and can be bettered. */
static bool has_remedy(const pcgrr_legs *legs, const pcgrr_result *result) {
  const pcgrr_status status = result->status;
  if (legs->remedy == PCGRR_REMEDY_MEND)
    return status == PCGRR_INDEFINITE_PRECONDITIONER ||
           ((status == PCGRR_SINGULAR || status == PCGRR_INDEFINITE_MATRIX) &&
            result->relative_residual < NEARLY_CONSISTENT);
  if (legs->remedy == PCGRR_REMEDY_NONE) return false;
  if (status == PCGRR_STAGNATED) return !legs->upkeep->fresh_stagnates;
  if (status == PCGRR_STOPPED) return legs->is_interrupted;
  return status >= PCGRR_SINGULAR && status <= PCGRR_NOT_FINITE;
}

static pcgrr_result with_earlier_legs(const pcgrr_legs *legs, int c, const pcgrr_result *leg) {
  pcgrr_result sum = *leg;
  if (legs->count == 0) return sum;
  const pcgrr_result *earlier = &legs->totals[c];
  sum.iterations += earlier->iterations;
  sum.replacements += earlier->replacements;
  sum.classical_iterations += earlier->classical_iterations;
  sum.products += earlier->products;
  sum.wait_seconds += earlier->wait_seconds;
  if (leg->iterations == 0) sum.condition_estimate = earlier->condition_estimate;
  return sum;
}

static void note_digits(pcgrr_legs *legs, const pcgrr_result *results) {
  for (int c = 0; c < legs->columns; ++c) {
    const pcgrr_result *start = &results[c];
    if (start->status != PCGRR_RUNNING || !(start->recursive_residual > 0) ||
        !(start->reference_norm > 0))
      continue;
    const double target = fmax(fmax(legs->given.tolerance, DBL_EPSILON),
                               legs->given.absolute_tolerance / start->reference_norm);
    legs->digits[c] = fmax(0, log10(start->recursive_residual) - log10(target));
  }
}

static bool is_overdue(const pcgrr_legs *legs, const pcgrr_result *results) {
  for (int c = 0; c < legs->columns; ++c)
    if (results[c].status == PCGRR_RUNNING && results[c].iterations > 0 &&
        (double)results[c].iterations >= pcgrr_upkeep_allowance(legs->upkeep, legs->digits[c],
                                                                legs->columns,
                                                                legs->given.max_iterations))
      return true;
  return false;
}

/* The start of a later leg is no new iteration, but a request to stop carries over to it. */
static pcgrr_action ask_caller(pcgrr_legs *legs, int64_t iteration, const pcgrr_result *results) {
  if (!legs->given.monitor || legs->is_interrupted) return PCGRR_CONTINUE;
  if (iteration == 0 && legs->count > 0 && legs->has_called_monitor) return legs->request;
  for (int c = 0; c < legs->columns; ++c) {
    pcgrr_result *shown = &legs->shown[c];
    *shown = with_earlier_legs(legs, c, &results[c]);
    if (!has_remedy(legs, shown)) continue;
    shown->status = PCGRR_RUNNING;
    shown->message[0] = '\0';
  }
  legs->has_called_monitor = true;
  legs->request = legs->given.monitor(legs->given.monitor_context, legs->iterations + iteration,
                                      legs->columns, legs->shown);
  return legs->request;
}

static pcgrr_action monitor(void *context, int64_t iteration, int columns,
                            const pcgrr_result *results) {
  (void)columns;
  pcgrr_legs *legs = context;
  if (iteration == 0) note_digits(legs, results);
  const pcgrr_action action = ask_caller(legs, iteration, results);
  if (legs->remedy == PCGRR_REMEDY_REBUILD && action != PCGRR_STOP_TOGETHER)
    legs->is_interrupted |= is_overdue(legs, results);
  return legs->is_interrupted ? PCGRR_STOP_TOGETHER : action;
}

static bool confirm(void *context, int64_t iteration) {
  const pcgrr_legs *legs = context;
  return legs->given.confirm(legs->given.monitor_context, legs->iterations + iteration);
}

pcgrr_options pcgrr_legs_open(pcgrr_legs *legs, pcgrr_remedy remedy, pcgrr_upkeep *upkeep) {
  legs->remedy = remedy;
  legs->upkeep = upkeep;
  legs->is_interrupted = false;
  for (int c = 0; c < legs->columns; ++c) legs->digits[c] = 0;
  pcgrr_options options = legs->given;
  options.max_iterations -= legs->iterations;
  options.monitor = options.monitor || upkeep ? monitor : NULL;
  options.confirm = options.confirm ? confirm : NULL;
  options.monitor_context = legs;
  return options;
}

static bool needs_another_leg(const pcgrr_legs *legs) {
  bool needs = false;
  for (int c = 0; c < legs->columns; ++c) {
    const pcgrr_status status = legs->totals[c].status;
    if (status == PCGRR_STOPPED && !legs->is_interrupted) return false;
    needs |= has_remedy(legs, &legs->totals[c]);
  }
  return needs && legs->iterations < legs->given.max_iterations;
}

static void summarize_counts(const pcgrr_result *column, pcgrr_result *summary) {
  if (column->iterations > summary->iterations) summary->iterations = column->iterations;
  if (column->replacements > summary->replacements) summary->replacements = column->replacements;
  if (column->classical_iterations > summary->classical_iterations)
    summary->classical_iterations = column->classical_iterations;
  if (column->products > summary->products) summary->products = column->products;
  summary->wait_seconds = column->wait_seconds;
}

bool pcgrr_legs_close(pcgrr_legs *legs, const pcgrr_result *const *columns, pcgrr_result *summary) {
  pcgrr_effort effort = {
      .columns = legs->columns, .iterations = summary->iterations, .status = summary->status};
  for (int c = 0; c < legs->columns; ++c) {
    effort.work += (double)columns[c]->iterations;
    effort.digits += legs->digits[c];
    legs->totals[c] = with_earlier_legs(legs, c, columns[c]);
    summarize_counts(&legs->totals[c], summary);
  }
  legs->count += 1;
  legs->iterations += effort.iterations;
  const bool goes_on = needs_another_leg(legs);
  if (!legs->upkeep) return goes_on;
  if (legs->remedy != PCGRR_REMEDY_REBUILD) {
    pcgrr_upkeep_note_fresh(legs->upkeep, &effort);
  } else if (goes_on) {
    pcgrr_upkeep_note_failure(legs->upkeep);
  } else {
    pcgrr_upkeep_note_reuse(legs->upkeep, &effort);
  }
  return goes_on;
}

/* The history records what a solve has added to its guess, and these goals are relative to it. */
static bool depends_on_guess(const pcgrr_options *options) {
  return options->guess_history > 0 || options->error_tolerance > 0 ||
         options->reference == PCGRR_REFERENCE_INITIAL_RESIDUAL ||
         options->reference == PCGRR_REFERENCE_PRECONDITIONED_INITIAL_RESIDUAL;
}

bool pcgrr_legs_may_need_guess(const pcgrr_legs *legs) {
  return legs->remedy == PCGRR_REMEDY_REBUILD ||
         (legs->remedy == PCGRR_REMEDY_MEND && depends_on_guess(&legs->given));
}

bool pcgrr_legs_need_guess(const pcgrr_legs *legs) {
  bool is_spoilt = false;
  for (int c = 0; c < legs->columns; ++c) is_spoilt |= legs->totals[c].status == PCGRR_NOT_FINITE;
  return is_spoilt || depends_on_guess(&legs->given);
}
