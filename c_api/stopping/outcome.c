#include "stopping/outcome.h"

pcgrr_transition pcgrr_transition_of(pcgrr_outcome outcome, bool can_fall_back) {
  switch (outcome) {
    case OUTCOME_PROGRESS:
    case OUTCOME_CHECK_DUE: return (pcgrr_transition){MOVE_GO_ON, false};
    case OUTCOME_BREAKDOWN:
    case OUTCOME_NULL_DIRECTION:
    case OUTCOME_CYCLE_SPENT: return (pcgrr_transition){MOVE_RESTART, false};
    /* A singular system fails in the same ways as pipelining, and only a second try can tell. */
    case OUTCOME_STUCK:
    case OUTCOME_SPOILT_BY_PIPELINING:
      return (pcgrr_transition){can_fall_back ? MOVE_CHANGE_METHOD : MOVE_END, can_fall_back};
    case OUTCOME_STALLED_AT_FLOOR:
      return (pcgrr_transition){can_fall_back ? MOVE_CHANGE_METHOD : MOVE_START_OVER, true};
    case OUTCOME_CONJUGACY_FADING:
    case OUTCOME_CONJUGACY_LOST:
      return (pcgrr_transition){can_fall_back ? MOVE_CHANGE_METHOD : MOVE_GO_ON, false};
    default: return (pcgrr_transition){MOVE_END, false};
  }
}
