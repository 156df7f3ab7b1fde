/* The ranks of a solve: their sums, and how they fail together.
 *
 * A rank that fails only notes it, and keeps up with the others' products until the next sum
 * carries the news. Then `halted` is set everywhere, and nothing more is summed.
 */
#ifndef PCGRR_COMMUNICATOR_H
#define PCGRR_COMMUNICATOR_H

#include "pcgrr/backend.h"

/* Every sum starts with the number of ranks that have failed, and that ask to stop. */
enum { FLAG_FAILED, FLAG_STOP, FLAGS };

typedef struct pcgrr_communicator {
  const pcgrr_backend *backend;
  pcgrr_error error; /* this rank's first, until `halted` */
  bool halted;
  bool is_summing, has_lost_a_sum;
  bool asks_to_stop, told_to_stop;
  bool may_fail_unseen;    /* some rank may have failed since the last sum */
  bool passes_may_fail;    /* on some rank they go through the vtable */
  double idleness;         /* positive if sums have lately outlasted the work behind them */
  int64_t started, waited; /* this solve, in nanoseconds */
  char message[PCGRR_MESSAGE_SIZE];
} pcgrr_communicator;

/* Note the code that a vtable slot or an operator returned. */
void pcgrr_note_slot(pcgrr_communicator *comm, const char *slot, int code);
void pcgrr_note_operator(pcgrr_communicator *comm, const char *name, int code);
/* The same for `propose` and `adopt`, whose code and text reach the caller as they are. */
void pcgrr_note_vote(pcgrr_communicator *comm, int code);

/* For a bad argument that every rank has found, in the same sums. */
void pcgrr_fail_together(pcgrr_communicator *comm, const char *cause);

/* After a failed vector operation nothing more is written, least of all to the caller's x. A failed
   operator is different: this rank must keep x in step with those that do not know yet. */
static inline bool pcgrr_vectors_are_sound(const pcgrr_communicator *comm) {
  return comm->error == PCGRR_OK || comm->error == PCGRR_ERROR_OPERATOR;
}

/* Sums `count` values, of which the first FLAGS are set here, while meanwhile(argument) runs, if it
   is not NULL. That may make sums of its own, which first wait for this one. False once halted. */
bool pcgrr_communicator_sum(pcgrr_communicator *comm, double *values, int count,
                            void (*meanwhile)(void *), void *argument);

int64_t pcgrr_nanoseconds(void);

#endif
