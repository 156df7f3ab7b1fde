#include "passes/reductions.h"

#include <math.h>
#include <string.h>

void pcgrr_clear_probes(pcgrr_space *space) {
  FOR_ACTIVE (c, space) {
    memset(pcgrr_probes(space, c), 0, PROBES * sizeof(double));
  }
}

bool pcgrr_reduce(pcgrr_space *space, double *values, int count) {
  pcgrr_run_pass(space);
  return pcgrr_communicator_sum(space->comm, values, FLAGS + count, NULL, NULL);
}

void pcgrr_add_extra_sum(pcgrr_space *space, double *sum) {
  *sum = 0;
  space->extra_sums[space->extra_count++] = sum;
}

static bool reduce_probes(pcgrr_space *space, void (*meanwhile)(void *), void *argument) {
  pcgrr_run_pass(space);
  const int extra_count = space->extra_count;
  double *extra = space->message + FLAGS, *probes = extra + extra_count;
  space->extra_count = 0;
  for (int k = 0; k < extra_count; ++k) extra[k] = *space->extra_sums[k];
  FOR_ACTIVE (c, space) {
    memcpy(probes + (ptrdiff_t)c_at * PROBES, pcgrr_probes(space, c), PROBES * sizeof(double));
  }
  if (!pcgrr_communicator_sum(space->comm, space->message,
                              FLAGS + extra_count + space->active.count * PROBES, meanwhile,
                              argument))
    return false;
  for (int k = 0; k < extra_count; ++k) *space->extra_sums[k] = extra[k];
  FOR_ACTIVE (c, space) {
    memcpy(pcgrr_probes(space, c), probes + (ptrdiff_t)c_at * PROBES, PROBES * sizeof(double));
  }
  return true;
}

bool pcgrr_reduce_probes(pcgrr_space *space) { return reduce_probes(space, NULL, NULL); }

double pcgrr_norm_from(pcgrr_space *space, int c, pcgrr_vector x, double squares) {
  enum { RESCUE = 600 };
  const int exponent = isinf(squares) ? -RESCUE : squares < 0x1p-900 ? RESCUE : 0;
  if (exponent == 0) return sqrt(squares);
  double again[FLAGS + 1] = {0};
  const pcgrr_vector scaled = pcgrr_borrow(space);
  pcgrr_ldexp(space, c, scaled, exponent, x);
  pcgrr_dot_into(space, c, &again[FLAGS], scaled, scaled);
  pcgrr_return(space, scaled);
  pcgrr_reduce(space, again, 1);
  return ldexp(sqrt(again[FLAGS]), -exponent);
}

bool pcgrr_norms_of(pcgrr_space *space, const pcgrr_vector *vectors, int count,
                    unsigned may_be_zero) {
  return pcgrr_norms_behind(space, vectors, count, may_be_zero, NULL, NULL);
}

bool pcgrr_norms_behind(pcgrr_space *space, const pcgrr_vector *vectors, int count,
                        unsigned may_be_zero, void (*meanwhile)(void *), void *argument) {
  FOR_ACTIVE (c, space) {
    for (int k = 0; k < count; ++k)
      pcgrr_dot_into(space, c, &pcgrr_probes(space, c)[k], vectors[k], vectors[k]);
  }
  if (!reduce_probes(space, meanwhile, argument)) return false;
  FOR_ACTIVE (c, space) {
    double *probes = pcgrr_probes(space, c);
    for (int k = 0; k < count; ++k)
      probes[k] = ((may_be_zero >> k) & 1U) && !isinf(probes[k])
                      ? sqrt(probes[k])
                      : pcgrr_norm_from(space, c, vectors[k], probes[k]);
  }
  return !space->comm->halted;
}
