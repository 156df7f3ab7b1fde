#include "passes/fused.h"

#include <string.h>

#include "passes/host.h"
#include "passes/pass.h"

/* Each thread of a GPU keeps all sums of a launch in shared memory, and 8 columns' 448 bytes still
   leave room for blocks of 64 threads. */
enum { LAUNCHED_COLUMNS = 8 };

void pcgrr_batch_start(pcgrr_batch *batch, pcgrr_space *space, pcgrr_half half, pcgrr_vector m,
                       pcgrr_vector v) {
  pcgrr_run_pass(space);
  batch->space = space;
  batch->half = half;
  batch->m = m;
  batch->v = v;
  ++space->writes;
  batch->pass.folding = space->folding;
  batch->pass.diagonal = space->diagonal;
  batch->pass.count = 0;
}

void pcgrr_batch_add(pcgrr_batch *batch, int c, double alpha, double beta, double carry,
                     double *dots) {
  double *e[D + 1], *m = pcgrr_entries_of(batch->space, batch->m, c);
  const double *v = pcgrr_entries_of(batch->space, batch->v, c);
  for (pcgrr_vector k = R; k <= D; ++k) e[k] = pcgrr_entries_of(batch->space, k, c);
  batch->dots[batch->pass.count] = dots;
  batch->pass.columns[batch->pass.count++] =
      (pcgrr_fused){alpha, beta, carry, v, e[Z], e[Q], e[S], e[P], e[D], e[R], e[U], e[W], m};
  if (batch->space->tier == TIER_HOST || batch->pass.count == LAUNCHED_COLUMNS)
    pcgrr_batch_run(batch);
}

void pcgrr_batch_run(pcgrr_batch *batch) {
  pcgrr_communicator *comm = batch->space->comm;
  const int count = batch->pass.count;
  if (count > 0 && pcgrr_vectors_are_sound(comm)) {
    double sums[PCGRR_MOST_COLUMNS * PCGRR_DOTS];
    if (batch->space->tier == TIER_HOST) {
      pcgrr_host_fused(batch->space, &batch->pass, batch->half, sums);
    } else {
      pcgrr_note_slot(comm, "launch",
                      comm->backend->launch_fused(comm->backend->context, &batch->pass, sums,
                                                  count * PCGRR_DOTS));
    }
    /* With the stores alone, the dots are in flight and must not be touched. */
    const bool has_dots = batch->half != PCGRR_HALF_STORES && pcgrr_vectors_are_sound(comm);
    for (int k = 0; k < count && has_dots; ++k)
      memcpy(batch->dots[k], sums + (ptrdiff_t)k * PCGRR_DOTS, PCGRR_DOTS * sizeof *sums);
  }
  batch->pass.count = 0;
}
