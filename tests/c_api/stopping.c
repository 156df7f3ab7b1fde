/* The convergence test and the transitions, on tables. |b| is 1 throughout. */
#include "stopping/verdict.h"
#include "support/testing.h"

enum { NOT_DUE = -1 };

typedef struct row {
  double recursive, estimate, residual, gap;
  int outcome; /* or NOT_DUE */
  bool keeps;
  pcgrr_outcome sign; /* that forces a check */
  double movement;
} row;

#define GOAL(...) \
  (pcgrr_goal) { .size = 1, .seeks_floor = true, __VA_ARGS__ }
#define PLAY(goal, guess, ...) \
  play(goal, guess, (row[]){__VA_ARGS__}, COUNT(((row[]){__VA_ARGS__})))

static pcgrr_check check_of(row at) {
  return (pcgrr_check){at.sign ? at.sign : OUTCOME_CHECK_DUE,
                       at.recursive,
                       at.residual,
                       at.gap,
                       at.movement,
                       NAN,
                       NAN};
}

static void play(pcgrr_goal goal, double guess, const row *rows, int count) {
  pcgrr_convergence test = pcgrr_convergence_start(goal, guess);
  for (int k = 0; k < count; ++k) {
    const row at = rows[k];
    const bool due = pcgrr_convergence_is_due(&test, at.recursive, at.estimate, NAN) || at.sign;
    if (due != (at.outcome != NOT_DUE)) fail_msg("row %d: due is %d", k, due);
    if (!due) continue;
    const pcgrr_decision decision = pcgrr_convergence_decide(&test, check_of(at));
    if ((int)decision.outcome != at.outcome || decision.keeps != at.keeps)
      fail_msg("row %d: outcome %d, keeps %d", k, decision.outcome, decision.keeps);
  }
}

TEST(an_ordinary_solve_checks_once) {
  PLAY(GOAL(.target = 1e-8), 1, {0.5, 1e-16, 0, 0, NOT_DUE}, {3, 1e-16, 0, 0, NOT_DUE},
       {1.1e-8, 1e-14, 0, 0, NOT_DUE}, {9e-9, 1e-14, 9e-9, 1e-14, OUTCOME_RESIDUAL_MET, true});
}

TEST(only_the_true_residual_converges) {
  PLAY(GOAL(.target = 1e-8), 1, {9e-9, 1e-14, 1.2e-8, 8e-9, OUTCOME_PROGRESS, true},
       {7e-9, 1e-14, 0, 0, NOT_DUE}, {5.9e-9, 1e-14, 9.9e-9, 8e-9, OUTCOME_RESIDUAL_MET, true});
}

TEST(a_target_near_the_floor_gets_three_idle_cycles) {
  PLAY(GOAL(.target = 1e-12), 1, {1e-13, 0, 1.5e-12, 1.5e-12, OUTCOME_CYCLE_SPENT, true},
       {1e-13, 0, 1.6e-12, 1.6e-12, OUTCOME_CYCLE_SPENT, false},
       {1e-13, 0, 1.4e-12, 1.4e-12, OUTCOME_CYCLE_SPENT, true},
       {1e-13, 0, 1.5e-12, 1.5e-12, OUTCOME_FLOOR, false});
}

TEST(at_the_floor_the_recursive_residual_must_meet_the_target_too) {
  PLAY(GOAL(.target = 1e-23, .at_floor = 1e-8), 1e-15,
       {1e-16, 0, 3e-16, 3e-16, OUTCOME_PROGRESS, true}, {1e-20, 0, 0, 0, NOT_DUE},
       {9e-24, 0, 4e-16, 4e-16, OUTCOME_MET_AT_FLOOR, true});
}

TEST(while_rounding_hides_r_the_later_iterate_is_kept_until_x_settles) {
  PLAY(GOAL(.target = 0), 1, {1e-16, 0, 2e-16, 2e-16, OUTCOME_PROGRESS, true},
       {1e-18, 0, 3e-16, 3e-16, OUTCOME_PROGRESS, true, .movement = 0.5},
       {1e-20, 0, 3e-16, 3e-16, OUTCOME_PROGRESS, true},
       {1e-22, 0, 3e-16, 3e-16, OUTCOME_PROGRESS, true},
       {1e-24, 0, 3e-16, 3e-16, OUTCOME_PROGRESS, true},
       {1e-26, 0, 3e-16, 3e-16, OUTCOME_CYCLE_SPENT, true},
       {1e-17, 0, 4e-16, 4e-16, OUTCOME_FLOOR, false});
}

TEST(the_papers_methods_restart_only_for_a_promised_tolerance) {
  PLAY(((pcgrr_goal){.size = 1}), 1, {1e-16, 0, 1e-11, 1e-11, OUTCOME_FLOOR, true});
  PLAY(((pcgrr_goal){.size = 1, .target = 1e-12}), 1,
       {1e-12, 0, 1e-11, 1e-11, OUTCOME_CYCLE_SPENT, true});
}

