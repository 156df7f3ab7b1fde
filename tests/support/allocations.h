/* Counts the allocations of a program that is linked with --wrap, and fails one on request. */
#ifndef PCGRR_TEST_ALLOCATIONS_H
#define PCGRR_TEST_ALLOCATIONS_H

/* Counts from 0 again. The allocation with this number will fail; -1 for none. */
void watch_allocations(long failing);
long allocations_seen(void);

#endif
