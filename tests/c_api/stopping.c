/* The stopping test, on tables of numbers. |b| is 1 throughout. */
#include "stopping/watch.h"
#include "support/testing.h"

enum { NOT_DUE = -1, SEES = 0, BREAKS = 1, NULL_SPACE = 2 };

typedef struct row {
  double recursive, estimate, residual, gap;
  int course; /* or NOT_DUE */
  bool keeps;
  int event;
} row;

#define GOAL(...) \
  (pcgrr_goal) { .size = 1, .seeks_floor = true, __VA_ARGS__ }
#define PLAY(goal, guess, ...) \
  play(goal, guess, (row[]){__VA_ARGS__}, COUNT(((row[]){__VA_ARGS__})))

static void play(pcgrr_goal goal, double guess, const row *rows, int count) {
  pcgrr_watch watch = pcgrr_watch_start(goal, guess);
  for (int k = 0; k < count; ++k) {
    const row at = rows[k];
    const bool due = pcgrr_watch_is_due(&watch, at.recursive, at.estimate) || at.event != SEES;
    if (due != (at.course != NOT_DUE)) fail_msg("row %d: due is %d", k, due);
    if (!due) continue;
    const pcgrr_decision decision = pcgrr_watch_decide(
        &watch,
        (pcgrr_look){at.recursive, at.residual, at.gap, at.event != SEES, at.event == NULL_SPACE});
    if ((int)decision.course != at.course || decision.keeps != at.keeps)
      fail_msg("row %d: course %d, keeps %d", k, decision.course, decision.keeps);
  }
}

TEST(an_ordinary_solve_looks_once) {
  PLAY(GOAL(.target = 1e-8), 1, {0.5, 1e-16, 0, 0, NOT_DUE}, {3, 1e-16, 0, 0, NOT_DUE},
       {1.1e-8, 1e-14, 0, 0, NOT_DUE}, {9e-9, 1e-14, 9e-9, 1e-14, COURSE_CONVERGED, true});
}

TEST(only_the_true_residual_converges) {
  PLAY(GOAL(.target = 1e-8), 1, {9e-9, 1e-14, 1.2e-8, 8e-9, COURSE_GO_ON, true},
       {7e-9, 1e-14, 0, 0, NOT_DUE}, {5.9e-9, 1e-14, 9.9e-9, 8e-9, COURSE_CONVERGED, true});
}

TEST(cycles_go_on_until_one_is_idle) {
  PLAY(GOAL(.target = 0), 1, {1e-12, 2e-12, 1.4e-12, 1e-12, COURSE_GO_ON, true},
       {3e-13, 2e-12, 0, 0, NOT_DUE}, {2e-13, 2e-12, 1e-12, 1e-12, COURSE_RESTART, true},
       {2e-13, 2e-12, 3e-13, 2e-13, COURSE_GO_ON, true},
       {4e-14, 2e-12, 2e-13, 2e-13, COURSE_RESTART, true},
       {4e-14, 2e-12, 2.1e-13, 2e-13, COURSE_STAGNATED, false});
}

TEST(a_target_near_the_floor_gets_three_idle_cycles) {
  PLAY(GOAL(.target = 1e-12), 1, {1e-13, 0, 1.5e-12, 1.5e-12, COURSE_RESTART, true},
       {1e-13, 0, 1.6e-12, 1.6e-12, COURSE_RESTART, false},
       {1e-13, 0, 1.4e-12, 1.4e-12, COURSE_RESTART, true},
       {1e-13, 0, 1.5e-12, 1.5e-12, COURSE_STAGNATED, false});
}

TEST(a_guess_at_the_floor_converges_by_b_or_stagnates) {
  PLAY(GOAL(.target = 1e-23, .at_floor = 1e-8), 1e-15,
       {1e-16, 0, 9e-16, 9e-16, COURSE_CONVERGED_AT_FLOOR, true});
  PLAY(GOAL(.target = 1e-32, .at_floor = 1e-17), 1e-15,
       {1e-16, 0, 1.1e-15, 1.1e-15, COURSE_STAGNATED, false});
}

TEST(the_papers_methods_restart_only_for_a_promised_tolerance) {
  PLAY(((pcgrr_goal){.size = 1}), 1, {1e-16, 0, 1e-11, 1e-11, COURSE_STAGNATED, true});
  PLAY(((pcgrr_goal){.size = 1, .target = 1e-12}), 1,
       {1e-12, 0, 1e-11, 1e-11, COURSE_RESTART, true});
}

TEST(a_rebound_is_kept_and_a_growing_gap_is_defeat) {
  PLAY(GOAL(.target = 1e-8), 1, {0.01, 0, 0, 0, NOT_DUE}, {0.02, 0, 0, 0, NOT_DUE},
       {0.03, 0, 0.03, 1e-15, COURSE_GO_ON, true}, {50, 0, 0, 0, NOT_DUE},
       {100, 0, 100, 1e-3, COURSE_GO_ON, false}, {1000, 0, 1000, 0.1, COURSE_DEFEATED, false});
}

TEST(a_leap_with_a_steady_gap_is_an_outlier) {
  PLAY(GOAL(.target = 1e-8), 1, {1e5, 0, 1e5, 0.5, COURSE_GO_ON, false},
       {1e7, 0, 1e7, 0.6, COURSE_GO_ON, false});
}

TEST(an_iterate_worse_than_the_guess_is_never_kept) {
  PLAY(GOAL(.target = 1e-8), 1, {1e-9, 0, 2.87, 2.87, COURSE_RESTART, false},
       {1, 0, 3, 2, COURSE_RESTART, false, BREAKS}, {1, 0, 3, 2, COURSE_DEFEATED, false, BREAKS});
  PLAY(GOAL(.target = 1e-8), 1, {2, 0, 2, 1e-15, COURSE_DEFEATED, false, NULL_SPACE});
}

TEST(a_stall_ends_a_cycle_only_where_rounding_matters) {
  for (int drifted = 0; drifted < 2; ++drifted) {
    pcgrr_watch watch = pcgrr_watch_start(GOAL(.target = 1e-8), 1);
    for (int step = 1; step <= 100; ++step)
      assert_int_equal(pcgrr_watch_is_due(&watch, 3, 0), step == 100);
    const pcgrr_look look = {.recursive = 3, .residual = 3, .gap = drifted ? 1.5 : 1e-14};
    assert_int_equal(pcgrr_watch_decide(&watch, look).course,
                     drifted ? COURSE_RESTART : COURSE_GO_ON);
    for (int step = 101; step <= 300; ++step)
      assert_int_equal(pcgrr_watch_is_due(&watch, 3, 0), step == 300);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_ordinary_solve_looks_once),
      cmocka_unit_test(a_stall_ends_a_cycle_only_where_rounding_matters),
      cmocka_unit_test(only_the_true_residual_converges),
      cmocka_unit_test(cycles_go_on_until_one_is_idle),
      cmocka_unit_test(a_target_near_the_floor_gets_three_idle_cycles),
      cmocka_unit_test(a_guess_at_the_floor_converges_by_b_or_stagnates),
      cmocka_unit_test(the_papers_methods_restart_only_for_a_promised_tolerance),
      cmocka_unit_test(a_rebound_is_kept_and_a_growing_gap_is_defeat),
      cmocka_unit_test(a_leap_with_a_steady_gap_is_an_outlier),
      cmocka_unit_test(an_iterate_worse_than_the_guess_is_never_kept)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
