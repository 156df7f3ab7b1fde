#include <math.h>

#include "gap/gap.h"

pcgrr_gaps pcgrr_gaps_step(pcgrr_gaps gap, pcgrr_gaps local, double alpha, double beta) {
  pcgrr_gaps next;
  next.s = fabs(beta) * gap.s + gap.w + local.s;
  next.z = fabs(beta) * gap.z + local.z;
  next.residual = gap.residual + fabs(alpha) * next.s + local.residual;
  next.w = gap.w + fabs(alpha) * next.z + local.w;
  return next;
}
