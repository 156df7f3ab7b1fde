/* Counts MPI's reductions through its profiling interface. */
#ifndef PCGRR_TEST_TRAFFIC_H
#define PCGRR_TEST_TRAFFIC_H

typedef struct traffic {
  long blocking; /* reductions, broadcasts and barriers */
  long started, open;
  long sends_while_open, sends_on_world;
  long wait_microseconds; /* set it to make each started reduction take so long */
} traffic;

extern traffic seen;

#endif
