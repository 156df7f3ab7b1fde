#include "sparse/shortcuts/proof.h"

#include <math.h>
#include <stdlib.h>

#include "pcgrr/rows.h"
#include "support.h"

/* By this share a row may always differ, in the units that its matrix gives it. */
static const double ROUNDING_OF_A_CYCLE = 1e-11;
/* A direct coarse solver magnifies rounding. So a row may also differ by so many times what the
   caller's operator differs from itself on multiples of the probe, up to a limit. */
static const double TIMES_ITS_OWN_ROUNDING = 32, MOST_ROUNDING = 1e-6;

typedef struct probe {
  const pcgrr_setup *setup;
  const double *weights;
  double *x, *theirs, *other;
} probe;

static double unit_of(double weight) { return sqrt(fabs(weight)); }

static void fill(const probe *on, double factor) {
  const size_t rank = (size_t)on->setup->backend->rank;
  for (size_t i = 0; i < (size_t)on->setup->rows; ++i)
    on->x[i] = factor *
               (pcgrr_probe_of_row(i + rank) / (on->weights[i] != 0 ? unit_of(on->weights[i]) : 1));
}

/* The largest share by which a row of other / factor differs from theirs; 1 at most. */
static double largest_difference(const probe *on, double factor) {
  double largest = 0;
  for (int64_t i = 0; i < on->setup->rows; ++i) {
    const double difference = fabs(on->other[i] - factor * on->theirs[i]),
                 size = factor * (fabs(on->theirs[i]) + unit_of(on->weights[i]));
    if (!(difference <= largest * size)) largest = difference < size ? difference / size : 1;
  }
  return largest;
}

/* That rounding comes from a few coarse unknowns, so one sample may be small by chance. */
static bool is_within_their_rounding(const probe *on, double difference) {
  static const double FACTORS[] = {3, 0.7};
  const pcgrr_setup *setup = on->setup;
  double own = 0;
  for (size_t k = 0; k < sizeof FACTORS / sizeof *FACTORS; ++k) {
    fill(on, FACTORS[k]);
    setup->apply_callers(setup->context, on->x, on->other);
    own = fmax(own, largest_difference(on, FACTORS[k]));
  }
  double sums[] = {own, 1};
  if (!setup->sum(setup->context, sums, 2)) return false;
  double faults =
      difference > ROUNDING_OF_A_CYCLE + TIMES_ITS_OWN_ROUNDING * fmax(own, sums[0] / sums[1]);
  return setup->sum(setup->context, &faults, 1) && faults == 0;
}

pcgrr_proof pcgrr_prove(const pcgrr_setup *setup, bool is_ready, const double *weights,
                        bool (*apply)(void *context, const pcgrr_backend *backend, const double *x,
                                      double *y),
                        void *context) {
  const size_t room = (size_t)setup->rows / SLICE_ROWS * SLICE_ROWS + SLICE_ROWS;
  double *vectors = pcgrr_allocate(3 * room, sizeof *vectors), lacks = !is_ready || !vectors;
  if (!setup->sum(setup->context, &lacks, 1) || lacks > 0 || !vectors) {
    free(vectors);
    return PROOF_NOT_RUN;
  }
  const probe on = {setup, weights, vectors, vectors + room, vectors + 2 * room};
  fill(&on, 1);
  setup->apply_callers(setup->context, on.x, on.theirs);
  const double difference =
      apply(context, setup->backend, on.x, on.other) ? largest_difference(&on, 1) : 1;
  double faults[] = {difference > ROUNDING_OF_A_CYCLE, difference > MOST_ROUNDING};
  const bool is_summed = setup->sum(setup->context, faults, 2);
  const bool holds =
      is_summed && faults[1] == 0 && (faults[0] == 0 || is_within_their_rounding(&on, difference));
  free(vectors);
  return holds ? PROOF_HOLDS : is_summed ? PROOF_FAILS : PROOF_NOT_RUN;
}