TEST(a_rebound_is_kept_and_a_growing_gap_is_divergence) {
  PLAY(GOAL(.target = 1e-8), 1, {0.01, 0, 0, 0, NOT_DUE}, {0.02, 0, 0, 0, NOT_DUE},
       {0.03, 0, 0.03, 1e-15, OUTCOME_PROGRESS, true}, {50, 0, 0, 0, NOT_DUE},
       {100, 0, 100, 1e-3, OUTCOME_PROGRESS, false}, {1000, 0, 1000, 0.1, OUTCOME_STUCK, false});
}

TEST(a_spike_with_a_steady_gap_is_an_outlier) {
  PLAY(GOAL(.target = 1e-8), 1, {1e5, 0, 1e5, 0.5, OUTCOME_PROGRESS, false},
       {1e7, 0, 1e7, 0.6, OUTCOME_PROGRESS, false});
}

TEST(an_iterate_worse_than_the_guess_is_never_kept) {
  PLAY(GOAL(.target = 1e-8), 1, {1e-9, 0, 2.87, 2.87, OUTCOME_CYCLE_SPENT, false},
       {1, 0, 3, 2, OUTCOME_CYCLE_SPENT, false, OUTCOME_BREAKDOWN},
       {1, 0, 3, 2, OUTCOME_STUCK, false, OUTCOME_BREAKDOWN});
  PLAY(GOAL(.target = 1e-8), 1, {2, 0, 2, 1e-15, OUTCOME_STUCK, false, OUTCOME_NULL_DIRECTION});
}

TEST(a_stall_ends_a_cycle_only_where_rounding_matters) {
  for (int drifted = 0; drifted < 2; ++drifted) {
    pcgrr_convergence test = pcgrr_convergence_start(GOAL(.target = 1e-8), 1);
    for (int step = 1; step <= 100; ++step)
      assert_int_equal(pcgrr_convergence_is_due(&test, 3, 0, NAN), step == 100);
    assert_int_equal(
        pcgrr_convergence_decide(&test, check_of((row){3, 0, 3, drifted ? 1.5 : 1e-14})).outcome,
        drifted ? OUTCOME_CYCLE_SPENT : OUTCOME_PROGRESS);
    for (int step = 101; step <= 300; ++step)
      assert_int_equal(pcgrr_convergence_is_due(&test, 3, 0, NAN), step == 300);
  }
}

TEST(each_outcome_has_its_move) {
  enum { GO = MOVE_GO_ON, AGAIN = MOVE_RESTART, CG = MOVE_CHANGE_METHOD, END = MOVE_END };
  /* Without a method to fall back on, and with one. */
  const int moves[OUTCOMES][2] = {[OUTCOME_PROGRESS] = {GO, GO},
                                  [OUTCOME_CHECK_DUE] = {GO, GO},
                                  [OUTCOME_BREAKDOWN] = {AGAIN, AGAIN},
                                  [OUTCOME_NULL_DIRECTION] = {AGAIN, AGAIN},
                                  [OUTCOME_RESIDUAL_MET] = {END, END},
                                  [OUTCOME_MET_AT_FLOOR] = {END, END},
                                  [OUTCOME_ERROR_MET] = {END, END},
                                  [OUTCOME_CYCLE_SPENT] = {AGAIN, AGAIN},
                                  [OUTCOME_FLOOR] = {END, END},
                                  [OUTCOME_STALLED_AT_FLOOR] = {MOVE_START_OVER, CG},
                                  [OUTCOME_STUCK] = {END, CG},
                                  [OUTCOME_CONJUGACY_FADING] = {GO, CG},
                                  [OUTCOME_CONJUGACY_LOST] = {GO, CG},
                                  [OUTCOME_SPOILT_BY_PIPELINING] = {END, CG},
                                  [OUTCOME_BAD_INPUT] = {END, END},
                                  [OUTCOME_NOT_FINITE] = {END, END},
                                  [OUTCOME_INDEFINITE_MATRIX] = {END, END},
                                  [OUTCOME_INDEFINITE_PRECONDITIONER] = {END, END},
                                  [OUTCOME_ITERATION_LIMIT] = {END, END},
                                  [OUTCOME_STOP_REQUESTED] = {END, END},
                                  [OUTCOME_PAUSED] = {END, END},
                                  [OUTCOME_NULL_SPACE_FOUND] = {END, END},
                                  [OUTCOME_NOT_SYMMETRIC] = {END, END}};
  for (int k = 0; k < 2 * OUTCOMES; ++k)
    assert_int_equal(pcgrr_transition_of((pcgrr_outcome)(k / 2), k % 2).move, moves[k / 2][k % 2]);
}

