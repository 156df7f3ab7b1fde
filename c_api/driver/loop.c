#include "driver/loop.h"

#include <math.h>

#include "driver/breakdown.h"
#include "driver/review.h"
#include "methods/methods.h"

static void end_all(pcgrr_review *review, pcgrr_status status) {
  FOR_ACTIVE (c, review->krylov->space) {
    review->columns[c].result->status = status;
  }
  pcgrr_review_ended(review);
}

static void read_sums(pcgrr_review *review, bool stepped) {
  pcgrr_krylov *krylov = review->krylov;
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_column *column = &review->columns[c];
    pcgrr_scalars *scalars = &krylov->columns[c];
    pcgrr_result *result = column->result;
    pcgrr_krylov_read(krylov, c, stepped);
    result->recursive_residual = pcgrr_relative(column, scalars->residual);
    result->estimated_gap = pcgrr_relative(column, scalars->estimated_gap);
    if (!isfinite(scalars->gamma + scalars->residual + scalars->sums[PCGRR_DOT_WU]))
      result->status = PCGRR_NOT_FINITE;
    if (!stepped) continue;
    result->iterations = krylov->steps;
    result->replacements = scalars->replacements;
    result->classical_iterations += krylov->method == &pcgrr_classical;
    result->true_gap = NAN;
    pcgrr_report_true_residual(column, NAN);
    column->is_due =
        pcgrr_watch_is_due(&column->watch, scalars->residual,
                           pcgrr_calibrated_gap_ratio(&scalars->calibrated) * scalars->residual);
    scalars->expects_look = column->watch.expects_look;
  }
  pcgrr_review_ended(review);
}

static void call_monitor(pcgrr_review *review, const pcgrr_options *options) {
  pcgrr_space *space = review->krylov->space;
  if (!options->monitor || space->team->halted) return;
  const pcgrr_action action = options->monitor(options->monitor_context, review->krylov->steps,
                                               space->column_count, review->columns[0].result);
  if (action == PCGRR_CONTINUE) return;
  space->team->asks_to_stop = true;
  if (action == PCGRR_STOP_TOGETHER || space->team->backend->ranks == 1)
    end_all(review, PCGRR_STOPPED);
}

/* Decides who goes on from a new iterate. */
static void judge(pcgrr_review *review, const pcgrr_options *options) {
  const pcgrr_krylov *krylov = review->krylov;
  if (krylov->steps == 0) pcgrr_review_guesses(review);
  pcgrr_review_due(review, options->track_true_residual && krylov->steps > 0);
  pcgrr_review_method(review);
  if (krylov->space->team->told_to_stop) end_all(review, PCGRR_STOPPED);
  if (krylov->steps >= options->max_iterations) end_all(review, PCGRR_MAX_ITERATIONS);
  call_monitor(review, options);
}

static void diagnose(pcgrr_review *review, bool allows_indefinite) {
  pcgrr_krylov *krylov = review->krylov;
  if (!pcgrr_probe_curvature(krylov)) return;
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_column *column = &review->columns[c];
    if (!column->troubled) continue;
    const pcgrr_status cause = pcgrr_blame(krylov, c, allows_indefinite);
    column->is_due = cause == PCGRR_RUNNING || cause == PCGRR_SINGULAR;
    column->is_singular = cause == PCGRR_SINGULAR;
    if (!column->is_due) column->result->status = cause;
  }
  pcgrr_review_ended(review);
  pcgrr_review_due(review, false);
}

static void aim(pcgrr_review *review, bool allows_indefinite) {
  pcgrr_krylov *krylov = review->krylov;
  bool any_troubled = false;
  pcgrr_krylov_aim(krylov);
  pcgrr_review_method(review);
  if (review->restarted) return;
  FOR_ACTIVE (c, krylov->space) {
    pcgrr_column *column = &review->columns[c];
    const pcgrr_scalars *scalars = &krylov->columns[c];
    if (isfinite(scalars->beta) && !isfinite(scalars->curvature + scalars->descent)) {
      column->result->status = PCGRR_NOT_FINITE;
    } else {
      any_troubled |= column->troubled = !pcgrr_can_step(scalars, allows_indefinite);
    }
  }
  pcgrr_review_ended(review);
  if (any_troubled) diagnose(review, allows_indefinite);
  pcgrr_review_method(review);
}

static void record_step(const pcgrr_krylov *krylov, pcgrr_lanczos *lanczos) {
  FOR_ACTIVE (c, krylov->space) {
    const pcgrr_scalars *scalars = &krylov->columns[c];
    const bool one_sequence = scalars->age == krylov->steps; /* a restart begins another */
    if (one_sequence && lanczos[c].count < LANCZOS_CAPACITY && !scalars->near_floor &&
        scalars->alpha > 0 && scalars->beta >= 0)
      lanczos[c].steps[lanczos[c].count++] = (pcgrr_lanczos_step){scalars->alpha, scalars->beta};
  }
}

void pcgrr_loop(pcgrr_krylov *krylov, pcgrr_column *columns, const pcgrr_options *options,
                pcgrr_lanczos *lanczos) {
  const pcgrr_space *space = krylov->space;
  for (bool is_new = true, sums_are_in = true; sums_are_in;) {
    pcgrr_review review = {.krylov = krylov, .columns = columns};
    read_sums(&review, is_new && krylov->steps > 0);
    if (is_new) {
      judge(&review, options);
    } else {
      pcgrr_review_method(&review);
    }
    if (!review.restarted && pcgrr_any_active(space)) aim(&review, options->allow_indefinite);
    if (space->team->halted || !pcgrr_any_active(space)) break;

    is_new = !review.restarted;
    if (is_new && lanczos) record_step(krylov, lanczos);
    if (is_new && pcgrr_review_last_step(&review)) {
      call_monitor(&review, options);
      break;
    }
    sums_are_in =
        !space->team->halted && (is_new ? pcgrr_krylov_step : pcgrr_krylov_rebuild)(krylov);
  }
  if (space->team->error)
    pcgrr_review_failure(&(pcgrr_review){.krylov = krylov, .columns = columns});
}
