/* The gap estimates of the paper's Section 2, and the criterion of its Algorithm 4. */
#include <math.h>

#include "gap/gap.h"
#include "support.h"

/* The paper's rule of thumb: a bound of e roundoffs is an error of about sqrt(e) of them. */
static double likely(double bound) { return ROUNDOFF * sqrt(bound); }

static pcgrr_gaps local_errors(const pcgrr_published *model, pcgrr_norms norm, double alpha,
                               double beta) {
  const double theta = model->matrix_norm, product = model->longest_row * model->root_n;
  const pcgrr_norms old = model->before;
  pcgrr_gaps local = {0};
  if (model->method == PCGRR_METHOD_CG) {
    local.residual = likely(theta * norm.x + (product + 4) * alpha * theta * norm.p + norm.r);
    return local;
  }
  local.residual = likely(theta * norm.x + 2 * alpha * (theta * norm.p + norm.s) + norm.r);
  if (model->method == PCGRR_METHOD_CG_CG) {
    /* |u| stands for |M^-1| |r|, as |m| does in the pipelined estimate. */
    local.s = likely((product + 2) * theta * norm.u + 2 * beta * (theta * old.p + old.s));
    return local;
  }
  local.s = likely(theta * norm.u + 2 * beta * (theta * old.p + old.s) + norm.w);
  local.w = likely(theta * norm.u + 2 * alpha * (theta * norm.q + norm.z) + norm.w);
  local.z = likely((product + 2) * theta * norm.m + 2 * beta * (theta * old.q + old.z));
  return local;
}

/* The gaps one step after the vectors were computed. */
static pcgrr_gaps first_gaps(const pcgrr_published *model, pcgrr_norms norm, pcgrr_gaps local,
                             double alpha) {
  const double product = model->longest_row * model->root_n * model->matrix_norm;
  pcgrr_gaps gap = {0};
  gap.residual = likely((product + model->matrix_norm) * norm.x + model->rhs_norm) + local.residual;
  if (model->method == PCGRR_METHOD_CG) return gap;
  gap.residual += likely(alpha * product * norm.p);
  gap.s = likely(product * norm.p);
  if (model->method == PCGRR_METHOD_CG_CG) return gap;
  gap.w = likely(product * norm.u) + likely(alpha * product * norm.q) + local.w;
  gap.z = likely(product * norm.q);
  return gap;
}

void pcgrr_published_step(pcgrr_published *model, pcgrr_norms norm, double alpha, double beta) {
  if (model->learns_matrix_norm && norm.p > 0)
    model->matrix_norm = fmax(model->matrix_norm, model->root_n * norm.s / norm.p);
  const pcgrr_gaps local = local_errors(model, norm, fabs(alpha), fabs(beta));
  model->gap = model->fresh ? first_gaps(model, norm, local, fabs(alpha))
                            : pcgrr_gaps_step(model->gap, local, alpha, beta);
  model->fresh = false;
  model->before = norm;
}

bool pcgrr_published_wants_replacement(pcgrr_published *model, double residual) {
  const bool was_below = model->was_below;
  model->was_below = model->gap.residual <= model->tau * residual;
  return was_below && !model->was_below;
}