TEST(the_verdict_rests_on_what_was_measured_and_not_on_why_the_loop_ended) {
  const struct {
    pcgrr_outcome ending;
    bool is_refused;
    double residual, error, inconsistent;
    pcgrr_status status;
    pcgrr_test test;
  } table[] = {
      {OUTCOME_RESIDUAL_MET, false, 1e-8, NAN, 0, PCGRR_CONVERGED, PCGRR_TEST_RESIDUAL},
      {OUTCOME_RESIDUAL_MET, false, 1.1e-8, NAN, 0, PCGRR_CONVERGED, PCGRR_TEST_FLOOR},
      {OUTCOME_RESIDUAL_MET, false, 1.1e-6, NAN, 0, PCGRR_STAGNATED},
      {OUTCOME_RESIDUAL_MET, false, NAN, NAN, 0, PCGRR_STAGNATED},
      {OUTCOME_RESIDUAL_MET, true, 1e-9, NAN, 0, PCGRR_STAGNATED},
      {OUTCOME_RESIDUAL_MET, false, 0.1, NAN, 0.1, PCGRR_SINGULAR},
      {OUTCOME_MET_AT_FLOOR, false, 1e-7, NAN, 0, PCGRR_CONVERGED, PCGRR_TEST_FLOOR},
      {OUTCOME_MET_AT_FLOOR, false, 1e-5, NAN, 1e-5, PCGRR_SINGULAR},
      {OUTCOME_FLOOR, false, 1e-7, NAN, 0, PCGRR_STAGNATED},
      {OUTCOME_ERROR_MET, false, 1e-3, 1e-5, 0, PCGRR_CONVERGED, PCGRR_TEST_ERROR},
      {OUTCOME_ERROR_MET, false, 1e-3, 1e-3, 0, PCGRR_STAGNATED},
      {OUTCOME_ERROR_MET, false, 1e-3, 1e-5, 1e-3, PCGRR_SINGULAR},
      {OUTCOME_ITERATION_LIMIT, false, 1e-9, NAN, 0, PCGRR_CONVERGED, PCGRR_TEST_RESIDUAL},
      {OUTCOME_ITERATION_LIMIT, false, 1e-7, 1e-5, 0, PCGRR_MAX_ITERATIONS},
      {OUTCOME_STOP_REQUESTED, false, 1, NAN, 0, PCGRR_STOPPED},
      {OUTCOME_STUCK, false, 1, NAN, 0, PCGRR_SINGULAR},
      {OUTCOME_NOT_SYMMETRIC, false, 1, NAN, 0, PCGRR_SINGULAR},
      {OUTCOME_BAD_INPUT, false, NAN, NAN, 0, PCGRR_NOT_FINITE},
      {OUTCOME_NOT_FINITE, false, 1, NAN, 0, PCGRR_NOT_FINITE},
      {OUTCOME_INDEFINITE_MATRIX, false, 1, NAN, 0, PCGRR_INDEFINITE_MATRIX},
      {OUTCOME_INDEFINITE_PRECONDITIONER, false, 1, NAN, 0, PCGRR_INDEFINITE_PRECONDITIONER},

      {OUTCOME_PAUSED, false, 1e-9, NAN, 0, PCGRR_RUNNING}};
  for (int k = 0; k < COUNT(table); ++k) {
    const pcgrr_verdict verdict =
        pcgrr_verdict_of(&(pcgrr_findings){.ending = table[k].ending,
                                           .goal = {.limit = 1e-8, .rhs = 1, .error = 1e-4},
                                           .residual = table[k].residual,
                                           .floor = 1e-6,
                                           .error = table[k].error,
                                           .inconsistent = table[k].inconsistent,
                                           .is_confirmed = !table[k].is_refused});
    if (verdict.status != table[k].status || verdict.test != table[k].test)
      fail_msg("row %d: status %d, test %d", k, verdict.status, verdict.test);
    assert_int_equal(*verdict.message != 0, verdict.status > PCGRR_CONVERGED);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_ordinary_solve_checks_once),
      cmocka_unit_test(only_the_true_residual_converges),
      cmocka_unit_test(a_target_near_the_floor_gets_three_idle_cycles),
      cmocka_unit_test(at_the_floor_the_recursive_residual_must_meet_the_target_too),
      cmocka_unit_test(while_rounding_hides_r_the_later_iterate_is_kept_until_x_settles),
      cmocka_unit_test(the_papers_methods_restart_only_for_a_promised_tolerance),
      cmocka_unit_test(a_rebound_is_kept_and_a_growing_gap_is_divergence),
      cmocka_unit_test(a_spike_with_a_steady_gap_is_an_outlier),
      cmocka_unit_test(an_iterate_worse_than_the_guess_is_never_kept),
      cmocka_unit_test(a_stall_ends_a_cycle_only_where_rounding_matters),
      cmocka_unit_test(each_outcome_has_its_move),
      cmocka_unit_test(the_verdict_rests_on_what_was_measured_and_not_on_why_the_loop_ended)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
