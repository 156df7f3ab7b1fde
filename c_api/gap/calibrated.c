/* The default gap model and criterion. docs/method.md derives them. */
#include <math.h>

#include "gap/gap.h"
#include "support.h"

/* Replace once the gap is this share of the residual, and so many steps have passed. The first
   share is divided by the condition number: the same gap delays a harder system more. */
static const struct {
  double ratio;
  int64_t steps;
  bool needs_budget;
} RULES[] = {{5e-8, 26, true}, {1e-7, 3, true}, {1e-4, 3, false}};

/* A gap below this share of the target cannot matter, if the end is within so many steps. Over more
   steps it would delay convergence. */
static const double HARMLESS = 1e-1, LAST_STEPS = 25;

enum { FREE_REPLACEMENTS = 2, ITERATIONS_FOR_A_REPLACEMENT = 25 };

void pcgrr_calibrated_init(pcgrr_calibrated *model) {
  *model = (pcgrr_calibrated){.calibration = 1, .roundings_of_x = 1};
}

void pcgrr_calibrated_restart(pcgrr_calibrated *model) {
  model->gap = (pcgrr_gaps){0};
  model->norm.p = model->norm.s = model->norm.d = 0;
  model->steps_since_replacement = 0;
}

void pcgrr_calibrated_see_quotient(pcgrr_calibrated *model, double quotient) {
  if (isfinite(quotient)) model->operator_norm = fmax(model->operator_norm, fabs(quotient));
}

void pcgrr_calibrated_step(pcgrr_calibrated *model, double alpha, double beta, double gamma,
                           double gamma_next) {
  alpha = fabs(alpha);
  beta = fabs(beta);
  const double theta = model->operator_norm, p_old = model->norm.p, s_old = model->norm.s;
  const double r = sqrt(fabs(gamma));
  if (model->first_r == 0) model->first_r = r;
  const double p = sqrt(fabs(gamma) + beta * beta * p_old * p_old);
  const double s = sqrt(fabs(gamma) + fabs(gamma_next)) / alpha;
  const double w = s + beta * s_old;

  const pcgrr_gaps local = {.residual = ROUNDOFF * (theta * (model->norm.d + 2 * alpha * p) + r),
                            .s = ROUNDOFF * theta * (r + 2 * beta * p_old),
                            .w = ROUNDOFF * theta * (r + 2 * alpha * s),
                            .z = ROUNDOFF * theta * (3 * w + 2 * beta * s_old)};
  model->gap = pcgrr_gaps_step(model->gap, local, alpha, beta);
  model->gap_after_replacement =
      (pcgrr_gaps){local.residual, ROUNDOFF * theta * p, local.w, ROUNDOFF * theta * s};

  /* The inverse of p's Rayleigh quotient bounds that of the least eigenvalue. */
  model->condition = fmax(model->condition, theta * alpha * p * p / fabs(gamma));
  model->travel_along_p *= beta;
  model->travel_squared += alpha * (2 * model->travel_along_p + alpha * p * p);
  model->travel_along_p += alpha * p * p;
  model->norm.r = sqrt(fabs(gamma_next));
  model->norm.p = p;
  model->norm.s = s;
  model->norm.d += alpha * p;
  ++model->steps_since_replacement;
}

void pcgrr_calibrated_replaced(pcgrr_calibrated *model, double real_gap) {
  if (real_gap > 0 && model->gap.residual > 0) model->calibration = real_gap / model->gap.residual;
  model->gap = model->gap_after_replacement;
  ++model->roundings_of_x;
  model->norm.d = 0;
  model->steps_since_replacement = 0;
}

double pcgrr_calibrated_steps_ahead(const pcgrr_calibrated *model, int64_t iterations,
                                    double remaining) {
  const double gained = log(model->norm.r / model->first_r);
  return gained < 0 ? (double)iterations * log(fmin(remaining, 1)) / gained : INFINITY;
}

bool pcgrr_calibrated_wants_replacement(const pcgrr_calibrated *model, int64_t iterations,
                                        int64_t replacements, double remaining) {
  const double gap = model->calibration * model->gap.residual;
  if (gap < HARMLESS * remaining * model->norm.r &&
      pcgrr_calibrated_steps_ahead(model, iterations, remaining) <= LAST_STEPS)
    return false;
  const bool in_budget =
      replacements < FREE_REPLACEMENTS + iterations / ITERATIONS_FOR_A_REPLACEMENT;
  for (size_t i = 0; i < sizeof RULES / sizeof *RULES; ++i)
    if (gap * (i == 0 ? model->condition : 1) > RULES[i].ratio * model->norm.r &&
        model->steps_since_replacement >= RULES[i].steps && (in_budget || !RULES[i].needs_budget))
      return true;
  return false;
}

double pcgrr_calibrated_gap_ratio(const pcgrr_calibrated *model) {
  const double walk =
      sqrt((double)model->roundings_of_x * model->travel_squared); /* a random one */
  const double rounding_of_x = ROUNDOFF * model->operator_norm * walk;
  const double gap = model->calibration * model->gap.residual + rounding_of_x;
  return gap > 0 ? gap / model->norm.r : 0;
}
